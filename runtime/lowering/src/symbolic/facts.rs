//! What is known of the variables on a path: an interval for each, and for some sums of several.
//!
//! The intervals are those of the ideal program, in which integers never run out of room. So the
//! type of a variable bounds it only from below, and only if it is unsigned.

use prob_loop_model::algebra::{Contact, Interval, LowerEnd, Rational, Symbol};
use prob_loop_model::checked::Relation;
use prob_loop_model::collections::SortedMap;

use crate::flow::{Term, as_variable};

/// The most sums of several variables that a path knows of. The oldest is forgotten first.
const MAX_SUMS: usize = 16;

/// A test of a term against 0.
#[derive(Clone)]
pub struct Condition {
    pub term: Term,
    pub relation: Relation,
    pub is_negated: bool,
}

/// What is known of a variable wherever it has a value. For an array it holds of each entry.
pub struct Known {
    pub range: Interval,
    pub is_whole: bool,
    /// Terms of which it equals one, plus a number in `slack`. There may be none.
    pub sources: Vec<Term>,
    pub slack: Interval,
    /// Whether it is known to be a single bit.
    pub is_power_of_two: bool,
}

/// What the tests on one path have shown.
#[derive(Clone, Default)]
pub struct Facts {
    variables: SortedMap<Symbol, Interval>,
    /// Each sum has no constant, and its first coefficient is 1.
    sums: Vec<(Term, Interval)>,
}

impl Condition {
    pub fn at_least(left: &Term, right: &Term) -> Self {
        Self { term: left - right, relation: Relation::NonNegative, is_negated: false }
    }

    pub fn above(left: &Term, right: &Term) -> Self {
        Self { term: left - right, relation: Relation::Positive, is_negated: false }
    }

    pub fn equal(left: &Term, right: &Term) -> Self {
        Self { term: left - right, relation: Relation::NonZero, is_negated: true }
    }

    pub fn positive(term: &Term) -> Self {
        Self::above(term, &Term::zero())
    }

    pub fn non_negative(term: &Term) -> Self {
        Self::at_least(term, &Term::zero())
    }

    pub fn non_zero(term: &Term) -> Self {
        Self::equal(term, &Term::zero()).negated()
    }

    pub fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }
}

/// Whether `term` is a whole number by its form.
pub fn is_whole(term: &Term, known: &[Known]) -> bool {
    term.terms().iter().all(|(monomial, coefficient)| {
        coefficient.is_integer() && monomial.powers().all(|(symbol, _)| known[symbol].is_whole)
    })
}

/// The least interval around the whole numbers in `range`.
pub fn whole_part(range: &Interval) -> Interval {
    let inwards = |end: &LowerEnd| {
        let value = end.value.as_ref()?;
        Some(if end.contact == Contact::Closed {
            value.ceil()
        } else {
            value.floor() + Rational::ONE
        })
    };
    Interval::closed(inwards(&range.lower), inwards(&range.negated_upper).map(|high| -high))
}

/// `term` as a factor times a normal sum, plus a constant.
fn normal_form(term: &Term) -> (Rational, Term, Interval) {
    let sum = term.without_constant();
    let factor = sum.terms()[0].1.clone();
    let normal = sum.scaled(&(Rational::ONE / &factor));
    (factor, normal, Interval::point(term.constant_term()))
}

impl Facts {
    /// The values that `term` can have.
    pub fn range(&self, term: &Term, known: &[Known]) -> Interval {
        if let Some(value) = term.as_constant() {
            return Interval::point(value);
        }
        let mut range = Interval::of_terms(term, |symbol| self.variable(symbol, known));
        if !self.sums.is_empty() && term.terms().len() > 1 {
            let (factor, normal, constant) = normal_form(term);
            if let Some((_, fact)) = self.sums.iter().find(|(sum, _)| *sum == normal) {
                range = range.meet(&(fact.scaled(&factor) + constant));
            }
        }
        if is_whole(term, known) { whole_part(&range) } else { range }
    }

    fn variable(&self, symbol: Symbol, known: &[Known]) -> Interval {
        let range = &known[symbol].range;
        self.variables.get(&symbol).map_or_else(|| range.clone(), |fact| fact.meet(range))
    }

    /// The facts once `relation` has been seen to hold of `term` or not, unless that is impossible.
    pub fn after(
        &self,
        term: &Term,
        relation: Relation,
        holds: bool,
        known: &[Known],
    ) -> Option<Self> {
        let before = self.range(term, known);
        let seen = match (relation, holds) {
            (Relation::Positive, true) => Interval::POSITIVE,
            (Relation::Positive, false) => -&Interval::NON_NEGATIVE,
            (Relation::NonNegative, true) => Interval::NON_NEGATIVE,
            (Relation::NonNegative, false) => -&Interval::POSITIVE,
            (Relation::NonZero, false) => Interval::point(Rational::ZERO),
            (Relation::NonZero, true) if before.is_non_negative() => Interval::POSITIVE,
            (Relation::NonZero, true) if before.is_non_positive() => -&Interval::POSITIVE,
            (Relation::NonZero, true) => Interval::ALL,
        };
        let mut range = before.meet(&seen);
        if is_whole(term, known) {
            range = whole_part(&range);
        }
        if range.is_empty() {
            return None;
        }
        let mut facts = self.clone();
        if range != before {
            facts.learn(term, &range, known)?;
        }
        Some(facts)
    }

    fn learn(&mut self, term: &Term, range: &Interval, known: &[Known]) -> Option<()> {
        for (monomial, factor) in term.terms() {
            let Some((symbol, 1)) = monomial.as_power() else { continue };
            let rest = self.range(&(term - Term::symbol(symbol).scaled(factor)), known);
            let mut fact = (range - &rest).scaled(&(Rational::ONE / factor));
            fact = fact.meet(&self.variable(symbol, known));
            if known[symbol].is_whole {
                fact = whole_part(&fact);
            }
            if fact.is_empty() {
                return None;
            }
            self.variables.insert(symbol, fact);
        }
        let (factor, normal, constant) = normal_form(term);
        if as_variable(&normal).is_none() {
            self.sums.retain(|(sum, _)| *sum != normal);
            if self.sums.len() == MAX_SUMS {
                self.sums.remove(0);
            }
            self.sums.push((normal, (range - &constant).scaled(&(Rational::ONE / factor))));
        }
        Some(())
    }

    /// Keeps only what also holds on the path of `other`.
    pub fn join(&mut self, other: &Self, known: &[Known]) {
        self.variables.retain(|&symbol, fact| {
            *fact = fact.join(&other.variable(symbol, known));
            fact.meet(&known[symbol].range) != known[symbol].range
        });
        self.sums.retain_mut(|(sum, fact)| {
            *fact = fact.join(&other.range(sum, known));
            fact.low().is_some() || fact.high().is_some()
        });
    }
}
