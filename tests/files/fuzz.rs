//! Mutated files and token soup never make the reader, the checker, binding, a question or a run panic.
//!
//! `FUZZ_CASES=300000 cargo test --test files fuzz` is the long run.

use prob_loop::__private::model::checked::check_text;
use prob_loop::__private::model::syntax::{Language, decode, read_expression};
use prob_loop::{Analysis, Loop, LoopError, Program, Rational};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

/// What inputs are made of.
struct Material {
    seeds: &'static [&'static str],
    operands: &'static str,
    others: &'static str,
    /// Each `?` becomes an expression.
    template: &'static str,
}

const LOOPS: Material = Material {
    seeds: &[
        "x = x0\ny = 0\nwhile x > 0 and y != 9:\n    y = y + 1 @ 1/2 + e; y\n    x = x - y**2 @ 1/3; 2*x @ 1/3; x\n",
        "a = b + RV(binomial, n, p)\nb = 1\nwhile (a >= b):\n\ts = RV(gauss, b, 4*b^2)\n\ta = (1 - p)*a + s/(c - 1)\n",
        "# é\nwhile true:\n  u = uniform(0, 1) @ 0.25; RV(hypergeometric, 9, 4, 3) @ 3/4\n  v += u×discrete_uniform(1, k)\n",
        "x = 1\nwhile x < 1e3:\n  t = gamma(2, c) - RV(geometric, 1/(1 + d)) + RV(beta, 1, 2)\n  x /= 2\n",
    ],
    operands: "x y a b p c 0 1 2 1/2 -1 0.5 64 1000 1e999 (x-y) (p-1) (c-c) fn self \
    RV(bernoulli,p) RV(uniform,x,y) RV(gauss,0,y^2) exponential(c) RV(chi-squared,c) rayleigh(a)",
    others: "+ - * / ^ ** ( ) , @ ; : = += *= > <= != == and or while if else break true \
    RV( normal( std_dev= # \n \r \t \n\t . e _ ² − ≥ é \u{301} \u{FEFF} \u{2028} \0 🎲 [ % \"",
    template: "x = ?\nwhile x > ?:\n y = ?\n x = ? @ ?; x\n",
};

const PROGRAMS: Material = Material {
    seeds: &[
        "whole n\nx = n\nwhile x > 0 and not bernoulli(1/(x + 1)):\n  if x % 3 == 0:\n    continue\n  elif x > 5 or y:\n    x, y = y, min(x, 2)\n  else:\n    break\n",
        "real a\nx = 3\ny = false\nwhile !y:\n\twhile x > a:\n\t\tx -= discrete_uniform(0, abs(x))\n\ty = x < 1 if bernoulli(p) else true\nx = floor(x/2)\n",
        "x = 2\nif binomial(x, x/4) > 0: x = 1 @ 1/x; 2 @ 1/(2*x); geometric(1/x)\nelse:\n pass\n",
        "d = [0, 1, 2]\nfor i in range(1, len(d)):\n  j = discrete_uniform(0, i)\n  d[i], d[j] = d[j], d[i]\nx = sum(d) % max(d)\n",
        "whole n\nd = [0]*4\nx = 1\nfor _ in range(n):\n  t = [x; 2] @ 1/2; [1, 2]\n  d[poisson(x) % 4] += 2**t[0] @ 0.9**n; ceil(x/t[1])\ny = round(ln(x) + sqrt(exp(d[0])))\n",
        "x = 0\ny = 1\nd = [0, 1]\nwhile true:\n  d[y] = 1 - d[0]\n  x = max(x + bernoulli(1/4) - y, 0)\n  if x > 2 and bernoulli(1/2):\n    continue\n  y = 1 - y\n",
        "types\nd : Finite(0, 1)\nend\nk = 2\nd = [0]*k\nfor i in range(k):\nd[i] = 1 {1/2} 0\nend\n",
    ],
    operands: "x y a p 0 1 2 1/2 -1 1e999 (x-y) min(x,y) abs(a) floor(x/2) (x>y) (x%2) bernoulli(1/x) \
        discrete_uniform(x,y) uniform(0,x) binomial(x,p) steps false \
        d[x] d[1] sum(d) min(d) len(d) 2^x ceil(x/y) round(a) ln(x) sqrt(2) exp(-y) poisson(x)",
    others: "+ - * / ^ % ( ) , @ ; : = += > == and or not ! while if elif else break continue pass whole \
        [ ] [0] [0;2] [] d i %= for in range( \n \n\t",
    template: "d = [1, 2]\nx = ?\nwhile ? > 0:\n if ?:\n  d[x], y = ?, 1\n else:\n  x = 1 @ ?; x\n",
};

fn word<'a>(words: &'a str, rng: &mut StdRng) -> &'a str {
    words.split(' ').collect::<Vec<_>>().choose(rng).unwrap()
}

fn token(material: &Material, rng: &mut StdRng) -> &'static str {
    word(if rng.random() { material.operands } else { material.others }, rng)
}

