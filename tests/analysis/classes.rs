//! Loops that each rule must classify. The classes are model-labelled, by argument.

use prob_loop::Claim::{self, Ast, AstNotPast, NotAst, NotPast, Past};
use prob_loop::Rule;

use crate::analyse;

/// Checks that `rule` proves `claim` of each loop, and that the verdict includes it.
fn check(rule: Rule, claim: Claim, loops: &[&str]) {
    let mut faults = Vec::new();
    for text in loops {
        let analysis = analyse(text);
        let verdict = analysis.termination();
        let agrees = |by_rule, overall| by_rule == prob_loop::Answer::Unknown || by_rule == overall;
        match analysis.apply(rule) {
            Ok(proof)
                if proof.claim == claim
                    && agrees(claim.ast(), verdict.ast())
                    && agrees(claim.past(), verdict.past()) => {}
            Ok(proof) => faults.push(format!("{text}\n{proof}\n{verdict}")),
            Err(failure) => faults.push(format!("{text}\n{failure}")),
        }
    }
    assert!(faults.is_empty(), "expected {claim}:\n\n{}", faults.join("\n\n"));
}

#[test]
fn ranking() {
    check(
        Rule::Ranking,
        Past,
        &[
            "q = 7 | while q >= 0: q = q + 3 @ 1/5; q - 1",
            "a = 0 | b = 9 | while a < b: a = a + RV(exponential, 1/2) | b = b + RV(gauss, 1, 4)",
            "x = 5 | while x > 0: x = x + c @ 1/(2 + d); x - c",
            "x = 5 | while x > 0: x = x - RV(rayleigh, 1) + 5/4",
            "x = 1 | y = 2 | while (x - 3)**2 + 4*(y + x)**2 <= 500: x = x + RV(laplace, 0, 1) | y = y + 2 @ 1/2; y - 2",
            "x = 0 | y = 0 | while x**4 + y**2 < r: x = x + 2 @ 1/2; x - 1 | y = y + x**3 @ 1/2; y - x",
            "x = 10 | while x*(x + 7) > 0: x = x + 1 @ 1/3; x - RV(uniform, 0, 5)",
            "x = 4 | y = 4 | while x > 0 and y > 0: s = RV(gauss, 0, 9) | x = x + s | y = y - s - 1",
            "x = 9 | s = 5 | while x > 0: s = 2*s + 1 @ 1/2; 2*s - 1 | x = x + 1 @ 1/2; x - s",
            "x = 9 | t = 0 | while x > 0: t = t + 1 @ 1/2; t + 2 | x = x - t*RV(uniform, -1, 2)",
            "x = 9 | t = 1 | while x > 0: t = (1 + g)*t | x = x + t @ 1/3; x - t",
            "x = 9 | y = 1 | while x > 0: y = 3*y @ 1/2; 1 | x = x - y",
        ],
    );
}

#[test]
fn supermartingale() {
    check(
        Rule::Supermartingale,
        Ast,
        &[
            "x = 3 | while x >= 0: x = x + RV(uniform, -1, 1)",
            "x = 3 | y = 1 | while x > 0: y = 50*y @ 1/10; 1 | x = x + y @ 1/2; x - y - 1",
            "x = 3 | y = 1 | while x > 0: y = y/2 | x = x + 1 + y @ 1/2; x - 1",
            "x = 1 | while x != 0 and x != -9: x = x + RV(geometric, 1/2) - 1",
            "x = 3 | v = RV(beta, 1, 2) | while x > 0: x = x - v",
            "x = 3 | y = 0 | while x > 0: y = y + RV(gauss, 0, 1) | x = x + y @ 1/2; x - y",
        ],
    );
}

