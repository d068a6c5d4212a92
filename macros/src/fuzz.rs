//! Seeded fuzzing of the whole macros: whatever the tokens, they must not panic, and they must give
//! either an error or what was asked for.
//!
//! `PROB_LOOP_FUZZ_CASES` and `PROB_LOOP_FUZZ_SEED` make a run longer or different.

use prob_loop_model::syntax::Language;
use prob_loop_model::syntax::limits::{MAX_BLOCK_DEPTH, MAX_NESTING, MAX_SIZE, MAX_VARIABLES};
use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};
use quote::quote;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use crate::tokens::Tokens;

const LOOPS: [&str; 4] = [
    "#[doc = \"A\"] #[prove(past, ast)] pub(crate) struct A; let mut x = 10; let y = 0;
     while x > 0 { y += 1; x = x + 4*y [1/2] x - y^2; }",
    "struct B<c, p>; #[doc = \"x\"] let x = c [1/3] 0x10; let r#type = -x.pow(2);
     while (x < 1e3 && r#type != 0) && true { let s = normal(0, variance = c); x -= s [p] 1; }",
    "#[allow(unused)] struct C; let x = uniform(0, 1); let y = 1_0f64;
     while x^2 + y^2 <= 100 { y /= 2; x *= (3 [0.25] 1/2 [1/4] 1) }",
    "#[cfg_attr(test, prove(ast))] #[cfg(unix)] struct D; let n = 2; while n >= 1 { n -= bernoulli(1/2); }",
];

const PROGRAMS: [&str; 7] = [
    "#[prove(budget = 9_000, variance(x given x > 0 and not y) < 9, mean(x if y else 1 given true) > 0)] struct G;
     let x = discrete_uniform(0, 3); let y = bernoulli(0.5);",
    "#[prove(mean(x) <= 3, probability(x == 0 || !done) > 0.1)] struct A; let x = 0; let done = false;
     while !done && x < 3 { if bernoulli(1/(x + 2)) { done = true; continue; } x += 1; }",
    "struct B<n: whole, #[doc = \"d\"] d: real>; let (a, mut b) = (0, 1 [1/2] d);
     for i in 0..=n { (a, b) = (b, (a + b) % 7); for _ in i..2 { a %= 2 } }",
    "struct C; let x = discrete_uniform(0, 9); loop { let y = x.min(3).abs() - floor(x/2);
     if y > 1 { break; } else if y == 0 { x = max(x, 2); } else { x -= 1; } }",
    "#[cfg_attr(test, prove(past))] struct D; let x = if bernoulli(0.5) { 1 } else if true { 2u8 / 3 } else { 3 };
     while x < if x > 1 { 4 } else { 5 } { x *= 2 [x/10] 1; }",
    "struct E; let x = [0, 1, 2]; for i in 1..x.len() { let c = discrete_uniform(0..=i); (x[i], x[c]) = (x[c], x[i]); }
     let y = x.iter().sum::<u32>() % max(x); x[discrete_uniform(0..3)] *= x[0] [1/2] y;",
    "struct F<n: whole>; let (x, y) = ([1; 2], 2^n); while y > 0 { let s = [y, 1] [0.9^y] [poisson(y); 2];
     y = ceil(s[0]/x[1]) - y.sqrt().round(); x[0] %= exp(ln(y)); }",
];

const CLAIMS: [&str; 5] = [
    "past, mean(x^2 + steps()) <= 2*n, \"message {}\", 1 + 1",
    "quantile(x.min(r#type), 0.5) == max(1, n), probability(x % 2 == 1 && !(steps > 3)) < 1/2,",
    "mean(x[0] - x[y] + sum(x)/ln(y)) <= len(x), probability(x.len() > 2^y) < 1",
    "budget = 1_000, variance(x given y > 0 and not c) < 2, quantile(x**2 given x or y, 0.9) >= 1",
    "long_run(x if y == 1 else 0) <= 1, probability(if c { x } else { y } > 1 given true) == 0",
];

const WORDS: &str = "x y c s r#type r#fn é _ self Self crate gen struct pub let mut const while loop for
    in if else match break return true false as and or prove past not_ast cfg cfg_attr doc pow powi
    continue do fn whole real min abs floor mean probability quantile long_run distribution
    given budget steps not rng random_range
    gen_bool random (0..4) ..= vec [0;4] [0,1] [x] sum len iter ceil round sqrt exp ln poisson discrete_uniform
    normal uniform binomial geometric variance std_dev 0 1 2 0.5 1. 1e9 1e999999999 0xff 0b1 2x 1u8
    99999999999999999999999 \"text\" 'c' b\"b\" 'a + - * / % ^ ** = += -= *= /= %= ++ == != < <= > >=
    << && || & | ! ? @ # $ . .. , ; : :: -> => () [] {} (x) [1/2] {x=1;} (1,2) #[doc=\"d\"] #![a]";

