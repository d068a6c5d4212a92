//! A hash of a loop, which stored samples carry. So it must not change from release to release.

use super::chance::number;
use crate::algebra::{Polynomial, Scalar};
use crate::model::{Distribution, Model, Relation};

/// FNV-1a over the loop written out in prefix form.
pub(super) fn fingerprint(model: &Model, guarded: bool) -> u64 {
    let mut text = String::new();
    for variable in model.variables() {
        text += &format!("variable {};", variable.name);
    }
    for law in model.draws() {
        text += &format!("draw {};", draw(law));
    }
    for (part, assignments) in [("start", model.start()), ("update", model.body())] {
        for assignment in assignments {
            text += &format!("{part} {};", assignment.target);
            for branch in &assignment.branches {
                text += &format!("{} {};", number(&branch.probability), terms(&branch.value));
            }
        }
    }
    for condition in model.guard().iter().filter(|_| guarded) {
        let relation = match condition.relation {
            Relation::Positive => ">",
            Relation::NonNegative => ">=",
            Relation::NonZero => "!=",
        };
        text += &format!("{relation} {};", terms(&condition.polynomial));
    }
    let absorb = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    text.bytes().fold(0xcbf2_9ce4_8422_2325, absorb)
}

fn terms(polynomial: &Polynomial) -> String {
    let mut text = String::new();
    for (monomial, coefficient) in polynomial.terms() {
        text += &format!("+{}", number(coefficient));
        text.extend(monomial.powers().map(|(symbol, exponent)| format!("*{symbol}^{exponent}")));
    }
    text
}

fn draw(law: &Distribution) -> String {
    let with = |name: &str, arguments: &[&Scalar]| {
        arguments.iter().fold(name.to_owned(), |text, value| format!("{text} {}", number(value)))
    };
    match law {
        Distribution::Binomial { trials, p } => with("binomial", &[trials, p]),
        Distribution::DiscreteUniform { count } => with("discrete_uniform", &[count]),
        Distribution::Geometric { p } => with("geometric", &[p]),
        Distribution::Hypergeometric { population, successes, draws } => {
            format!("hypergeometric {population} {successes} {draws}")
        }
        Distribution::Uniform => with("uniform", &[]),
        Distribution::Normal { variance } => with("normal", &[variance]),
        Distribution::Laplace => with("laplace", &[]),
        Distribution::Gamma { shape } => with("gamma", &[shape]),
        Distribution::Beta { a, b } => with("beta", &[a, b]),
        Distribution::Rayleigh => with("rayleigh", &[]),
    }
}