#[test]
fn repulsing_ast() {
    check(
        Rule::RepulsingAst,
        NotAst,
        &[
            "x = 2 | while x > 0: x = x + RV(gauss, 1/1000, 100)",
            "x = 0 | while x < c: x = x + 1 @ 1/3; x - 1",
            "x = 0 | while x <= c - 5: x = x + 1 @ 1/3; x - 1",
            "x = 1 | y = 1 | while x > 0 and y > 0: x = x + 2 @ 1/2; x - 1 | y = y + RV(gauss, 1, 1)",
            "x = 4 | while x != 0: x = x + RV(geometric, 1/3) - 1",
            "x = 9 | y = 0 | while x**2 + y**2 > 4: x = x + 2 @ 1/2; x - 1 | y = y + 1 @ 1/2; y - 1",
            "x = 60 | t = 0 | while x > 0: t = t + 1 | x = x + t - 10 @ 1/2; x + t - 14",
            "x = 1 | s = 1 | while x > 0: s = 3*s/4 | x = x - s @ 1/2; x",
            "x = 5 | v = 0 | while x > 0: v = v + 2 @ 1/2; v - 1 | x = x + v",
            "x = 4 | y = 1 | while x > 0: y = 2*y @ 1/2; 1 | x = x + 2*y @ 1/2; x - 1",
            "x = 1 | while x > 0: x = 1.1*x + RV(gauss, -5, 1)",
            "x = 1 | y = 1 | while x > 0 and y != 0: x = x + 1 @ 2/3; x - 1 | y = y + 2 @ 1/2; y - 2",
            "t = 0 | while x > 1: t = t + 1 | x = x + t**3 @ 3/5; x - t**3",
        ],
    );
}

#[test]
fn repulsing_past() {
    check(
        Rule::RepulsingPast,
        NotPast,
        &[
            "x = 0 | while x >= 0: x = x + 3 @ 1/4; x - 1",
            "x = 3 | y = 1 | while x > 0: y = y/2 | x = x - 1 - y @ 1/2; x + 1",
            "x = k | while x > 2: x = x + RV(laplace, 0, b)",
            "x = 5 | while x > 0 and x > -3: x = x + 1 @ 1/2; x - 1",
            "x = 5 | y = 1 | while x > 0 and y > 0: x = x + 1 @ 1/2; x - 1 | y = y + 1",
            "x = 5 | y = 0 | while x > 0: y = y + 2 @ 1/3; 0 | x = x + y + 1 @ 1/2; x - y - 1",
            "x = 5 | v = 0 | while x > 0: v = v + RV(gauss, 0, 1) | x = x + v",
        ],
    );
}

#[test]
fn escape() {
    check(
        Rule::Escape,
        Past,
        &[
            "w = 0 | b = 5 | while w < 100: b = 3*b/2 | w = w + b @ 1/100; w - b",
            "x = 9 | b = 1 | while x > 0: b = 2*b @ 1/2; 3*b + 1 | x = x + b**2 @ 2/3; x - b**2",
            "x = 0 | while x != 7: x = RV(geometric, 1/2)",
            "x = 0 | while (x - 5)**2 > 1: x = RV(gauss, 0, 1)",
            "x = 1 | while x > 0 and x < c: x = x + 5 @ 9/10; x - 1",
            "x = 1 | while x > 0: x = 0 @ 1/9; 7*x + RV(exponential, 1)",
            "x = 1 | y = 0 | while x != y: y = y + RV(gauss, 0, 1) | x = y @ 1/5; x",
            "x = 1 | t = 0 | while x > 0: t = t + 1 | x = 50 - t @ 1/5; x + RV(exponential, 1)",
            "a = 0 | b = 0 | while a*b < 1000: s = RV(bernoulli, p) | a = a + s | b = b + 1 - s",
            "x = 50 | while x > 0: x = 9*x/10 + RV(gauss, 3, 1)",
            "x = 50 | while x**2 > 1/100: x = x/2 + RV(gauss, 0, 1)",
            "x = 0 | while x**2 < r: x = x/2 + RV(laplace, 0, s)",
            "x = 5 | s = 1 | while x > 0: s = 2*s | x = x + s*RV(gauss, 0, 1)",
        ],
    );
}

#[test]
fn growing_steps() {
    check(
        Rule::GrowingSteps,
        Past,
        &[
            "x = 5 | t = 0 | while x >= 0: t = t + 2 | x = x + t**2 + 9*t @ 1/2; x - t**2",
            "x = 5 | t = 0 | while x > 0: t = t + 1 @ 1/2; t + 3 | x = x + 2*t @ 1/3; x - t",
            "x = k | t = 0 | while x > 0: t = t + 1 | x = x + 100 + t*RV(gauss, 0, 1)",
        ],
    );
}

#[test]
fn concentration() {
    check(
        Rule::Concentration,
        Past,
        &[
            "x = 5 | v = 9 | while x > 0: v = v + RV(gauss, -1, 4) | x = x + v",
            "a = 0 | b = 0 | while a*b < c: a = a + 1 @ 1/2; a | b = b + 2 @ 1/3; b",
            "x = 5 | y = 0 | z = 0 | while x > 0: y = y + RV(binomial, 4, 1/2) | z = z + 3 @ 3/4; z | x = x + y - z",
        ],
    );
}

