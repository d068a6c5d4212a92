//! Resolves the names of arrays, and lays out `len`, reductions such as `sum`, and the tests of an
//! index. Nodes before an access make the run fail unless its index is a whole number in range.

use super::checker::Checker;
use super::powers::number;
use crate::algebra::{Polynomial, Rational};
use crate::checked::{ArrayId, Reduction, Relation, Value};
use crate::syntax::{Diagnostic, Expr, ExprKind, shortened};

/// The most indices on the left side of a statement whose tests are remembered.
const MAX_REMEMBERED: usize = 16;

impl Checker<'_> {
    /// The array that `expr` names. `usage` says what is done with it, as in "be indexed".
    pub(super) fn array_in(&mut self, expr: &Expr, usage: &str) -> Option<ArrayId> {
        match &expr.kind {
            ExprKind::Name(name) => self.array(name, expr.span, usage),
            ExprKind::Error => None,
            _ if self.names_array(expr) => self.array(&expr.to_string(), expr.span, usage),
            _ => {
                let mistake =
                    Diagnostic::new(expr.span, format!("only the name of an array can {usage}"));
                self.report.refuse(mistake.help("give the array a name in a statement of its own"))
            }
        }
    }

    /// The index that `expr` expanded to, once it is tested against the length of `array`.
    pub(super) fn tested_index(
        &mut self,
        array: ArrayId,
        index: Polynomial,
        expr: &Expr,
    ) -> Option<Polynomial> {
        let (index, length) =
            (self.without_quotient(index, expr)?, self.graph.arrays[array].length);
        if self.tested_indices.iter().any(|(known, bound)| *known == index && *bound <= length) {
            return Some(index);
        }
        self.require_whole(&index, expr, "an index", "an index is not a whole number")?;
        let last = Rational::from(length - 1);
        if let Some(position) = number(&index).filter(|at| at.is_negative() || *at > last) {
            let (name, position) =
                (&self.graph.arrays[array].name, shortened(&position.to_string()));
            let message =
                format!("the index {position} is out of range: `{name}` has the length {length}");
            let help = format!("its first entry is `{name}[0]`, and its last `{name}[{last}]`");
            return self.report.refuse(Diagnostic::new(expr.span, message).help(help));
        }
        let rule = "an index cannot be negative";
        self.require_sign(
            &index,
            Relation::NonNegative,
            expr.span,
            rule,
            "an index is out of range: it is below 0",
        )?;
        let room = self.difference(&Polynomial::constant(last), &index, expr.span)?;
        let rule = "an index must be below the length of its array";
        self.require_sign(
            &room,
            Relation::NonNegative,
            expr.span,
            rule,
            "an index is out of range: it is past the last entry",
        )?;
        Some(index)
    }

    /// Spares the right side of this statement the tests that its left side has made of `index`.
    pub(super) fn remember_index(&mut self, array: ArrayId, index: &Polynomial) {
        if self.tested_indices.len() < MAX_REMEMBERED {
            self.tested_indices.push((index.clone(), self.graph.arrays[array].length));
        }
    }

    /// The value of `call`, which is `len(a)` or a `reduction` such as `sum(a)`.
    pub(super) fn of_whole_array(
        &mut self,
        reduction: Option<Reduction>,
        argument: &Expr,
        call: &Expr,
    ) -> Option<Polynomial> {
        let function = reduction.map_or("len", Reduction::name);
        let array = self.array_in(argument, &format!("be the argument of `{function}`"))?;
        Some(match reduction {
            Some(reduction) => self.computed(&call.to_string(), Value::Reduce { array, reduction }),
            None => Polynomial::constant(self.graph.arrays[array].length as u64),
        })
    }
}
