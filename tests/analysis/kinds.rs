//! Textbook loops of each kind that takes more than the paper's rules. The classes are
//! model-labelled, by argument.

use prob_loop::Claim::{self, AstNotPast, NotAst, Past};

use crate::analyse;

fn check(loops: &[(Claim, &str)]) {
    let fault = |(class, text): &(Claim, &str)| {
        let verdict = analyse(text).termination();
        ((verdict.ast(), verdict.past()) != (class.ast(), class.past()))
            .then(|| format!("{text}\nis {class}, but got {verdict}"))
    };
    let faults: Vec<String> = loops.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n\n"));
}

#[test]
fn steps_with_a_memory() {
    check(&[
        (
            AstNotPast,
            "x = 9 | v = 2 | while x > 0: v = 0.9*v + normal(0, variance = 1) | x = x + v",
        ),
        (AstNotPast, "x = 0 | v = 0 | while x < c: v = v/3 + uniform(-1, 1) | x = x + 2*v"),
        (NotAst, "x = 0 | v = 0 | while x < 5: v = 3*v/4 + laplace(-1, 2) | x = x + v"),
        (NotAst, "q = 1 | b = 0 | while q > 0: b = b @ 0.8; 1 @ 0.1; 0 | q = q + 3*b - 1"),
        (AstNotPast, "q = 1 | b = 0 | while q > 0: b = b @ 0.8; 1 @ 0.1; 0 | q = q + 2*b - 1"),
        (AstNotPast, "x = 5 | v = 1 | while x > 0: v = v @ p; 1 @ (1 - p)/2; -1 | x = x + v"),
        (NotAst, "x = 5 | v = 0 | while x > 0: v = v/2 + normal(m, variance = 1) | x = x + v"),
        (
            NotAst,
            "x = 0 | r = 0 | while r < 10: x = x + 1 @ 1/3; x - 1 | r = x + normal(0, variance = 4)",
        ),
        (Past, "x = 10 | y = 1 | while x > 0: y = 3*y @ 1/10; 1 | x = x + y @ 1/4; x - y"),
        (AstNotPast, "x = 5 | y = 0 | while x > 0: y = y + 1 @ 1/2; 0 | x = x + y - 1"),
        (
            NotAst,
            "a = 5 | b = 0 | u = 0 | w = 0 | while a > b: u = u/2 + uniform(0, 2) | w = w/3 + uniform(0, 2) | a = a + u | b = b + w",
        ),
    ]);
}

#[test]
fn random_growth() {
    check(&[
        (Past, "x = 10 | while x > 2: x = 5*x + 2 @ 1/5; x/2"),
        (Past, "x = -10 | while x < -1: x = 3*x - 1 @ 1/4; x/2"),
        (Past, "x = c | while x > 0: x = 1.3*x - f @ 1/2; 0.7*x - f"),
        (NotAst, "x = 100 | while x > 0: x = 1.07*x - normal(3, variance = 1) @ 0.73; 0.88*x - 3"),
        (NotAst, "x = -100 | while x < 0: x = 1.5*x + 1 @ 1/2; 0.8*x + 1"),
        (AstNotPast, "x = 10 | while x > 1: x = 2*x + 1 @ 1/2; x/2"),
        (NotAst, "x = 100 | c = 1 | while x > 0: c = 1.02*c | x = 1.3*x - c @ 1/2; 0.9*x - c"),
        (Past, "x = 100 | c = 1 | while x > 0: c = 1.1*c | x = 1.3*x - c @ 1/2; 0.9*x - c"),
        (Past, "a = 1 | n = 5 | while a < n^3: a = 2*a @ 1/10; a | n = n + 1"),
        (NotAst, "a = 1 | b = 8 | while a < b: a = 2*a + 1 @ 1/2; a | b = 3*b @ 1/2; b + 1"),
        (AstNotPast, "a = 1 | b = 8 | while a < 3*b: a = 4*a @ 1/2; a | b = 2*b"),
        (AstNotPast, "a = 2 | b = 2 | while a*b > 1: a = 2*a @ 1/2; a/2 | b = 3*b @ 1/2; b/3"),
        (Past, "x = 1 | y = 1 | while x > 0: y = 3*y @ 1/2; y/2 | x = x + y @ 3/4; x - y"),
        (Past, "a = 1 | b = 100 | while a < b: a = 2*a @ p; a | b = b + 1"),
        (NotAst, "x = 3 | while x*x > 1: x = 3*x + normal(0, variance = 1) @ 1/2; x/2"),
    ]);
}

