//! Holds a sequence as a linear recurrence with constant coefficients and its first values. This
//! describes a sequence, such as a moment, exactly even where no closed form is found.

use num_bigint::BigInt;

use super::monic::Monic;
use crate::algebra::echelon::add_product;
use crate::algebra::print::{self, FUNCTION};
use crate::algebra::{ExponentialPolynomial, Meter, Metered, Names, OutOfBudget, Rational, Scalar};
use crate::collections::{Consume, MapEach, StableSort};

/// A polynomial of the shift that turns the sequence into 0, and as many values as its degree.
#[derive(Clone, Debug)]
pub struct LinearRecurrence {
    /// The factors of the polynomial, of which none is redundant. No root was found for a factor of
    /// a degree above 1.
    pub(super) factors: Vec<Monic>,
    product: Monic,
    first: Vec<Scalar>,
}

impl LinearRecurrence {
    /// Keeps only the `factors` that the sequence with these `first` values needs.
    pub(super) fn new(
        mut factors: Vec<Monic>,
        mut first: Vec<Scalar>,
        meter: &Meter,
    ) -> Metered<Self> {
        // The root 0 comes first, so that a closed form has no exceptions until its last steps.
        factors.stable_sort_by_key(|factor| factor.root().is_none_or(|root| !root.is_zero()));
        let mut kept: Vec<Monic> = Vec::new();
        while let Some(factor) = factors.pop() {
            factors.retain(|remaining| *remaining != factor);
            let mut other_factors = kept.iter().chain(&factors);
            let mut rest = other_factors
                .try_fold(first.clone(), |rest, other_factor| other_factor.applied(&rest, meter))?;
            // What the other factors leave satisfies a power of this factor, so its first values
            // decide.
            while !rest.iter().all(Scalar::is_zero) {
                rest = factor.applied(&rest, meter)?;
                kept.push(factor.clone());
            }
            first.truncate(first.len() - rest.len());
        }
        kept.reverse();
        let product = kept
            .iter()
            .try_fold(Monic::default(), |product, factor| product.times(factor, meter))?;
        Ok(Self { factors: kept, product, first })
    }

    /// The `c` with `f(n + k) = c[0]·f(n) + … + c[k − 1]·f(n + k − 1)`.
    pub fn coefficients(&self) -> impl DoubleEndedIterator<Item = Scalar> + ExactSizeIterator {
        self.product.0.iter().map(|coefficient| -coefficient)
    }

    /// The values at 0 to `k − 1`. There are none if all values are 0.
    pub fn first(&self) -> &[Scalar] {
        &self.first
    }

    /// Whether no parameter occurs in the coefficients, so that only the first values have any.
    pub fn is_numeric(&self) -> bool {
        self.product.0.iter().all(|coefficient| coefficient.as_rational().is_some())
    }

    /// For each factor, the first values of the sequence after the factors before it are applied.
    pub(super) fn stages(&self, meter: &Meter) -> Metered<Vec<Vec<Scalar>>> {
        let mut values = self.first.clone();
        let stage = |factor: &Monic| {
            let start = values[..factor.degree()].to_vec();
            values = factor.applied(&values, meter)?;
            Ok(start)
        };
        self.factors.iter().map(stage).try_collect_vec()
    }

    /// The closed form, if all roots are known. It holds where all of `nonzero` are not 0.
    pub fn solved(
        &self,
        nonzero: &mut Vec<Scalar>,
        meter: &Meter,
    ) -> Metered<Option<ExponentialPolynomial>> {
        let Some(roots) = self.factors.iter().map(Monic::root).try_collect_vec() else {
            return Ok(None);
        };
        let mut solution = ExponentialPolynomial::default();
        for (root, mut start) in roots.iter().zip(self.stages(meter)?).rev() {
            solution =
                ExponentialPolynomial::solve(start.remove(0), root, &solution, nonzero, meter)?;
        }
        Ok(Some(solution))
    }

    /// The value at `n`, with a number of operations that is logarithmic in `n`.
    pub fn at(&self, n: u64, meter: &Meter) -> Metered<Scalar> {
        if let Some(value) = usize::try_from(n).ok().and_then(|n| self.first.get(n)) {
            return Ok(value.clone());
        }
        // Whole numbers need no gcds, so the sequence is scaled to have a whole recurrence.
        let (scale, whole) = self.product.made_whole(meter)?;
        let (mut sum, mut power) = (Scalar::ZERO, Scalar::ONE);
        for (share, value) in whole.remainder_of_power(n, meter)?.iter().zip(&self.first) {
            add_product(&mut sum, share, &value.times(&power, meter)?, meter)?;
            power = power.times(&scale, meter)?;
        }
        let divisor = scale.pow(n, meter)?;
        match [&sum, &divisor, &scale].map_each(Scalar::as_rational) {
            [Some(sum), Some(divisor), Some(scale)] => Ok(over_power(sum, divisor, scale).into()),
            _ => sum.times(&divisor.reciprocal().ok_or(OutOfBudget)?, meter),
        }
    }

    /// The recurrence and the first values. Rounding either would change all later values.
    pub fn print(&self, index: &str, names: &Names) -> String {
        let (name, printer) = (names.index(FUNCTION), names.rounding(None));
        let shifted = |shift: usize| match shift {
            0 => format!("{name}({index})"),
            _ => format!("{name}({index} + {shift})"),
        };
        let terms =
            self.coefficients().enumerate().rev().filter(|(_, coefficient)| !coefficient.is_zero());
        let sum = print::sum(
            terms.map(|(shift, coefficient)| printer.term(&coefficient, &shifted(shift))),
        );
        let first = self.first.iter().enumerate();
        let first = first.map(|(n, value)| format!("; {name}({n}) = {}", printer.scalar(value)));
        format!("{} = {sum}{}", shifted(self.first.len()), first.collect::<String>())
    }

    /// The value at `index`, with the recurrence that defines it.
    pub fn print_as_value(&self, index: &str, names: &Names) -> String {
        format!("{}({index}), where {}", names.index(FUNCTION), self.print(index, names))
    }
}

/// `value / power` for a power of the whole number `base`. Only the primes of `base` can cancel,
/// which saves a gcd of two long numbers.
fn over_power(value: &Rational, power: &Rational, base: &Rational) -> Rational {
    let (mut above, mut below) = (value.numerator(), value.denominator() * power);
    let mut primes = base.pow(8);
    while !above.is_zero() && !primes.is_one() {
        primes = above.gcd(&(&primes * base)).gcd(&below);
        (above, below) = (above / &primes, below / &primes);
    }
    let [above, below] = [above, below].map_each(|whole| BigInt::clone(whole.big().numer()));
    Rational::from_reduced(above, below)
}