fn mutated(material: &Material, rng: &mut StdRng) -> Vec<u8> {
    let mut bytes = material.seeds.choose(rng).unwrap().as_bytes().to_vec();
    for _ in 0..rng.random_range(1..4) {
        let start = rng.random_range(0..=bytes.len());
        let end = (start + rng.random_range(0..4)).min(bytes.len());
        let replacement = match rng.random_range(0..6) {
            0 => vec![rng.random()],
            1 => Vec::new(),
            2 => bytes[rng.random_range(0..=start)..end].to_vec(),
            _ => token(material, rng).into(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

fn soup(material: &Material, rng: &mut StdRng) -> Vec<u8> {
    (0..rng.random_range(0..30))
        .flat_map(|_| [token(material, rng), " "])
        .collect::<String>()
        .into()
}

/// Valid syntax with any meaning, so that the checker is reached.
fn grammatical(material: &Material, rng: &mut StdRng) -> Vec<u8> {
    fn expression(material: &Material, rng: &mut StdRng) -> String {
        if rng.random_bool(0.65) {
            return word(material.operands, rng).to_owned();
        }
        format!(
            "({} {} {})",
            expression(material, rng),
            word("+ + - * * / ^", rng),
            expression(material, rng)
        )
    }
    let mut template = material.template.split('?');
    let first = template.next().unwrap().to_owned();
    template.fold(first, |text, rest| text + &expression(material, rng) + rest).into()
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
        Err(error) => has_places(&error),
    }
}

/// Always `false`, since the input is refused.
fn has_places(error: &LoopError) -> bool {
    assert!(!error.problems().is_empty());
    for problem in error.problems() {
        let mut spans = [problem.span()].into_iter().chain(problem.related().map(|(span, _)| span));
        assert!(spans.all(|span| error.text().get(span).is_some()));
    }
    false
}

/// What only a question may have. Each `?` becomes an operand.
const QUESTION_FORMS: [&str; 10] = [
    "?",
    "?",
    "? > ?",
    "? given ? > ?",
    "? given ?",
    "if ? > ? { ? } else { ? }",
    "? if ? else ? given not ?",
    "?.min(?).abs()",
    "d.iter().sum::<u8>() + 2.5.max(?).pow(2u32)",
    "? | ?",
];
const QUESTION_TOKENS: &str = "given | . .min( { } if else 1u8 2. ::";

fn question(rng: &mut StdRng) -> String {
    // The names of most programs are likelier, so that many questions are accepted.
    let operand =
        |rng: &mut StdRng| word(if rng.random() { "x x y 1" } else { PROGRAMS.operands }, rng);
    let stray = |rng: &mut StdRng| match rng.random() {
        true => word(QUESTION_TOKENS, rng),
        false => token(&PROGRAMS, rng),
    };
    let mut form = QUESTION_FORMS.choose(rng).unwrap().split('?');
    let first = form.next().unwrap().to_owned();
    let mut value = form.fold(first, |text, rest| text + operand(rng) + rest);
    if rng.random() {
        value = format!("{} {} {value}", stray(rng), word("+ * > == % and", rng));
    }
    let name = word("mean probability quantile variance long_run distribution", rng);
    match rng.random_range(0..8) {
        0 => format!(
            "{}({value} {})",
            word("mean quantile long_run distribution x", rng),
            stray(rng)
        ),
        1 if name == "quantile" => format!("quantile({value}, {})", token(&PROGRAMS, rng)),
        _ if name == "quantile" => format!("quantile({value}, 0.7)"),
        _ => format!("{name}({value})"),
    }
}

/// Asks a random question, and claims something of its answer, which may have to be explained.
fn ask_anything(analysis: &Analysis<()>, rng: &mut StdRng) {
    let question = question(rng);
    let attempt = std::panic::AssertUnwindSafe(|| {
        if let Ok(answer) = analysis.ask(&question) {
            assert!(answer.lower() <= answer.upper());
            let claim = format!("{question} {} {}", word("< == >=", rng), word("0 1/2 1 p", rng));
            let claim = read_expression(&claim, Language::Program).unwrap();
            let _ = analysis.decide(&claim).map(|decision| decision.to_string());
        } else if let Ok(table) = analysis.distribution(&question) {
            assert!(table.values().iter().all(|row| row.lower <= row.upper));
        }
    });
    std::panic::catch_unwind(attempt).unwrap_or_else(|_| panic!("on {question:?}"));
}

/// The same for a program, which is also run and asked a question.
fn survives_as_program(bytes: &[u8], rng: &mut StdRng) -> bool {
    let program = match Program::from_bytes(bytes) {
        Ok(program) => program,
        Err(error) => {
            assert!(Loop::from_bytes(bytes).is_err(), "a loop is a program:\n{error}");
            return has_places(&error);
        }
    };
    assert!(program.to_rust().starts_with("prob_loop::prob_program!"));
    let values = program
        .parameters()
        .map(|name| (name, Rational::new(rng.random_range(1..5), rng.random_range(1..3))));
    let bound = program.with(values.collect::<Vec<_>>());
    if let Ok(simulator) =
        bound.as_ref().map_err(drop).and_then(|bound| bound.simulator().map_err(drop))
    {
        assert!(simulator.max_steps(8).run().steps() <= 8);
    }
    ask_anything(&bound.unwrap_or(program).analysis().budget(500), rng);
    true
}

#[test]
fn no_loop_panics() {
    fuzz(&LOOPS, survives);
}

#[test]
fn no_program_or_question_panics() {
    fuzz(&PROGRAMS, survives_as_program);
}

fn fuzz(material: &Material, survives: fn(&[u8], &mut StdRng) -> bool) {
    let cases: u64 = std::env::var("FUZZ_CASES").map_or(9_000, |cases| cases.parse().unwrap());
    let mut accepted = 0;
    for case in 0..cases {
        let rng = &mut StdRng::seed_from_u64(case);
        let bytes = [mutated, soup, grammatical][case as usize % 3](material, rng);
        let attempt = std::panic::AssertUnwindSafe(|| survives(&bytes, rng));
        let outcome = std::panic::catch_unwind(attempt);
        accepted += u64::from(
            outcome.unwrap_or_else(|_| panic!("on {:?}", String::from_utf8_lossy(&bytes))),
        );
    }
    println!("{accepted} of {cases} inputs were accepted");
    assert!(accepted > cases / 50, "too few inputs reach the end of the checker: {accepted}");
}
