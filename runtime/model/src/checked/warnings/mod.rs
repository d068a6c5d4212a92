//! Warnings about programs that are valid, but probably do not mean what their author thinks.

mod constant_names;
mod continuous_equality;
mod point_masses;

use std::borrow::Cow;

use super::Program;
use super::program::Origin;
use crate::collections::StableSort;
use crate::syntax::{Diagnostic, Expr, Statement};

impl Program {
    /// All warnings about the source, in its order.
    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = constant_names::warnings(self, &self.statements());
        warnings.extend(self.continuous_equalities(&[]));
        warnings.stable_sort_by_key(|warning| warning.span.start);
        warnings
    }

    /// A warning at each `==` or `!=` whose sides a continuous draw almost surely keeps apart, in
    /// the source and in `claims` about the end of a run.
    pub fn continuous_equalities(&self, claims: &[&Expr]) -> Vec<Diagnostic> {
        continuous_equality::warnings(self, &self.statements(), claims)
    }

    fn statements(&self) -> Cow<'_, [Statement]> {
        match &self.origin {
            Origin::Tree(source) => Cow::Borrowed(&source.tree.statements),
            Origin::Loop(model) => Cow::Owned(model.tree().statements()),
        }
    }
}