#[test]
fn exploration() {
    check(
        Rule::Exploration,
        Past,
        &[
            "x = RV(beta, 2, 2) | while x >= 1: x = x + 1",
            "x = 1 @ 1/2; -1 | y = -x | while x*y > 0: x = 2*x",
            "x = 0 | while x != 3000000: x = x + 3",
            "x = 1 | y = 1 | while x*(6 - x) > 0 and y*(4 - y) > 0: x = x + 1 @ p; x - 1 | y = y + 1 @ 1/2; y - 1",
            "x = 20 | t = 0 | while x > 0: t = t + 1 | x = x + t - RV(uniform, 10, 11)",
        ],
    );
    check(
        Rule::Exploration,
        NotAst,
        &[
            "x = c | while x > 0: x = x/3",
            "x = 1 | while x != 3000000: x = x + 3",
            "x = 1 | y = 1 | while x > y/2 - 1: x = 2*x | y = 3*y/2 + 1/4",
            "x = 2 | z = 1 | while x*(5 - x) > 0: z = z @ 1/2; 0 | x = x + z @ 1/2; x - z",
        ],
    );
}

#[test]
fn trap() {
    check(
        Rule::Trap,
        NotAst,
        &[
            "x = 0 | while true: x = x + 1",
            "x = 1 | while x != 0: x = x + RV(gauss, 0, 1)",
            "x = RV(uniform, 0, 10) | while x > 2 and x < 3: x = x",
            "x = 0 | while x**2 < 4: x = x/2 + 1 @ 1/2; x/2 - 1",
            "x = 1 | while x > 0: x = 2*x + 1 @ 1/2; 2*x - 30",
            "x = 3 | y = 0 | while x > y: s = RV(gauss, 0, 1) | x = x + s | y = y + s",
            "x = RV(gauss, 0, 1) | g = 1 | while x > 0: g = 0 @ 1/9; g | x = x + g*RV(gauss, -1, 1)",
            "x = 9 | g = 1 | while x > 0: g = 0 @ 1/9; g | x = x + 2 - 5*g @ 1/2; x - 1",
            "x = 9 | v = RV(gauss, 0, 1) | while x > 0: x = x + v + RV(gauss, 0, 1)",
            "x = 9 | v = -2 | while x > 0: v = v + 2 @ 1/2; v - 1 | x = x + v",
        ],
    );
    check(
        Rule::Trap,
        NotPast,
        &["x = 9 | g = 1 | while x > 0: g = 0 @ 1/9; g | x = x + 1 - g @ 1/2; x - 1"],
    );
}

#[test]
fn lattice_walk() {
    check(
        Rule::LatticeWalk,
        AstNotPast,
        &[
            "x = 1/2 | while x != 4: x = x + 3/2 @ 2/5; x - 1",
            "x = 0 | y = 6 | while x != y: x = x + RV(discrete_uniform, -2, 2) | y = y + 1 @ 1/2; y - 1",
            "x = 5 | y = 3 | while (x - 1)**2 + 2*(y + 1)**2 > 0: x = x + 1 @ 1/2; x - 1 | y = y + 1 @ 1/2; y - 1",
            "x = 8 | y = 8 | while x**2 + y**2 >= 9: x = x + 1 @ 1/2; x - 1 | y = y + 1 @ 1/2; y - 1",
            "x = 0 @ 1/2; 2 | while x != 0: x = x + 2 @ 1/2; x - 2",
        ],
    );
    check(
        Rule::LatticeWalk,
        NotAst,
        &[
            "x = 1 @ 1/2; 2 | while x != 0: x = x + 2 @ 1/2; x - 2",
            "x = 6 | while x != 0: x = x + 1 @ 1/2; x - 2",
            "x = 2 | y = 2 | while x**2 + y**2 != 0: x = x - 1 @ 2/3; x + 1 | y = y - 1 @ 1/2; y + 1",
            "x = 1 | y = 1 | z = 1 | while x**2 + y**2 + z**4 > 0: x = x + 1 @ 1/2; x - 1 | y = y + 1 @ 1/2; y - 1 | z = z + 1 @ 1/2; z - 1",
        ],
    );
    check(Rule::LatticeWalk, Past, &["x = -6 | while x != 0: x = x + 2 @ 4/5; x - 4"]);
}