#[test]
fn a_random_speed_or_tolerance() {
    check(&[
        (Past, "x = 0 | v = rayleigh(1) | while x < c: x = x + v"),
        (Past, "x = 9 | v = gamma(2, 1) | while x > 0: x = x - v + normal(0, variance = 1)"),
        (
            AstNotPast,
            "x = 9 | v = exponential(1) | while x > 0: x = x - v + normal(0, variance = 1)",
        ),
        (Past, "x = 0 | v = gamma(3, 1) | while x*x < 9: x = x + v @ 1/2; x - v"),
        (AstNotPast, "x = 0 | v = gamma(2, 1) | while x > -3 and x < 3: x = x + v @ 1/2; x - v"),
        (Past, "x = 1 | e = exponential(3) | while x > e: x = 0.9*x @ 1/2; x"),
        (AstNotPast, "n = 0 | e = uniform(0, 1) | while n*e < 1: n = n + 1"),
        (Past, "x = 0 | t = 1 + geometric(1/3) | while x < 2*t and x > -t: x = x + uniform(-1, 1)"),
        (Past, "x = 10 | u = gamma(2, 1) | w = gamma(2, 1) | while x > 0: x = x - u*w"),
        (
            Past,
            "a = 0 | b = 9 | u = uniform(1, 2) | w = uniform(0, 1) | while a < b: a = a + u | b = b + w",
        ),
        (Past, "x = 1 | y = 1 | e = uniform(0, 1) | while x + y > e: x = x/2 | y = y/3 @ 1/2; y"),
        (Past, "x = 9 | v = gamma(1 + k, 1) | while x > 0: x = x - v"),
        (Past, "x = 0 | v = 0 | a = gamma(3, 1) | while x < 10: v = v + a | x = x + v"),
    ]);
}

#[test]
fn several_walkers() {
    check(&[
        (
            AstNotPast,
            "x = 3 | y = 2 | while x > 0 and y > 0: x = x + normal(0, variance = 1) | y = y + uniform(-1, 1)",
        ),
        (
            Past,
            "x = 1 | y = 1 | z = 1 | while x > 0 and y > 0 and z > 0: x = x + 1 @ 1/2; x - 1 | y = y + 1 @ 1/2; y - 1 | z = z + normal(0, variance = 1)",
        ),
        (
            Past,
            "a = 0 | b = 2 | c = 4 | while a < b and b < c: a = a + normal(0, variance = 1) | b = b + normal(0, variance = 1) | c = c + normal(0, variance = 1)",
        ),
        (
            AstNotPast,
            "a = 0 | b = 2 | c = 4 | while a < b and a < c: a = a + 1 @ 1/2; a - 1 | b = b + 1 @ 1/2; b - 1 | c = c + 1 @ 1/2; c - 1",
        ),
        (
            AstNotPast,
            "x = 1 | y = 1 | while x*y > 0: x = x + normal(0, variance = 1) | y = y + normal(0, variance = 1)",
        ),
        (
            AstNotPast,
            "x = 1 | y = -2 | while x != 0 and y != 0: x = x + 1 @ 1/2; x - 1 | y = y + 1 @ 1/2; y - 1",
        ),
        (
            AstNotPast,
            "x = 1 | y = 2 | while x > 0 and y > 1: x = x + 1 @ 1/2; x - 1 | y = 3*y @ 1/2; y/2",
        ),
        (
            AstNotPast,
            "x = a | y = b | while x > 0 and y > 0: x = x + 1 @ 1/2; x - 1 | y = y + 1 @ 1/2; y - 1",
        ),
        (
            NotAst,
            "s = 0 | n = 0 | while s < 0.35*n + 3 and s > 0.25*n - 3: n = n + 1 | s = s + bernoulli(0.3)",
        ),
        (
            Past,
            "a = 0 | b = 2 | c = 4 | while (b - a)*(c - b) > 0: a = a + 1 @ 1/2; a - 1 | b = b + 1 @ 1/2; b - 1 | c = c + 1 @ 1/2; c - 1",
        ),
        (
            AstNotPast,
            "x = 4 | y = 0 | while x*x > y*y: x = x + 1 @ 1/2; x - 1 | y = y + 1 @ 1/2; y - 1",
        ),
    ]);
}