fn lex(source: &str) -> TokenStream {
    source.parse().expect("the test's source is made of Rust tokens")
}

fn expand(definition: TokenStream, language: Language) -> TokenStream {
    crate::compile(quote!(prob_loop #definition), language)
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
        4 => old.into_iter().skip(1).fold(word.clone(), |stream, tree| quote!(#stream #tree)),
        5 => TokenTree::from(Group::new(Delimiter::None, old)).into(),
        _ => TokenTree::from(Group::new(*delimiters.choose(rng).unwrap(), old)).into(),
    };
    trees.splice(start..end, new);
    trees.into_iter().collect()
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().expect("a whole number"))
}

/// Runs `is_accepted` on changed copies of `seeds`, and asserts that both outcomes are common.
fn fuzz(seeds: &[&str], is_accepted: impl Fn(&TokenStream) -> bool) {
    let cases = setting("PROB_LOOP_FUZZ_CASES", 3_000);
    let mut rng = SmallRng::seed_from_u64(setting("PROB_LOOP_FUZZ_SEED", 1));
    let words: Vec<TokenStream> = WORDS.split_whitespace().map(lex).collect();
    let seeds: Vec<TokenStream> = seeds.iter().copied().map(lex).collect();
    let mut accepted = 0;
    for _ in 0..cases {
        let mut input = seeds.choose(&mut rng).unwrap().clone();
        for _ in 0..*[1, 1, 2, 3, 5, 20].choose(&mut rng).unwrap() {
            input = mutate(input, &words, &mut rng);
        }
        let outcome =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| is_accepted(&input)));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("the input was {input}")));
    }
    println!("{cases} cases, of which {accepted} were valid");
    assert!(accepted > cases / 50 && accepted < cases / 2, "{accepted} of {cases} were valid");
}

/// Whether `input` is accepted. If so, the listing in its docs must read back as itself.
fn is_defined(input: &TokenStream, language: Language) -> bool {
    let output = expand(input.clone(), language).to_string();
    if output.contains("compile_error") || output.starts_with("# [cfg") {
        return false;
    }
    assert!(
        output.contains(&format!("Embedded :: new (\"{} ", language.noun())),
        "nothing came of it"
    );
    let listing = |input: TokenStream| {
        crate::parse::definition(&Tokens::new(input), language).0.tree.to_string()
    };
    let first = listing(input.clone());
    assert_eq!(listing(lex(&format!("struct Again; {first}"))), first);
    true
}

#[test]
fn mutated_loops_give_an_error_or_a_loop_that_is_also_a_program() {
    fuzz(&LOOPS, |input| {
        let is_loop = is_defined(input, Language::Loop);
        assert!(!is_loop || is_defined(input, Language::Program));
        is_loop
    });
}

#[test]
fn mutated_programs_give_an_error_or_a_program() {
    fuzz(&PROGRAMS, |input| {
        let is_program = is_defined(input, Language::Program);
        assert!(is_program || !is_defined(input, Language::Loop));
        is_program
    });
}

