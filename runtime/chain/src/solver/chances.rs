//! The table of a chain's probabilities. Each is stored as a rounded number, and with the operation
//! and operands that gave it, so that its exact value can be computed if it is needed.
//!
//! Most chains have few distinct probabilities, so listing them takes no arithmetic on fractions.

use super::mass::{ExactMass, Mass};
use super::rounded::Rounded;
use crate::rows::Rows;
use prob_loop_model::algebra::{Meter, Metered, OutOfBudget, Rational, Scalar};
use prob_loop_model::collections::HashedMap;

/// The number of a positive value among the [`Chances`].
pub type Chance = u32;

pub const CERTAIN: Chance = 0;

const GIVEN: i32 = 0;
const SUM: i32 = 1;
const PRODUCT: i32 = 2;
const QUOTIENT: i32 = 3;
const ENCLOSED: i32 = 4;
const RATIO: i32 = 5;

pub struct Chances {
    /// An operation and two operands: earlier chances, two counts, or an index into `given`.
    recipes: Rows,
    given: Vec<Scalar>,
    numbers: HashedMap<Rational, Chance>,
    rounded: Vec<Rounded>,
    has_parameters: bool,
    has_irrationals: bool,
}

impl Default for Chances {
    fn default() -> Self {
        let (recipes, given, numbers, rounded) = Default::default();
        let mut chances = Self {
            recipes,
            given,
            numbers,
            rounded,
            has_parameters: false,
            has_irrationals: false,
        };
        chances.of(Rational::ONE);
        chances
    }
}

impl Chances {
    /// A value that is positive for all admissible parameters.
    pub fn of(&mut self, value: impl Into<Scalar>) -> Chance {
        let (value, next) = (value.into(), self.recipes.len() as Chance);
        let rounded = match value.as_rational() {
            Some(number) => match *self.numbers.entry(number.clone()).or_insert(next) {
                known if known < next => return known,
                _ => Rounded::of(number),
            },
            None => {
                self.has_parameters = true;
                Rounded::of_float(0.5)
            }
        };
        self.rounded.push(rounded);
        self.given.push(value);
        self.recipes.add(&[GIVEN, self.given.len() as i32 - 1, 0], &[])
    }

    /// The share of `part` in `whole`, which are above 0. Short counts take no arithmetic on fractions.
    pub fn ratio(&mut self, part: i128, whole: i128) -> Chance {
        if part == whole {
            return CERTAIN;
        } else if whole > i32::MAX.into() {
            return self.of(Rational::from(part) / Rational::from(whole));
        }
        let recipe = [RATIO, part as i32, whole as i32];
        if let Some(known) = self.recipes.find(&recipe) {
            return known;
        }
        let [part, whole] = [f64::from(recipe[1]), f64::from(recipe[2])];
        self.rounded.push(Rounded::of_float(part).over(Rounded::of_float(whole)));
        self.recipes.add(&recipe, &[])
    }

    /// A positive value that has no recipe, as it need not be a fraction.
    pub fn enclosed(&mut self, value: Rounded) -> Chance {
        self.has_irrationals = true;
        self.rounded.push(value);
        self.recipes.add(&[ENCLOSED, self.recipes.len() as i32, 0], &[])
    }

    pub fn sum(&mut self, left: Chance, right: Chance) -> Chance {
        self.combined(SUM, left, right, Rounded::plus)
    }

    #[inline(always)]
    pub fn product(&mut self, left: Chance, right: Chance) -> Chance {
        match (left, right) {
            (CERTAIN, other) | (other, CERTAIN) => other,
            _ => self.combined(PRODUCT, left, right, Rounded::times),
        }
    }

    pub fn quotient(&mut self, left: Chance, right: Chance) -> Chance {
        self.combined(QUOTIENT, left, right, Rounded::over)
    }

    /// With parameters, these enclose nothing, and show only where probability can go.
    pub fn rounded(&self) -> &[Rounded] {
        &self.rounded
    }

    pub fn has_parameters(&self) -> bool {
        self.has_parameters
    }

    pub fn has_irrationals(&self) -> bool {
        self.has_irrationals
    }

    /// No budget is enough if some value is only [enclosed](Self::enclosed).
    pub fn exact(&self, meter: &Meter) -> Metered<Vec<ExactMass>> {
        let mut values = Vec::new();
        self.add_exact(&mut values, meter).map(|()| values)
    }

    /// Appends the [exact](Self::exact) values that `values` does not have yet.
    pub fn add_exact(&self, values: &mut Vec<ExactMass>, meter: &Meter) -> Metered<()> {
        if self.has_irrationals {
            return Err(OutOfBudget);
        }
        for chance in values.len() as Chance..self.recipes.len() as Chance {
            meter.charge(1)?;
            let recipe = self.recipes.from(chance);
            let (left, right) = (recipe[1] as usize, recipe[2] as usize);
            values.push(match recipe[0] {
                GIVEN => ExactMass(Some(self.given[left].clone())),
                RATIO => ExactMass(Some(Rational::new(left as i64, right as i64).into())),
                PRODUCT => values[left].times(&values[right], meter),
                QUOTIENT => values[left].over(&values[right], meter),
                _ => {
                    let mut sum = values[left].clone();
                    sum.add(&values[right], meter);
                    sum
                }
            });
        }
        Ok(())
    }

    pub fn bytes(&self) -> usize {
        self.recipes.bytes() + 16 * self.rounded.len() + 96 * self.given.len()
    }

    fn combined(
        &mut self,
        operation: i32,
        left: Chance,
        right: Chance,
        round: fn(Rounded, Rounded) -> Rounded,
    ) -> Chance {
        let recipe = [operation, left as i32, right as i32];
        if let Some(known) = self.recipes.find(&recipe) {
            return known;
        }
        self.rounded.push(round(self.rounded[left as usize], self.rounded[right as usize]));
        self.recipes.add(&recipe, &[])
    }
}
