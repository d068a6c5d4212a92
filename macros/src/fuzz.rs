//! Seeded fuzzing of the whole macro: whatever the tokens, it must not panic, and it must give
//! either an error or a loop.
//!
//! `PROB_LOOP_FUZZ_CASES` and `PROB_LOOP_FUZZ_SEED` make a run longer or different.

use prob_loop_runtime::syntax::limits::{MAX_NESTING, MAX_SIZE, MAX_VARIABLES};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

const LOOPS: [&str; 4] = [
    "#[doc = \"A\"] #[prove(past, ast)] pub(crate) struct A; let mut x = 10; let y = 0;
     while x > 0 { y += 1; x = x + 4*y [1/2] x - y^2; }",
    "struct B<c, p>; #[doc = \"x\"] let x = c [1/3] 0x10; let r#type = -x.pow(2);
     while (x < 1e3 && r#type != 0) && true { let s = normal(0, variance = c); x -= s [p] 1; }",
    "#[allow(unused)] struct C; let x = uniform(0, 1); let y = 1_0f64;
     while x^2 + y^2 <= 100 { y /= 2; x *= (3 [0.25] 1/2 [1/4] 1) }",
    "#[cfg_attr(test, prove(ast))] #[cfg(unix)] struct D; let n = 2; while n >= 1 { n -= bernoulli(1/2); }",
];

const WORDS: &str = "x y c s r#type r#fn é _ self Self crate gen struct pub let mut const while loop for
    in if else match break return true false as and or prove past not_ast cfg cfg_attr doc pow powi
    normal uniform binomial geometric variance std_dev 0 1 2 0.5 1. 1e9 1e999999999 0xff 0b1 2x 1u8
    99999999999999999999999 \"text\" 'c' b\"b\" 'a + - * / % ^ ** = += -= *= /= %= ++ == != < <= > >=
    << && || & | ! ? @ # $ . .. , ; : :: -> => () [] {} (x) [1/2] {x=1;} (1,2) #[doc=\"d\"] #![a]";

fn lex(source: &str) -> TokenStream {
    source.parse().expect("the test's source is made of Rust tokens")
}

fn expand(definition: TokenStream) -> TokenStream {
    crate::compile(quote!(prob_loop #definition))
}

/// Changes `tokens`, or the contents of one of its groups, in one place.
fn mutate(tokens: TokenStream, words: &[TokenStream], rng: &mut SmallRng) -> TokenStream {
    let mut trees: Vec<TokenTree> = tokens.into_iter().collect();
    let groups: Vec<usize> =
        (0..trees.len()).filter(|&at| matches!(trees[at], TokenTree::Group(_))).collect();
    if let Some(&at) = groups.choose(rng).filter(|_| rng.random())
        && let TokenTree::Group(group) = &trees[at]
    {
        trees[at] = Group::new(group.delimiter(), mutate(group.stream(), words, rng)).into();
        return trees.into_iter().collect();
    }
    let start = rng.random_range(0..=trees.len());
    let end = trees.len().min(start + rng.random_range(0..5));
    let old: TokenStream = trees[start..end].iter().cloned().collect();
    let word = words.choose(rng).unwrap();
    let delimiters =
        [Delimiter::None, Delimiter::Parenthesis, Delimiter::Bracket, Delimiter::Brace];
    let new = match rng.random_range(0..7) {
        0 => TokenStream::new(),
        1 => quote!(#old #old),
        2 => quote!(#word #old),
        3 => word.clone(),
        4 => old.into_iter().skip(1).fold(word.clone(), |all, tree| quote!(#all #tree)),
        5 => TokenTree::from(Group::new(Delimiter::None, old)).into(),
        _ => TokenTree::from(Group::new(*delimiters.choose(rng).unwrap(), old)).into(),
    };
    trees.splice(start..end, new);
    trees.into_iter().collect()
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a whole number"))
}

#[test]
fn mutated_loops_give_an_error_or_a_loop() {
    let cases = setting("PROB_LOOP_FUZZ_CASES", 5_000);
    let mut rng = SmallRng::seed_from_u64(setting("PROB_LOOP_FUZZ_SEED", 1));
    let loops = LOOPS.map(lex);
    let words: Vec<TokenStream> = WORDS.split_whitespace().map(lex).collect();
    let mut accepted = 0;
    for _ in 0..cases {
        let mut input = loops.choose(&mut rng).unwrap().clone();
        for _ in 0..*[1, 1, 2, 3, 5, 20].choose(&mut rng).unwrap() {
            input = mutate(input, &words, &mut rng);
        }
        let output =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| expand(input.clone())));
        let output = output.unwrap_or_else(|_| panic!("the macro panicked on {input}")).to_string();
        if !output.contains("compile_error") && !output.starts_with("# [cfg") {
            assert!(output.contains("Embedded :: new (\""), "nothing came of {input}");
            assert!(!output.contains("Embedded :: new (\"\""), "no error and no loop for {input}");
            accepted += 1;
        }
    }
    println!("{cases} cases, of which {accepted} were valid loops");
    assert!(accepted > cases / 50 && accepted < cases / 2, "{accepted} of {cases} were valid");
}

fn errors_for_start(value: TokenStream) -> Vec<String> {
    errors(quote!(struct A; let x = #value; while x > 0 { x -= 1; }))
}

fn errors(definition: TokenStream) -> Vec<String> {
    let trees: Vec<String> = expand(definition).into_iter().map(|tree| tree.to_string()).collect();
    let calls = trees.windows(3).filter(|call| call[0] == "compile_error");
    calls.map(|call| call[2].clone()).collect()
}

#[track_caller]
fn assert_one_error(errors: &[String], text: &str) {
    assert!(matches!(errors, [only] if only.contains(text)), "{errors:?}");
}

#[test]
fn every_kind_of_nesting_stops_at_the_limit() {
    let forms = [
        ("(", ")"),
        ("-", ""),
        ("1^", ""),
        ("", ".pow(1)"),
        ("uniform(0, ", ")"),
        ("(", ".pow(1))"),
    ];
    for (before, after) in forms {
        let nested = |depth| lex(&format!("{}1{}", before.repeat(depth), after.repeat(depth)));
        assert_eq!(errors_for_start(nested(MAX_NESTING / 2 - 1)), [""; 0]);
        for depth in [MAX_NESTING + 1, 10_000] {
            let errors = errors_for_start(nested(depth));
            assert_one_error(&errors, "nests deeper");
        }
    }
    let guard = lex(&format!("{}x > 0{}", "(".repeat(10_000), ")".repeat(10_000)));
    assert_one_error(&errors(quote!(struct A; let x = 1; while #guard {})), "nests deeper");
}

#[test]
fn a_long_sum_is_not_nesting() {
    assert_eq!(errors_for_start(lex(&format!("0{}", " + 1 - 1*1".repeat(5_000)))), [""; 0]);
}

#[test]
fn oversized_input_gives_one_error() {
    assert_one_error(&errors_for_start(lex(&format!("0{}", "+1".repeat(MAX_SIZE)))), "larger than");
    assert_one_error(&errors_for_start(lex(&"7".repeat(100_000))), "digits");
    let starts: String = (0..=MAX_VARIABLES).map(|index| format!("let x{index} = 0;")).collect();
    assert_one_error(&errors(lex(&format!("struct A; {starts} while true {{}}"))), "at most");
}
