//! Which programs get a warning. `ui-tests` has the texts and the places.

use prob_loop_model::syntax::Language;
use proc_macro2::TokenStream;

fn expansion(definition: &str) -> String {
    let input: TokenStream = format!("prob_loop {definition}").parse().unwrap();
    let output = crate::compile(input, Language::Program).to_string();
    assert!(!output.contains("compile_error"), "{definition}: {output}");
    output
}

#[track_caller]
fn assert_warnings(name: &str, cases: &[(&str, usize)]) {
    let uses = |statements| {
        expansion(&format!("struct A<n: whole>; {statements}"))
            .matches(&format!("{name} () ;"))
            .count()
    };
    let wrong = cases.iter().filter(|(statements, expected)| uses(statements) != *expected);
    assert_eq!(Vec::from_iter(wrong), [&("", 0); 0]);
}

#[test]
fn a_division_that_rust_would_round_gets_a_warning() {
    assert_warnings(
        "integer_division",
        &[
            ("let mut w = 7u32; w /= 2;", 1),
            ("let w = 7u32; while w > 1 { w = w / 2 [1/2] w; }", 1),
            ("let w = (7_usize); let next = 3*w + 1; let half = -next.min(9).pow(2) / n;", 1),
            ("let w = 7i64; let mid = (w + 1) / 2 + w % 3 / 2;", 2),
            ("let (w, x) = (0xffu8, 7); let (a, b) = (w / 2, x / 2);", 1),
            ("let w = discrete_uniform(1u8, 6); w /= 2;", 1),
            ("let w = if n > 1 { 7u32 } else { 9 }; w /= 2;", 1),
            ("let x = 0; for i in 0..9u32 { x = i / 2; }", 1),
            ("let w = 7u32; let x = uniform(0, w / 2);", 1),
            ("let w = 7u32; let x = floor(w / 2 * 2);", 1),
            ("let w = 7u32; let x = w / 2 * 0.5;", 1),
            ("let a = [7u32; 2]; a[0] /= 2; let x = a[1] / 2 + sum(a) / 2;", 3),
            ("let a = [0, 1]; let i = 2usize; a[i / 2] = 2^(i / 2);", 2),
            // Types also flow backwards.
            ("let x = 7; x /= 2; x += 1u32;", 1),
            ("let (x, w) = (7, 1u32); while x > w { x /= 2; }", 1),
            ("let w = 7u32; w /= 2u32;", 1),
        ],
    );
}

#[test]
fn any_other_division_gets_none() {
    let programs = [
        "let w = 7; w /= 2;",
        "let w = 7u32; let x = ceil(w / 2) + round(w / 2u32); let y = sqrt(w) / 2;",
        "let a = [7; 2usize]; a[1usize] /= 2;",
        "let w = 7f64; w /= 2;",
        "let w = 7u32; let x = w / 2.0 + 0.5 * w / 2 + (w + uniform(0, 1)) / 2;",
        "let w = 7u32; w = floor(w / 2) + floor(3 * w / 2 / 2) + (w / 2u32).floor();",
        "let w = 7u32; w = 8 / 2 + w;",
        "let w = 7u32; w += 1 [1/2] bernoulli(1/(w + 1)) + binomial(w, 1/3);",
        "let w = 7u32; if w > 1 { let w = 7; w /= 2; }",
        "let w = 7; if w > 1 { let w = 7u32; } w /= 2;",
        "let (w, x) = (7u32 + n, n); x /= 2;",
        "let w = 7; w = w.pow(2u32) + (1u8 < 2); w /= 2;",
    ];
    assert_warnings("integer_division", &programs.map(|statements| (statements, 0)));
}

#[test]
fn a_continuous_draw_is_followed_through_the_statements_of_the_macro() {
    assert_warnings(
        "continuous_equality",
        &[
            ("let a = [uniform(1, 6); 2]; let hit = a[0] == 6 || a[0] == a[1];", 1),
            ("let a = [uniform(1, 6); 2]; a[1] = 6; let hit = a[1] == 6;", 0),
            ("let u = uniform(1, 6); let a = [u, -u]; let hit = sum(a) == 0 || ln(u) == 1;", 1),
            ("let u = uniform(1, 6); let hit = 1 % u == 1 || round(u) == 2 || u % u == 0;", 0),
            ("let six = uniform(1, 6) == 6;", 1),
            ("let roll = 0; while roll != 6 { roll = uniform(1, 6); }", 1),
            ("let hits = 0; for _ in 0..n { let u = beta(1, 2); hits += u == 1; }", 1),
            ("let u = 1; if n > 1 { let u = uniform(0, 2); } let hit = u == 1;", 0),
            ("let u = uniform(0, 2); if n > 1 { let u = 1; u = u == 1; } let hit = u == 1;", 1),
            (
                "let u = uniform(0, 2); loop { if n > 1 { let v = 1; u = v; break; } } u = u == 1;",
                0,
            ),
            ("let u = uniform(0, 2); let hit = 0; for i in u..5 { hit = i == u; }", 0),
        ],
    );
    let claim = "#[prove(probability(u == 6) <= 1)] struct A; let u = uniform(1, 6);";
    assert!(expansion(claim).contains("continuous_equality () ;"));
}