#[test]
fn stable_systems() {
    check(&[
        (
            Past,
            "x = 9 | y = 9 | while (x - 3)^2 + (y - 4)^2 > 1/4: x = 0.9*x + normal(0, variance = 1) | y = y/2 + x + laplace(0, 1)",
        ),
        (
            Past,
            "x = 9 | y = 9 | z = 9 | while x*x + y*y + z*z > r: x = x/2 + uniform(-1, 1) | y = y/3 + x + uniform(-1, 1) | z = 0.9*z + y",
        ),
        (Past, "x = 0 | y = 0 | while x < c: y = 0.9*y + exponential(1) | x = x/2 + y"),
        (Past, "x = 0 | y = 0 | while x > -3: y = y/2 + 1 @ 1/2; y/2 - 1 | x = x/2 + y"),
        (
            Past,
            "x = 0 | y = 0 | while x < 10: y = y/(1 + a) + normal(0, variance = s) | x = x/(1 + b) + y",
        ),
        (Past, "x = 0 | v = 0 | while x*x < c: v = v + 1 @ 1/2; v - 1 | x = x + v"),
        (Past, "x = 0 | v = 0 | while x*x < 100: v = v/2 + 1 @ 1/2; v/2 - 1 | x = x + v"),
        (
            Past,
            "x = 9 | y = 9 | while x*x + y*y > 1: x = 0.9*x + 1 @ 1/2; 0.9*x - 1 | y = 0.9*y + 1 @ 1/2; 0.9*y - 1",
        ),
        (
            Past,
            "x = 9 | y = 0 | while (x - y)^2 > 1: y = y + normal(0, variance = 1) | x = x/2 + y/2",
        ),
    ]);
}

#[test]
fn guards_with_roots() {
    check(&[
        (AstNotPast, "x = 5 | while x^3 > 8: x = x + 1 @ 1/2; x - 1"),
        (AstNotPast, "x = 5 | while x^3 > 2: x = x + normal(0, variance = 1)"),
        (AstNotPast, "x = 5 | while x*x > 2: x = x + uniform(-1, 1)"),
        (Past, "x = 5 | while x*x > 2: x = x - uniform(0, 1)"),
        (NotAst, "x = -5 | while x^5 < 3: x = x + 1 @ 1/3; x - 1"),
        (Past, "x = 9 | while x*(x - 1)*(x + 2) > 0: x = x + 1 @ 1/3; x - 1"),
        (
            AstNotPast,
            "x = 9 | y = 0 | while (x - y)^3 > 0: x = x + 1 @ 1/2; x | y = y + 1 @ 1/2; y",
        ),
        (Past, "whole n | i = 0 | while i != n: i = i + 1 @ 1/2; i"),
        (AstNotPast, "whole n | i = n | while i != 0: i = i - 2 @ 3/5; i + 3"),
        (AstNotPast, "x = geometric(1/2) - 3 | while x != 0: x = x + 1 @ 1/2; x - 1"),
        (NotAst, "x = 2 | while x*x != 2: x = x + 1 @ 1/2; x - 1"),
        (NotAst, "x = 7 | while x != 3: x = x - 3 @ 2/3; x - 1 - normal(1, variance = 1)"),
    ]);
}

#[test]
fn walks_with_a_density() {
    check(&[
        (AstNotPast, "x = 5 | while (x - 1)^2 > 1/100: x = x + uniform(-1, 1)"),
        (AstNotPast, "x = 5 | while x*x > e: x = x + laplace(0, b)"),
        (
            AstNotPast,
            "x = 5 | y = 0 | while x*x + y*y >= 1: x = x + uniform(-1, 1) | y = y + 1 @ 1/2; y - 1",
        ),
        (AstNotPast, "x = 11/2 | while x*x > 1: x = x + 3 @ 2/5; x - 2"),
        (
            NotAst,
            "x = 2 | y = 2 | z = 2 | w = 2 | while x*x + y*y + z*z + w*w > r: x = x + uniform(-1, 1) | y = y + uniform(-1, 1) | z = z + uniform(-1, 1) | w = w + uniform(-1, 1)",
        ),
        (
            NotAst,
            "x = 5 | y = 0 | while x*x + y*y > 1: x = x + uniform(-1, 1/2) | y = y + uniform(-1, 1)",
        ),
        (NotAst, "x = 5 | while x*x > 1/100: x = x - uniform(0, 1)"),
        (Past, "x = 5 | while x*x > 1: x = x + uniform(-2, 1)"),
        (AstNotPast, "s = 0 | n = 1 | while s*s < 4*n: n = n + 1 | s = s + 1 @ 1/2; s - 1"),
        (Past, "s = 0 | n = 9 | while 2*s*s < n: n = n + 1 | s = s + 1 @ 1/2; s - 1"),
    ]);
}

