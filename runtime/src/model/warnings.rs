//! What a file may mean otherwise than its author thinks.

use super::Program;
use super::program::Origin;
use crate::syntax::{Diagnostic, Span, Statement};

impl Program {
    /// The parameters of a file whose names are constants elsewhere, each at its first use.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let scope = self.origin.scope();
        let implied =
            scope.parameters.iter().enumerate().filter(|(own, _)| !scope.is_declared(*own));
        let warning = |name: &str| {
            let (meaning, help) = match name {
                "pi" => ("the number 3.14159…", "write a decimal for the constant"),
                "E" => ("Euler's number", "write a decimal for the constant"),
                "inf" | "oo" => ("infinity", "leave out a comparison that always holds"),
                "true" | "false" | "True" | "False" => ("a truth value", "write 1 or 0"),
                _ => return None,
            };
            let message = format!("`{name}` is a positive parameter here, not {meaning}");
            let help = format!("{help}, or give the parameter another name");
            Some(Diagnostic::new(self.first_read(name)?, message).help(help))
        };
        implied.filter_map(|(_, parameter)| warning(&parameter.name)).collect()
    }

    fn first_read(&self, name: &str) -> Option<Span> {
        let reads: Vec<(&str, Span)> = match &self.origin {
            Origin::Tree(source) => {
                Statement::all_in(&source.tree.statements).flat_map(Statement::reads).collect()
            }
            Origin::Loop(model) => {
                model.tree().reads().map(|(name, span, _)| (name, span)).collect()
            }
        };
        reads.into_iter().find(|(read, _)| *read == name).map(|(_, span)| span)
    }
}