#[test]
fn multiplicative_walk() {
    check(
        Rule::MultiplicativeWalk,
        Past,
        &["x = 9 | while x > c: x = 3*x @ 1/2; x/4", "x = -1 | while x > -90: x = 3*x @ 1/2; x/2"],
    );
    check(
        Rule::MultiplicativeWalk,
        AstNotPast,
        &[
            "x = 9 | while x >= 1: x = 4*x @ 1/3; x/2",
            "x = 8 | while x > 2: x = 4*x - 3 @ 1/2; x/4 + 3/4",
        ],
    );
    check(Rule::MultiplicativeWalk, NotAst, &["x = 1 | while x < 1000: x = 1.5*x @ 1/2; 0.6*x"]);
}

#[test]
fn runaway() {
    check(
        Rule::Runaway,
        NotAst,
        &[
            "x = 1 | t = 0 | while x > 0: t = t + 1/2 | x = RV(laplace, t, 3)",
            "x = 1 | y = 0 | while x > 0: y = y + 3 @ 1/2; y - 1 | x = y + RV(gauss, 0, 1)",
        ],
    );
}

#[test]
fn oscillation() {
    check(
        Rule::Oscillation,
        Ast,
        &["x = 5 | v = 3 | while x > 0: v = v + RV(gauss, 0, 1) | x = x + v + 7"],
    );
}

#[test]
fn fading_steps() {
    check(
        Rule::FadingSteps,
        NotAst,
        &[
            "x = 3 | y = 2 | while x > 0: y = 3*y @ 1/2; y/4 | x = x - y @ 1/2; x + y",
            "x = 3 | y = -2 | while x > 0: y = 3*y - 2 @ 1/2; y/4 + 3/4 | x = x + y - 1",
        ],
    );
}

#[test]
fn slow_start() {
    check(
        Rule::SlowStart,
        NotPast,
        &[
            "x = 0 | v = RV(exponential, 3) | while x < 5: x = x + v*RV(uniform, 0, 2)",
            "x = 4 | v = -RV(uniform, 0, 1/3) | while x < 5: x = x - v",
        ],
    );
    for past in [
        "x = 0 | v = -RV(uniform, 0, 1) | t = 0 | while x < 5: t = t + 1 | x = x - t*v",
        "x = 0 | v = RV(gamma, 2, 1) | while x < 5: x = x + v",
        "x = 0 | v = RV(uniform, 0, 1) | while x < 5: x = x + v + 1/9",
        "v = RV(uniform, 0, 1) | x = 5*v | while x > 0: x = x - v",
        "x = 0 | v = RV(uniform, 0, 1) | while x < 5*v: x = x + v",
        "x = 0 | v = RV(uniform, 0, 1) | while x <= 0: x = x + v",
        "x = 0 | v = RV(uniform, 0, 1) | while x < 5: v = 2*v | x = x + v",
        "x = 0 | t = 0 | v = RV(uniform, 0, 1) | while x < 5: t = t + 1 | x = x + t*v",
        "x = 9 | v = RV(uniform, 0, 1) | while x < 5: x = x + v",
    ] {
        assert!(analyse(past).slow_start().is_err(), "{past}");
    }
}

#[test]
fn start_cases() {
    check(
        Rule::StartCases,
        Past,
        &[
            "x = 5 | t = 0 | k = 0 @ 1/2; 1 | while x > 0: t = t + k | x = x + t + k - 1 @ 1/2; x - t - 1 + k",
        ],
    );
    check(
        Rule::StartCases,
        AstNotPast,
        &["x = 5 | k = RV(binomial, 3, 1/2) | while x > 0: x = x + 1 - k @ 1/2; x - 1"],
    );
}

#[test]
fn long_run_drift() {
    let queue = |service| {
        format!("q = 4 | b = 0 | while q > 0: b = b @ 4/5; 1 @ 1/10; 0 | q = q + 4*b - {service}")
    };
    for (service, claim) in [(1, NotAst), (2, AstNotPast), (3, Past)] {
        check(Rule::LongRunDrift, claim, &[&queue(service)]);
    }
}

#[test]
fn independent_parts() {
    let pair = |up, factor| {
        format!(
            "x = 1 | y = 2 | while x > 0 and y > 1: x = x + {up} @ 1/2; x - 1 | y = {factor}*y @ 1/2; y/2"
        )
    };
    for (up, factor, claim) in [(2, 3, NotAst), (1, 3, AstNotPast), (1, 2, Ast), (1, 1, Past)] {
        check(Rule::IndependentParts, claim, &[&pair(up, factor)]);
    }
}
