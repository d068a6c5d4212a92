//! Enforces requirements on constants, such as that a variance is positive. A number is tested, and
//! of an expression in the parameters the requirement is assumed. A *parameter* is a constant that
//! the source leaves open, so it cannot be tested yet. The answers then hold for the values that
//! satisfy the assumptions.

use std::mem::discriminant;
use std::slice;

use super::checker::Checker;
use crate::algebra::{Interval, ParameterKind, Polynomial, Rational, Scalar};
use crate::checked::arithmetic::WithinLimits;
use crate::checked::{Assumption, Relation};
use crate::syntax::{Diagnostic, Span};

impl Checker<'_> {
    /// Makes sure that a requirement holds, or reports that `rule` is broken at `span`.
    pub(super) fn require(
        &mut self,
        requirement: Assumption,
        span: Span,
        rule: &str,
    ) -> Option<()> {
        let subject = requirement.subject().clone();
        if let Some(number) = subject.as_rational() {
            if requirement.holds_at(number) {
                return Some(());
            }
            let message = format!("{rule}, but here it is {}", self.quote(&subject));
            return self.report.refuse(
                Diagnostic::new(span, message)
                    .help(format!("change it so that it is {}", wanted(&requirement))),
            );
        }
        let truth = self.truth(&requirement, span)?;
        if truth == Some(true) || self.defer(&requirement, span, rule) {
            return Some(());
        }
        if truth == Some(false) {
            return self.refuse_contradiction(&requirement, span, rule);
        }
        self.assume(requirement, span, rule)
    }

    /// Makes sure that `value` compares with 0 as `relation` says. For a constant that is a
    /// requirement with this `rule`, and otherwise a test that fails a run for this `reason`.
    pub(super) fn require_sign(
        &mut self,
        value: &Polynomial,
        relation: Relation,
        span: Span,
        rule: &str,
        reason: &'static str,
    ) -> Option<()> {
        let Some(constant) = value.as_constant() else {
            self.graph.require(value.clone(), relation, reason);
            return Some(());
        };
        let requirement = match relation {
            Relation::Positive => Assumption::Positive(constant),
            Relation::NonNegative => Assumption::NonNegative(constant),
            Relation::NonZero => Assumption::NonZero(constant),
        };
        self.require(requirement, span, rule)
    }

    /// Assumes a requirement on parameters of the whole program, unless it cannot hold.
    pub(super) fn assume(&mut self, requirement: Assumption, span: Span, rule: &str) -> Option<()> {
        if let Assumption::Positive(subject) = &requirement {
            let is_assumed = self.parameters.signs.assume_positive(subject, &self.arithmetic);
            if !self.limited(is_assumed, span)? {
                return self.refuse_contradiction(&requirement, span, rule);
            }
        }
        self.parameters.assumptions.push(requirement.clone());
        // The requirement is tested among the assumptions, since knowing that a number is whole
        // tightens the others.
        if self.parameters.rule_out(slice::from_ref(&requirement), &self.consistency_meter) {
            self.parameters.assumptions.pop();
            return self.refuse_contradiction(&requirement, span, rule);
        }
        Some(())
    }

    /// Whether `requirement` holds, if the assumptions so far are seen to settle that.
    pub(super) fn truth(&mut self, requirement: &Assumption, span: Span) -> Option<Option<bool>> {
        if self.limited(self.is_assumed(requirement), span)? {
            return Some(Some(true));
        }
        let range = self.range(requirement.subject(), span)?;
        let (is_proved, is_refuted) = match requirement {
            Assumption::Positive(_) => (range.is_positive(), range.is_non_positive()),
            Assumption::NonNegative(_) => (range.is_non_negative(), range.is_negative()),
            Assumption::NonZero(_) => (range.excludes_zero(), false),
            Assumption::Among(_, values) => {
                let excludes =
                    |value: &Rational| range.meet(&Interval::point(value.clone())).is_empty();
                (false, values.iter().all(excludes))
            }
            Assumption::Integer(subject) => (self.parameters.is_whole(subject), false),
        };
        Some((is_proved || is_refuted).then_some(is_proved))
    }

    pub(super) fn refuse_contradiction(
        &mut self,
        requirement: &Assumption,
        span: Span,
        rule: &str,
    ) -> Option<()> {
        let subject = requirement.subject();
        let message =
            format!("{rule}, but `{}` is never {}", self.quote(subject), wanted(requirement));
        let has_kinds = self.parameters.open.iter().enumerate().any(|(index, parameter)| {
            parameter.kind != ParameterKind::Positive && subject.parameters().contains(&index)
        });
        let help = if has_kinds {
            "a parameter has the values of its kind, and must also suit the probabilities and draws above"
        } else if self.parameters.assumptions.is_empty() {
            "every parameter is a positive real: change a sign or a constant here"
        } else {
            "every parameter is a positive real, and must also suit the probabilities and draws above"
        };
        self.report.refuse(Diagnostic::new(span, message).help(help))
    }

    fn is_assumed(&self, requirement: &Assumption) -> WithinLimits<bool> {
        for known in self
            .parameters
            .assumptions
            .iter()
            .filter(|known| discriminant(*known) == discriminant(requirement))
        {
            if self.arithmetic.equal(known.subject(), requirement.subject())? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The values that a constant can take, by what is assumed so far.
    pub(super) fn range(&mut self, value: &Scalar, span: Span) -> Option<Interval> {
        self.limited(self.parameters.signs.range(value, &self.arithmetic), span)
    }
}

fn wanted(requirement: &Assumption) -> &'static str {
    match requirement {
        Assumption::Positive(_) => "above 0",
        Assumption::NonNegative(_) => "0 or more",
        Assumption::NonZero(_) => "other than 0",
        Assumption::Integer(_) => "a whole number",
        Assumption::Among(..) => "equal to that",
    }
}
