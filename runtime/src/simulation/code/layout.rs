//! What a compiled kernel fixes about a loop, and what it leaves open until run time.

use super::terms::{Code, Coefficient, Term, Test, Update, map_terms};
use crate::algebra::{Rational, Scalar};
use crate::model::Model;

/// The terms of a loop's body and guard, whatever its parameters are.
///
/// Choices and draws only supply coefficients, so one layout serves even for values of the
/// parameters that make some of them vanish.
#[derive(Clone, Debug)]
pub struct Layout {
    /// The updates.
    pub body: Vec<Update<Slot>>,
    /// The conditions. All their coefficients are open, so that one can be made to read `1 > 0`.
    pub guard: Vec<Test<Slot>>,
}

/// Where a kernel finds a coefficient.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// It is 1.
    One,
    /// It is -1.
    MinusOne,
    /// In the next constant.
    Constant,
    /// In the next column of random coefficients.
    Random,
}

impl Layout {
    /// The layout of a model, which may have parameters.
    pub fn of(model: &Model) -> Self {
        let code = Code::of(model);
        // A loop with fractions is scaled, which changes every coefficient but a variable's own.
        let is_whole = |value: &Scalar| value.as_rational().is_some_and(Rational::is_integer);
        let terms = code.start.iter().chain(&code.body).flat_map(|update| &update.value);
        let unscaled = terms.flat_map(|term| term.coefficient.parts()).all(|(c, _)| is_whole(c));

        let body = code.body.iter().map(|update| Update {
            target: update.target,
            value: map_terms(&update.value, |term| match &term.coefficient {
                Coefficient::Fixed(_) if term.powers.is_empty() => Slot::Constant,
                Coefficient::Fixed(value) if unscaled || term.powers == [(update.target, 1)] => {
                    Slot::for_number(value)
                }
                Coefficient::Fixed(_) => Slot::Constant,
                _ => Slot::Random,
            }),
        });
        let guard = code.guard.iter().map(|test| {
            let mut value = map_terms(&test.value, |_| Slot::Constant);
            value.retain(|term| !term.powers.is_empty());
            value.insert(0, Term { coefficient: Slot::Constant, powers: Vec::new() });
            Test { value, relation: test.relation }
        });
        Self { body: body.collect(), guard: guard.collect() }
    }

    /// The slots in the order in which constants and random columns are numbered.
    pub fn slots(&self) -> impl Iterator<Item = Slot> {
        let body = self.body.iter().flat_map(|update| &update.value);
        body.chain(self.guard.iter().flat_map(|test| &test.value)).map(|term| term.coefficient)
    }

    /// The coefficient in `code` for each slot, unless `code` is another loop.
    pub fn fill(&self, code: &Code<Rational>) -> Option<Vec<Coefficient<Rational>>> {
        let mut filled = Vec::new();
        let mut updates = code.body.iter().peekable();
        for layout in &self.body {
            let unchanged = [Term {
                coefficient: Coefficient::Fixed(Rational::ONE),
                powers: vec![(layout.target, 1)],
            }];
            let update = updates.next_if(|update| update.target == layout.target);
            filled.extend(spread(update.map_or(&unchanged, |u| &u.value), &layout.value)?);
        }
        let mut tests = code.guard.iter().peekable();
        for layout in &self.guard {
            let fitted =
                tests.peek().filter(|test| test.relation == layout.relation).and_then(|test| {
                    let fixed =
                        |term: &Term<Rational>| Coefficient::Fixed(term.coefficient.clone());
                    spread(&map_terms(&test.value, fixed), &layout.value)
                });
            if fitted.is_some() {
                tests.next();
            }
            let holds = Term { coefficient: Coefficient::Fixed(Rational::ONE), powers: Vec::new() };
            filled.extend(fitted.or_else(|| spread(&[holds], &layout.value))?);
        }
        (updates.next().is_none() && tests.next().is_none()).then_some(filled)
    }
}

impl Slot {
    fn for_number(value: &Scalar) -> Self {
        match value.as_rational().and_then(Rational::to_i64) {
            Some(1) => Self::One,
            Some(-1) => Self::MinusOne,
            _ => Self::Constant,
        }
    }

    fn admits(self, coefficient: &Coefficient<Rational>) -> bool {
        match (self, coefficient) {
            (Self::One, Coefficient::Fixed(value)) => value.to_i64() == Some(1),
            (Self::MinusOne, Coefficient::Fixed(value)) => value.to_i64() == Some(-1),
            (Self::Constant, Coefficient::Fixed(_)) | (Self::Random, _) => true,
            _ => false,
        }
    }
}

/// Puts each term into the slot with the same powers, and 0 into the other slots.
fn spread(
    terms: &[Term<Coefficient<Rational>>],
    slots: &[Term<Slot>],
) -> Option<Vec<Coefficient<Rational>>> {
    let mut terms = terms.iter().peekable();
    let filled = slots.iter().map(|slot| {
        let coefficient = match terms.next_if(|term| term.powers == slot.powers) {
            Some(term) => term.coefficient.clone(),
            None => Coefficient::Fixed(Rational::ZERO),
        };
        slot.coefficient.admits(&coefficient).then_some(coefficient)
    });
    let filled = filled.collect::<Option<Vec<_>>>()?;
    terms.next().is_none().then_some(filled)
}
