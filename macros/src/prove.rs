//! `#[prove(..)]`: the analysis, run during compilation.

use std::sync::Arc;

use prob_loop_runtime::analysis::{Analysis, Answer};
use prob_loop_runtime::model::Model;
use prob_loop_runtime::syntax::{Diagnostic, Span};

/// One claim of a `#[prove(..)]`.
pub struct Contract {
    pub property: Property,
    /// Whether the loop is claimed to have the property, or to lack it.
    pub holds: bool,
    pub span: Span,
}

#[derive(Clone, Copy)]
pub enum Property {
    Ast,
    Past,
}

/// A mistake for each claim that is not proved. Without claims no analysis runs.
pub fn unmet(contracts: &[Contract], model: &Arc<Model>) -> Vec<Diagnostic> {
    let analysis = Analysis::new(Arc::new(Model::clone(model).into()), ());
    let check = |&Contract { property, holds, span }| {
        let verdict = analysis.termination();
        let (name, answer) = match property {
            Property::Ast => ("AST", verdict.ast()),
            Property::Past => ("PAST", verdict.past()),
        };
        let is = |holds| if holds { "is" } else { "is not" };
        let summary = if answer == Answer::Unknown {
            format!("not proved: no rule shows that this loop {} {name}", is(holds))
        } else if (answer == Answer::Yes) != holds {
            format!("refuted: this loop {} {name}", is(!holds))
        } else {
            return None;
        };
        Some(Diagnostic::new(span, format!("{summary}\n{verdict}")))
    };
    contracts.iter().filter_map(check).collect()
}
