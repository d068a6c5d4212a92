//! Seeded fuzzing of `#[model]`: whatever the tokens, it must not panic, must keep its item, and must
//! add only what parses as items.
//!
//! `PROB_LOOP_FUZZ_CASES` and `PROB_LOOP_FUZZ_SEED` make a run longer or different.

use proc_macro2::{Group, TokenStream, TokenTree};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::expand;

const OPTIONS: [&str; 5] = ["", "", "name = A", "like = a::b", "crate = ::c, like = d::<1>"];

const ITEMS: [&str; 9] = [
    "pub fn f<'a, R: Rng + ?Sized, const N: usize>(mut x: [u8; N], (a, _): (i8, &'a str), r#type: &mut R) -> u8 {
        let y: u8 = -1i8 as u8 + !0 << 2; x[0] += *&y; (x[1], _) = (b'a', 2.5e3); g::<_, 3>(&mut x, || 1); h(N) }",
    "fn f(rng: &mut impl Rng) -> impl Iterator<Item = u8> { 'a: for i in (0..=3).rev() { while let Some(x @ 1..4 | x @ -5) = i.next()
        && !done { if x { continue 'a } else if y { break } else { return z? } } } let v = 'b: { loop { break 'b 1 } }; v.map(move |&(a, b): &T| a) }",
    "fn f() { let [a, ref mut b, c @ ..] = [0; N] else { panic!(\"{}\", 1) }; match (S { a, 0: 1, ..s }) { S { a: A::B(..), .. } if a > 1 => {}
        LIMIT | None | &(_, 'c') => assert_eq!(a, b, \"x\"), _ => debug_assert!(matches!(a, 1 | 2 if b)) } const K: u8 = 1; use a::b; }",
    "fn f(g: impl Fn(u8) -> u8) -> impl Fn() { #[cfg(unix)] log::info!(target: \"t\", a = %b, c:? = d; \"{}\", e); vec![1; 2][..1].len();
        <T as U>::v(const { 1 }, cfg!(test), format!(\"a\"), dbg!(g(1)), size_of::<u8>(), A::new(vec![1, 2])) }",
    "impl<R: Rng, T> Iterator for S<R, T> where T: Copy { type Item = u8; const C: u8 = 1;
        fn next(&mut self) -> Option<Self::Item> { self.0.push(Self::C); self.len() } fn nth<U>(self: Box<Self>, n: usize) -> ! { todo!() } }",
    "impl<'a, R: Rng> a::T<u8> for &'a S<'_, R> { type O = u8;
        unsafe fn g(&self, x: &Self::O, r: &mut impl Rng) -> u8 { T::g(&x, S::new(r), std::assert!(x)) } }",
    "#[allow(a)] impl<'a> S<'a> { #[cfg(test)] #[expect(b)] pub const fn new(rng: &'a mut (impl RngCore + ?Sized)) -> Self { Self { rng } } }",
    "#[derive(Clone, a::Default)] #[cfg_attr(test, derive(Ord))] pub struct S<'a, T: Copy = u8>(pub &'a T, #[cfg(a)] [Self; 2]) where T: Eq;",
    "#[derive(Default)] enum E { #[default] A = 1, B(u8), #[cfg(a)] r#C { r#type: u8 } }",
];

fn lex(source: &str) -> TokenStream {
    source.parse().unwrap()
}

fn all_trees(tokens: TokenStream, trees: &mut Vec<TokenTree>) {
    for tree in tokens {
        if let TokenTree::Group(group) = &tree {
            all_trees(group.stream(), trees);
        }
        trees.push(tree);
    }
}

/// `tokens` with about one in `rarity` dropped, doubled, or replaced by one of `spare`.
fn mutated(
    tokens: TokenStream,
    spare: &[TokenTree],
    rarity: u32,
    rng: &mut SmallRng,
) -> TokenStream {
    let mut changed = Vec::new();
    for mut tree in tokens {
        if let TokenTree::Group(group) = &tree {
            tree =
                Group::new(group.delimiter(), mutated(group.stream(), spare, rarity, rng)).into();
        }
        let is_alike =
            |other: &&TokenTree| std::mem::discriminant(*other) == std::mem::discriminant(&tree);
        match rng.random_range(0..6 * rarity) {
            0 => {}
            1 => changed.extend([tree.clone(), tree]),
            2 => changed.extend(spare.choose(rng).cloned()),
            3..6 => changed.extend(
                Vec::from_iter(spare.iter().filter(is_alike)).choose(rng).copied().cloned(),
            ),
            _ => changed.push(tree),
        }
    }
    changed.into_iter().collect()
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

/// What comes after `item`, which must come first and unchanged.
#[track_caller]
fn added_to(item: &TokenStream, options: TokenStream) -> TokenStream {
    let mut output = expand(options, item.clone()).into_iter();
    let kept: TokenStream = output.by_ref().take(item.clone().into_iter().count()).collect();
    assert_eq!(format!("{kept:?}"), format!("{item:?}"));
    output.collect()
}

/// An editor completes and navigates in the item as it comes out, also while it is being typed.
#[test]
fn an_item_that_is_refused_still_comes_first_and_unchanged() {
    for item in [
        "fn f(x: u8) -> u8 { let y = x. }",
        "fn f(x: u8) -> u8 { let = ; x + }",
        "impl S { fn f(&self) { self.model. } }",
        "impl<> S { fn f(&self, model: u8) { unsafe { g::<>(model) } } }",
        "async fn f() { other!(1) }",
        "struct S { x: }",
        "const X: u8 = 1;",
    ] {
        assert!(added_to(&lex(item), lex("")).to_string().contains("compile_error"), "{item}");
    }
}

#[test]
fn no_tokens_make_it_panic_or_lose_the_item() {
    let mut rng = SmallRng::seed_from_u64(setting("PROB_LOOP_FUZZ_SEED", 1));
    let (cases, mut spare, mut described) = (setting("PROB_LOOP_FUZZ_CASES", 3_000), Vec::new(), 0);
    for item in ITEMS {
        assert!(!expand(lex(""), lex(item)).to_string().contains("compile_error"), "{item}");
        all_trees(lex(item), &mut spare);
    }
    for _ in 0..cases {
        let options = mutated(lex(OPTIONS.choose(&mut rng).unwrap()), &spare, 30, &mut rng);
        // Printing and lexing again gives tokens that the compiler could have passed.
        let item = mutated(lex(ITEMS.choose(&mut rng).unwrap()), &spare, 70, &mut rng).to_string();
        let Ok(item) = item.parse::<TokenStream>() else { continue };
        let added = added_to(&item, options.clone());
        if !added.to_string().contains("compile_error") {
            let parsed = syn::parse2::<syn::File>(added.clone());
            assert!(parsed.is_ok(), "#[model({options})] {item}\n{added}");
            described += 1;
        }
    }
    assert!(described > cases / 10, "only {described} items were described");
}

#[test]
fn deep_nesting_is_an_error_and_fits_the_stack_of_the_compiler() {
    let forms = [
        ("(", ")"),
        ("- ", ""),
        ("", " + x"),
        ("", ".f()"),
        ("|| ", ""),
        ("if x { 1 } else ", ""),
        ("&", ""),
        ("return ", ""),
    ];
    let nest = move || {
        for (before, after) in forms {
            for depth in [20, 300, 900, 5_000] {
                let item = format!(
                    "fn f(x: u8) {{ let y = {} {{ x }} {}; }}",
                    before.repeat(depth),
                    after.repeat(depth)
                );
                let is_refused = expand(lex(""), lex(&item))
                    .into_iter()
                    .any(|tree| matches!(tree, TokenTree::Ident(name) if name == "compile_error"));
                assert_eq!(is_refused, depth > 20, "{before}x{after}, {depth} times");
            }
        }
    };
    std::thread::Builder::new().stack_size(8 << 20).spawn(nest).unwrap().join().unwrap();
}
