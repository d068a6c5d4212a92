//! Ranges such as `1..=6`, and the advice for a range that stands in place of the two ends of a
//! draw, as in `uniform(1..=6)`.

use super::{Diagnostic, Expr, ExprKind, Operation, Span};
use crate::algebra::Rational;

/// The way out where the draw that was meant is unknown.
pub const ANY_DRAW: &str = "write `bernoulli(p)` for a coin, `uniform(a, b)` for a real, or \
    `discrete_uniform(a, b)` for a whole number from `a` up to and including `b`";

/// `from..to` or `from..=to`.
pub struct Range {
    /// The first value.
    pub from: Expr,
    /// The other end.
    pub to: Expr,
    /// Whether `to` belongs to the range.
    pub is_inclusive: bool,
}

/// The numbers that the author of a range may mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NumberKind {
    /// Only the whole ones.
    Whole,
    /// All between the ends.
    Real,
    /// The source does not tell.
    Either,
}

impl Range {
    /// The mistake of giving a range to a draw. `range` is the range, if it has both its ends.
    pub fn as_arguments(span: Span, range: Option<&Self>, numbers: NumberKind) -> Diagnostic {
        let help = range.map_or(ANY_DRAW.to_owned(), |range| range.help(numbers));
        Diagnostic::new(span, "a draw takes two ends, not a range").help(help)
    }

    /// Says how to draw uniformly from these `numbers` of the range.
    pub fn help(&self, numbers: NumberKind) -> String {
        let Self { from, to, .. } = self;
        let real = format!("`uniform({from}, {to})`");
        let whole = format!("`discrete_uniform({from}, {})`", self.last_whole_number());
        let has_fraction = [from, to].into_iter().filter_map(number).any(|end| !end.is_integer());
        match numbers {
            NumberKind::Real => format!("write {real}"),
            _ if has_fraction => ANY_DRAW.to_owned(),
            NumberKind::Whole => format!("write {whole}, which includes both ends"),
            NumberKind::Either => format!(
                "for a whole number write {whole}, which includes both ends; {real} draws a real"
            ),
        }
    }

    fn last_whole_number(&self) -> String {
        let Self { to, is_inclusive, .. } = self;
        match (&to.kind, number(to)) {
            _ if *is_inclusive => to.to_string(),
            (_, Some(end)) => (end - Rational::ONE).to_string(),
            (ExprKind::Apply(operation, ..), _) if *operation != Operation::Remainder => {
                format!("({to}) - 1")
            }
            _ => format!("{to} - 1"),
        }
    }
}

fn number(end: &Expr) -> Option<Rational> {
    end.to_string().parse().ok()
}