#[test]
fn random_tolerances_and_records() {
    check(&[
        (AstNotPast, "t = uniform(0, 1) | x = 1 | while x > t: x = uniform(0, 1)"),
        (Past, "t = beta(2, 1) | x = 1 | while x > t: x = uniform(0, 1)"),
        (AstNotPast, "t = exponential(1) | x = 0 | while x <= t: x = exponential(1)"),
        (AstNotPast, "x = uniform(0, 1) | y = 0 | while y < x: y = uniform(0, 1)"),
        (AstNotPast, "e = uniform(0, 1) | x = 1 | while x^2 > e^2: x = normal(0, variance = 1)"),
        (AstNotPast, "e = uniform(0, 1) | x = 5 | while x^2 > e: x = x + normal(0, variance = 1)"),
        (
            AstNotPast,
            "e = uniform(0, 1) | x = 5 | while x^2 > e^2: x = x/2 + normal(0, variance = 1)",
        ),
        (Past, "e = uniform(0, 1) | x = 5 | while x^2 > e: x = x/2 + normal(0, variance = 1)"),
        (
            AstNotPast,
            "t = normal(0, variance = 1) | x = t | while x <= t: x = normal(0, variance = 1)",
        ),
    ]);
}

#[test]
fn random_velocities_and_accelerations() {
    check(&[
        (Past, "a = uniform(0, 1) | v = 0 | x = 10 | while x > 0: v = v + a | x = x - v"),
        (Past, "v = uniform(0, 1) | x = 0 | while x < 10: x = 2*x + v"),
        (Past, "x = normal(0, variance = 1) | while x^2 < 100: x = 2*x"),
        (Past, "x = uniform(-1, 1) | while x < 1 and x > -1: x = 2*x @ 1/2; x"),
        (AstNotPast, "v = normal(0, variance = 1) | x = 0 | while x^2 < 1: x = x + v"),
        (
            Past,
            "u = normal(0, variance = 1) | v = normal(0, variance = 1) | x = 0 | y = 0 | \
             while x^2 + y^2 < 1: x = x + u | y = y + v",
        ),
    ]);
}

#[test]
fn steering_into_a_region() {
    check(&[
        (
            AstNotPast,
            "x = 5 | v = 0 | while x^2 > 1: v = v/2 + normal(0, variance = 1) | x = x + v",
        ),
        (AstNotPast, "x = 5 | v = 0 | while x^2 > 1/100: v = v/2 + uniform(-1, 1) | x = x + v"),
        (
            AstNotPast,
            "x = 5 | y = 5 | while x^4 + y^4 > 1: x = x + normal(0, variance = 1) | \
             y = y + normal(0, variance = 1)",
        ),
        (
            AstNotPast,
            "x = 5 | y = 5 | while x^2 + y^2 > 1: x = x + normal(0, variance = 1) | \
             y = y/2 + normal(0, variance = 1)",
        ),
        (AstNotPast, "x = 5 | while x^2 > 1: x = x + normal(0, variance = 1)*uniform(0, 1)"),
        (AstNotPast, "x = 5 | while (x^2 - 1)*(x^2 - 4) > 0: x = x + normal(0, variance = 1)"),
        (
            Past,
            "x = 0 | y = 0 | while (x - 1)^2 + (y + 1)^2 > 1/100: s = normal(0, variance = 1) | \
             x = x/2 + s | y = y/3 + s",
        ),
        (
            Past,
            "x = 0 | y = 0 | while x^2 + (y - 5)^2 > 1: x = x/2 + normal(0, variance = 1) | \
             y = y/2 + x",
        ),
    ]);
}

#[test]
fn curved_guards_and_steps_with_parameters() {
    check(&[
        (AstNotPast, "x = 10 | while x^3 > c: x = x - 1 @ 1/2; x + 1"),
        (AstNotPast, "x = 0 | while x^3 < c: x = x + normal(0, variance = 1)"),
        (NotAst, "x = 10 | while x^3 > c: x = x + 1 @ 2/3; x - 1"),
        (
            AstNotPast,
            "x = 2 | y = 3 | while x*y > 1: x = x + 1 @ 1/2; x - 1 | y = y + 1 @ 1/2; y - 1",
        ),
        (Past, "x = 10*d | while x != 0: x = x - d @ 2/3; x + d"),
        (AstNotPast, "x = 3*d | while x != 0: x = x - d @ 1/2; x + d"),
    ]);
}

#[test]
fn variables_that_shrink() {
    check(&[
        (NotAst, "x = 1 | y = 1 | while x + y < 100: x = 2*x @ 1/3; x/2 | y = 2*y @ 1/3; y/2"),
        (Past, "x = 100 | y = 0 | while x > y: y = y + 1 @ 1/2; y | x = 1.5*x @ 1/2; 0.6*x"),
        (Past, "a = 100 | b = 1 | while a > b: a = 1.5*a @ 1/2; 0.6*a | b = b + uniform(0, 1)"),
    ]);
}