#[test]
fn mutated_claims_give_an_error_or_an_assertion() {
    fuzz(&CLAIMS, |input| {
        let output = crate::assert::expand(quote!(prob_loop subject #input)).to_string();
        assert_ne!(output.contains("compile_error"), output.contains("subject . unmet_"));
        !output.contains("compile_error")
    });
}

#[test]
fn an_empty_array_is_no_claim() {
    let output = crate::assert::expand(quote!(prob_loop subject ([]))).to_string();
    assert!(output.contains("this is not a claim"), "{output}");
}

fn errors_for_start(value: TokenStream) -> Vec<String> {
    errors(quote!(struct A; let x = #value; while x > 0 { x -= 1; }), Language::Loop)
}

fn errors(definition: TokenStream, language: Language) -> Vec<String> {
    let trees: Vec<String> =
        expand(definition, language).into_iter().map(|tree| tree.to_string()).collect();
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
    assert_one_error(
        &errors(quote!(struct A; let x = 1; while #guard {}), Language::Loop),
        "nests deeper",
    );
}

fn errors_in_program(statements: &str) -> Vec<String> {
    errors(lex(&format!("struct A; let x = 1; {statements}")), Language::Program)
}

#[test]
fn the_nesting_of_programs_stops_at_the_limit() {
    let forms = [
        ("!", ""),
        ("", " % 2"),
        ("(", " % 2)"),
        ("", ".abs()"),
        ("min(1, ", ")"),
        ("a[", "]"),
        ("if x { 1 } else {", "}"),
        ("if ", " { 1 } else { 0 }"),
    ];
    for (before, after) in forms {
        let nested =
            |depth| format!("let a = [0]; x = {}x{};", before.repeat(depth), after.repeat(depth));
        assert_eq!(errors_in_program(&nested(MAX_NESTING / 2 - 1)), [""; 0]);
        for depth in [MAX_NESTING + 1, 5_000] {
            assert_one_error(&errors_in_program(&nested(depth)), "nests deeper");
        }
    }
    for head in ["if x > 0", "if x > 0 {} else", "while x > 0", "loop", "for i in 0..2"] {
        let nested = |depth| format!("{head} {{").repeat(depth) + &"}".repeat(depth);
        assert_eq!(errors_in_program(&nested(MAX_BLOCK_DEPTH)), [""; 0]);
        for depth in [MAX_BLOCK_DEPTH + 1, 5_000] {
            assert_one_error(&errors_in_program(&nested(depth)), "blocks nest deeper");
        }
    }
    assert_eq!(errors_in_program(&("if x == 1 {} else ".repeat(2_000) + "{}")), [""; 0]);
}

#[test]
fn the_deepest_program_fits_a_small_stack() {
    let value = format!("{}x{}", "min(1, ".repeat(MAX_NESTING), ")".repeat(MAX_NESTING));
    let blocks = ["while x > 0 {", "}"].map(|side| side.repeat(MAX_BLOCK_DEPTH));
    let source = format!("{} x = {value}; {}", blocks[0], blocks[1]);
    let thread = std::thread::Builder::new().stack_size(1 << 20);
    assert_eq!(thread.spawn(move || errors_in_program(&source)).unwrap().join().unwrap(), [""; 0]);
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
    assert_one_error(
        &errors(lex(&format!("struct A; {starts} while true {{}}")), Language::Loop),
        "at most",
    );
}

#[test]
fn brackets_are_an_index_only_after_an_array() {
    let read = |statements: &str| {
        let tokens = Tokens::new(lex(&format!("struct A<p>; {statements}")));
        let (definition, mistakes) = crate::parse::definition(&tokens, Language::Program);
        assert_eq!(mistakes, []);
        definition.tree.to_string().split_whitespace().collect::<Vec<_>>().join(" ")
    };
    for (written, meant) in [
        ("let a = 1; a = a[p]-1;", "let a = 1; a = a [p] -1;"),
        ("let a = [1]; a[0] = a [p] -1;", "let a = [1]; a[0] = a[p] - 1;"),
        ("let a = [1]; a[0] += a[0][p]a[0];", "let a = [1]; a[0] += a[0] [p] a[0];"),
        ("let a = [1][p][2; 1];", "let a = [1] [p] [2; 1];"),
        (
            "let a = [1]; for a in 0..2 { let x = a[p]-1; } let y = a[0]-1;",
            "let a = [1]; for a in 0..2 { let x = a [p] -1; } let y = a[0] - 1;",
        ),
        (
            "let a = 1; loop { let a = [a[p]; 1]; } a = a[p]-1;",
            "let a = 1; loop { let a = [a[p]; 1]; } a = a [p] -1;",
        ),
        ("let x = discrete_uniform(1..7);", "let x = discrete_uniform(1, 7 - 1);"),
        ("let x = discrete_uniform((1..=6));", "let x = discrete_uniform(1, 6);"),
    ] {
        assert_eq!(read(written), meant);
    }
}

#[test]
fn each_mistake_with_an_array_gives_one_error() {
    for (statements, words) in [
        ("x = x[0];", "only an array can be indexed"),
        ("if x[0] > 1 {}", "only an array can be indexed"),
        ("let a = [0]*4; a[0] = a[1];", "write `[0; 4]`"),
        ("let a = vec![0; 4]; a[0] = a[1];", "remove `vec!`"),
        ("let a = [0; x]; a[0] = a[1];", "must be constant"),
        ("let a = [0; 4]; x = a[0][1];", "no arrays of arrays"),
        ("let a = [0; 4]; a[0][1] = 1;", "no arrays of arrays"),
        ("let a = [a[0]; 4];", "before it has"),
        ("x = 1 + [0, 1];", "a number belongs here"),
        ("for i in 0..2 {} x = i;", "counts a `for` loop"),
        ("x = discrete_uniform(1..);", "both of its ends"),
    ] {
        let mut errors = errors_in_program(statements);
        // A note that points to a second place is emitted as an error of its own.
        errors.retain(|error| !error.contains("\"note: "));
        assert_one_error(&errors, words);
    }
}
