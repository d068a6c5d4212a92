//! The fingerprint is a hash of all that a program does. It lets the checker say that a certificate
//! is for another program, and no claim rests on it. Stored certificates fix the hashed text.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::format::{Certificate, Number, Part, Version};
use prob_loop_model::algebra::stable_hash;
use prob_loop_model::checked::{Action, Law, Program, Value};

impl Certificate {
    /// Packs `parts` with the fingerprint of `program`, and the values of its bound parameters.
    #[doc(hidden)]
    pub fn new(program: &Program, question: Option<&str>, parts: Vec<Part>) -> Self {
        let mut parameters = BTreeMap::new();
        for (name, value) in program.bound_parameters() {
            parameters.insert(name.to_owned(), Number(value.clone()));
        }
        Self {
            format: Version,
            program: fingerprint(program),
            parameters,
            question: question.map(|text| text.trim().to_owned()),
            parts,
        }
    }

    /// Whether it was made for `program`.
    #[doc(hidden)]
    pub fn is_for(&self, program: &Program) -> bool {
        self.program == fingerprint(program)
    }
}

fn fingerprint(program: &Program) -> String {
    let (names, mut text) = (program.names(), String::new());
    for parameter in program.parameters() {
        _ = write!(text, "{} {};", parameter.name, parameter.kind.word().unwrap_or_default());
    }
    for node in program.nodes() {
        let polynomials =
            node.action.polynomials().into_iter().map(|value| names.polynomial(value));
        _ = write!(text, "{:?} {:?}", node.action.successors(), Vec::from_iter(polynomials));
        _ = match &node.action {
            Action::Branch { condition, .. } => write!(text, "{}", condition.relation as u8),
            Action::Set { target, value: Value::Draw(Law::Fixed(law)), .. } => {
                let arguments = law.arguments().into_iter().map(|argument| names.scalar(argument));
                write!(text, "{} {:?}", names.symbol(*target), Vec::from_iter(arguments))
            }
            Action::Set { target, value, .. } => {
                write!(text, "{}{}", names.symbol(*target), label(value))
            }
            Action::Fill { array, .. } => write!(text, "fill {array}"),
            Action::Store { array, .. } => write!(text, "store {array}"),
            Action::Step { .. } | Action::Choose { .. } | Action::Fail { .. } | Action::End => {
                Ok(())
            }
        };
    }
    for array in program.arrays() {
        _ = write!(text, "{}[{}];", array.name, array.length);
    }
    // Sets the program apart from itself with every requirement assumed everywhere.
    if program.has_guarded_requirements() {
        text.push_str("guarded");
    }
    format!("{:016x}", stable_hash(&text))
}

/// What tells `value` from others with the same polynomials. Stored certificates fix the empty ones.
fn label(value: &Value) -> String {
    match value {
        Value::Entry { array, .. } => format!(" entry {array}"),
        Value::Reduce { array, reduction } => format!(" {} {array}", reduction.name()),
        Value::Apply(function) => format!(" {}", function.name()),
        Value::Draw(Law::Poisson { .. }) => " poisson".to_owned(),
        Value::Exact(_)
        | Value::Floor(_)
        | Value::Draw(
            Law::Fixed(_) | Law::Binomial { .. } | Law::Geometric { .. } | Law::Between { .. },
        ) => String::new(),
    }
}
