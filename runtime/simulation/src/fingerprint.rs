//! A hash of a program, which stored samples carry so that samples of different programs are not
//! merged. It must not change from release to release.

use super::chance::constant_value;
use prob_loop_model::algebra::{Polynomial, Scalar, stable_hash};
use prob_loop_model::checked::{
    Action, Condition, Distribution, Law, Model, Program, Relation, Value,
};

/// The hash of the program written out in prefix form.
pub(super) fn fingerprint(program: &Program, guarded: bool) -> u64 {
    stable_hash(&match program.as_loop() {
        Some(model) => of_loop(model, guarded),
        None => of_graph(program, guarded),
    })
}

fn of_loop(model: &Model, guarded: bool) -> String {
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
                text +=
                    &format!("{} {};", constant_value(&branch.probability), terms(&branch.value));
            }
        }
    }
    for condition in model.guard().iter().filter(|_| guarded) {
        text += &format!("{} {};", relation(condition), terms(&condition.polynomial));
    }
    text
}

/// The names of temporaries and the text of statements are left out, since they depend on spelling.
fn of_graph(program: &Program, guarded: bool) -> String {
    let mut text = format!("program {guarded};");
    for variable in program.variables().iter().filter(|variable| !variable.is_temporary) {
        text += &format!("variable {};", variable.name);
    }
    for array in program.arrays() {
        let name = if array.is_temporary { "" } else { &array.name };
        text += &format!("array {name} {};", array.length);
    }
    for node in program.nodes() {
        text += &match &node.action {
            Action::Set { target, value, .. } => match value {
                Value::Exact(_) => format!("set {target}"),
                Value::Floor(_) => format!("floor {target}"),
                Value::Draw(Law::Fixed(law)) => format!("draw {target} {}", draw(law)),
                Value::Draw(Law::Binomial { .. }) => format!("binomial {target}"),
                Value::Draw(Law::Geometric { .. }) => format!("geometric {target}"),
                Value::Draw(Law::Between { .. }) => format!("between {target}"),
                Value::Draw(Law::Poisson { .. }) => format!("poisson {target}"),
                Value::Entry { array, .. } => format!("entry {target} {array}"),
                Value::Reduce { array, reduction } => {
                    format!("{} {target} {array}", reduction.name())
                }
                Value::Apply(function) => format!("{} {target}", function.name()),
            },
            Action::Fill { array, .. } => format!("fill {array}"),
            Action::Store { array, .. } => format!("store {array}"),
            Action::Step { .. } => "step".to_owned(),
            Action::Branch { condition, .. } => relation(condition).to_owned(),
            Action::Choose { .. } => "choose".to_owned(),
            Action::Fail { .. } => "fail".to_owned(),
            Action::End => "end".to_owned(),
        };
        for polynomial in node.action.polynomials() {
            text += &format!(" {}", terms(polynomial));
        }
        for next in node.action.successors() {
            text += &format!(" @{next}");
        }
        text.push(';');
    }
    text
}

fn relation(condition: &Condition) -> &'static str {
    match condition.relation {
        Relation::Positive => ">",
        Relation::NonNegative => ">=",
        Relation::NonZero => "!=",
    }
}

fn terms(polynomial: &Polynomial) -> String {
    let mut text = String::new();
    for (monomial, coefficient) in polynomial.terms() {
        text += &format!("+{}", constant_value(coefficient));
        for (symbol, exponent) in monomial.powers() {
            text += &format!("*{symbol}^{exponent}");
        }
    }
    text
}

fn draw(law: &Distribution) -> String {
    let with = |name: &str, arguments: &[&Scalar]| {
        arguments
            .iter()
            .fold(name.to_owned(), |text, value| format!("{text} {}", constant_value(value)))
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
