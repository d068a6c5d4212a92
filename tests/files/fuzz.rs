//! Mutated files and token soup never make the reader, the checker or binding panic.
//!
//! `FUZZ_CASES=300000 cargo test --test files fuzz` is the long run.

use prob_loop::__private::runtime::model::check_text;
use prob_loop::__private::runtime::syntax::decode;
use prob_loop::{Loop, Rational};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

const SEEDS: [&str; 4] = [
    "x = x0\ny = 0\nwhile x > 0 and y != 9:\n    y = y + 1 @ 1/2 + e; y\n    x = x - y**2 @ 1/3; 2*x @ 1/3; x\n",
    "a = b + RV(binomial, n, p)\nb = 1\nwhile (a >= b):\n\ts = RV(gauss, b, 4*b^2)\n\ta = (1 - p)*a + s/(c - 1)\n",
    "# é\nwhile true:\n  u = uniform(0, 1) @ 0.25; RV(hypergeometric, 9, 4, 3) @ 3/4\n  v += u×discrete_uniform(1, k)\n",
    "x = 1\nwhile x < 1e3:\n  t = gamma(2, c) - RV(geometric, 1/(1 + d)) + RV(beta, 1, 2)\n  x /= 2\n",
];
const OPERANDS: &str = "x y a b p c 0 1 2 1/2 -1 0.5 64 1000 1e999 (x-y) (p-1) (c-c) fn self \
    RV(bernoulli,p) RV(uniform,x,y) RV(gauss,0,y^2) exponential(c) RV(chi-squared,c) rayleigh(a)";
const OTHERS: &str = "+ - * / ^ ** ( ) , @ ; : = += *= > <= != == and or while if else break true \
    RV( normal( std_dev= # \n \r \t \n\t . e _ ² − ≥ é \u{301} \u{FEFF} \u{2028} \0 🎲 [ % \"";

fn word<'a>(words: &'a str, rng: &mut StdRng) -> &'a str {
    words.split(' ').collect::<Vec<_>>().choose(rng).unwrap()
}

fn token(rng: &mut StdRng) -> &'static str {
    word(if rng.random() { OPERANDS } else { OTHERS }, rng)
}

fn mutated(rng: &mut StdRng) -> Vec<u8> {
    let mut bytes = SEEDS.choose(rng).unwrap().as_bytes().to_vec();
    for _ in 0..rng.random_range(1..4) {
        let start = rng.random_range(0..=bytes.len());
        let end = (start + rng.random_range(0..4)).min(bytes.len());
        let replacement = match rng.random_range(0..6) {
            0 => vec![rng.random()],
            1 => Vec::new(),
            2 => bytes[rng.random_range(0..=start)..end].to_vec(),
            _ => token(rng).into(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

fn soup(rng: &mut StdRng) -> Vec<u8> {
    (0..rng.random_range(0..30)).flat_map(|_| [token(rng), " "]).collect::<String>().into()
}

/// Valid syntax with any meaning, so that the checker is reached.
fn grammatical(rng: &mut StdRng) -> Vec<u8> {
    fn expression(rng: &mut StdRng) -> String {
        if rng.random_bool(0.65) {
            return word(OPERANDS, rng).to_owned();
        }
        format!("({} {} {})", expression(rng), word("+ + - * * / ^", rng), expression(rng))
    }
    let mut template = "x = ?\nwhile x > ?:\n y = ?\n x = ? @ ?; x\n".split('?');
    let first = template.next().unwrap().to_owned();
    template.fold(first, |text, rest| text + &expression(rng) + rest).into()
}

/// Respells the translation as a loop file, which must expand to the very same polynomials.
fn assert_translation_means_the_same(program: &Loop, bytes: &[u8]) {
    let code = program.to_rust();
    if program.parameters().any(|name| name.contains("_start")) {
        return;
    }
    let statements =
        code.lines().skip_while(|line| !line.is_empty()).collect::<Vec<_>>().join("\n");
    let respellings =
        [(";", ""), ("[", "@"), ("]", ";"), (" {", ":"), ("}", ""), ("let ", ""), ("r#", "")];
    let respelt = respellings.iter().fold(statements, |text, (from, to)| text.replace(from, to));
    let [original, translated] = [decode(bytes), respelt].map(|text| check_text(&text).unwrap());
    assert_eq!(original.start(), translated.start(), "{code}");
    assert_eq!(original.guard(), translated.guard(), "{code}");
    assert_eq!(original.body(), translated.body(), "{code}");
    assert_eq!(original.draws(), translated.draws(), "{code}");
}

/// Whether the input is accepted, after checking all that must hold either way.
fn survives(bytes: &[u8], rng: &mut StdRng) -> bool {
    match Loop::from_bytes(bytes) {
        Ok(program) => {
            assert_translation_means_the_same(&program, bytes);
            let mut value = || Rational::new(rng.random_range(1..5), rng.random_range(1..5));
            if let Ok(bound) = program.with(program.parameters().map(|name| (name, value()))) {
                assert!(bound.variables().eq(program.variables()));
            } else {
                assert!(program.parameters().count() > 0);
            }
            true
        }
        Err(error) => {
            assert!(!error.problems().is_empty());
            for problem in error.problems() {
                let mut spans =
                    [problem.span()].into_iter().chain(problem.related().map(|(span, _)| span));
                assert!(spans.all(|span| error.text().get(span).is_some()));
            }
            false
        }
    }
}

#[test]
fn nothing_panics() {
    let cases: u64 = std::env::var("FUZZ_CASES").map_or(9_000, |cases| cases.parse().unwrap());
    let mut accepted = 0;
    for case in 0..cases {
        let rng = &mut StdRng::seed_from_u64(case);
        let bytes = [mutated, soup, grammatical][case as usize % 3](rng);
        let attempt = std::panic::AssertUnwindSafe(|| survives(&bytes, rng));
        let outcome = std::panic::catch_unwind(attempt);
        accepted += u64::from(
            outcome.unwrap_or_else(|_| panic!("on {:?}", String::from_utf8_lossy(&bytes))),
        );
    }
    println!("{accepted} of {cases} inputs were accepted");
    assert!(accepted > cases / 50, "too few inputs reach the end of the checker: {accepted}");
}
