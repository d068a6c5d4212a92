//! Checks the values that must not depend on the state, such as divisors, and says which variable
//! is at fault if they do.

use super::checker::Checker;
use crate::algebra::{Polynomial, Scalar};
use crate::checked::Assumption;
use crate::collections::Consume;
use crate::syntax::{Diagnostic, Dialect, Expr, Span};

impl Checker<'_> {
    /// The constant that `expr` expanded to. Otherwise `refusal` words the mistake, given a
    /// variable or a draw that it depends on.
    pub(super) fn constant(
        &mut self,
        value: &Polynomial,
        expr: &Expr,
        refusal: impl FnOnce(&str) -> (String, String),
    ) -> Option<Scalar> {
        let Some(&symbol) = value.symbols().first() else { return Some(value.constant_term()) };
        let name = self.names.symbol(symbol);
        let (message, help) = refusal(name);
        let help = self.advice_on_unchanging(value).unwrap_or(help);
        self.report.refuse(Diagnostic::new(place_of(name, expr), message).help(help))
    }

    /// How to make `value` a constant, if it reads only variables that are assigned once.
    pub(super) fn advice_on_unchanging(&self, value: &Polynomial) -> Option<String> {
        let entries = value
            .symbols()
            .into_iter()
            .map(|symbol| self.scope.variables.get(symbol))
            .try_collect_vec();
        let entries = entries.filter(|entries| {
            entries.iter().all(|entry| {
                entry.assignments == 1 && entry.update.is_none() && !entry.is_temporary
            })
        })?;
        let name = &entries.first()?.name.text;
        let otherwise = match self.scope.dialect {
            Dialect::Macro => format!("declare it in the header, as in `struct Name<{name}>;`"),
            Dialect::File => format!("remove its assignment and give `--param {name}=VALUE`"),
        };
        Some(format!(
            "`{name}` is a variable, although it is assigned only once: if it is a fixed number, write that here, or {otherwise}"
        ))
    }

    /// One over the constant that `expr` expanded to.
    pub(super) fn inverse(&mut self, value: &Polynomial, expr: &Expr) -> Option<Polynomial> {
        let help = "divide by numbers and parameters only, so that the result is a polynomial";
        let divisor = self.constant(value, expr, |name| {
            (format!("cannot divide by an expression that depends on `{name}`"), help.to_owned())
        })?;
        let inverse = self.arithmetic.reciprocal(&divisor);
        let Some(inverse) = self.limited(inverse, expr.span)? else {
            let mistake = Diagnostic::new(expr.span, "division by zero");
            return self.report.refuse(mistake.help("divide by a constant that is not 0"));
        };
        self.require(Assumption::NonZero(divisor), expr.span, "a divisor cannot be 0")?;
        Some(Polynomial::constant(inverse))
    }
}

/// The first place where `expr` reads `name`, or else the whole of it.
pub(super) fn place_of(name: &str, expr: &Expr) -> Span {
    expr.reads().find(|(read, _)| *read == name).map_or(expr.span, |(_, span)| span)
}
