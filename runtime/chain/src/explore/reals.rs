//! Real numbers as exact expressions: polynomials in *atoms* such as `ln(2)` or `1/(1 + exp(3))`.
//!
//! An expression says which number it is, so equal runs merge, and `x - x` is exactly 0. Each atom
//! also has an enclosure, which decides signs. Equal numbers may have different expressions. That
//! costs states, or leaves a test undecided, but never gives a wrong result.

use prob_loop_model::algebra::elementary::Elementary;
use prob_loop_model::algebra::{BinaryInterval, Meter, Monomial, Polynomial, Rational, Symbol};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::collections::{HashedMap, PushAll, SortedSet};

/// The bits of an enclosure at first, and if those are too few.
pub const COARSE: u32 = 96;
const FINE: u32 = 1024;
/// An expression with a greater weight or degree becomes an atom, so that none keeps growing.
const MAX_WEIGHT: u64 = 96;
const MAX_DEGREE: u64 = 16;
/// Roots and logarithms of fractions are split at these factors, so `ln(8)/ln(2)` is exactly 3.
const PRIMES: [i64; 15] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47];

/// A polynomial whose symbols are atoms.
pub type Real = Polynomial<Rational>;

pub fn undecided<T>() -> Attempt<T> {
    unmet(format!("a test of irrational numbers cannot be decided with {FINE} bits"))
}

pub fn too_large<T>() -> Attempt<T> {
    unmet("a number is too large or too small to be enclosed")
}

/// A function of earlier atoms.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Atom {
    operation: Operation,
    argument: Real,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Elementary(Elementary),
    Reciprocal,
    /// The exponent is not 0.
    Power(u64),
}

#[derive(Default)]
pub struct AtomTable {
    /// Each atom, its enclosure, and the bits with which that was found.
    atoms: Vec<(Atom, BinaryInterval, u32)>,
    known: HashedMap<Atom, Symbol>,
    pub bytes: usize,
}

impl AtomTable {
    /// The same number without squares of roots, and short.
    pub fn simplified(&mut self, mut real: Real, meter: &Meter) -> Attempt<Real> {
        loop {
            let mut symbols = real.symbols().into_iter();
            let Some(root) = symbols.rfind(|&symbol| {
                self.argument_of(symbol, Operation::Elementary(Elementary::Sqrt)).is_some()
                    && real.degree_in(symbol) > 1
            }) else {
                break;
            };
            let (square, mut sum) = (&self.atoms[root].0.argument, Real::zero());
            for (factor, power) in real.coefficients_in(root).into_iter().zip(0_u32..) {
                let odd = if power % 2 == 1 { Real::symbol(root) } else { Real::one() };
                sum = sum + (factor * odd).times(&square.pow(power / 2, meter)?, meter)?;
            }
            real = sum;
        }
        match real.degree() > MAX_DEGREE || (real.degree() > 0 && real.weight() > MAX_WEIGHT) {
            true => self.atom(Operation::Power(1), real, meter),
            false => Ok(real),
        }
    }

    /// The divisor is not 0.
    pub fn quotient(&mut self, above: &Real, below: &Real, meter: &Meter) -> Attempt<Real> {
        meter.charge(above.weight() * below.weight())?;
        if above.is_zero() {
            return Ok(Real::zero());
        } else if let Some(exact) = above.divided_by(below) {
            return Ok(exact);
        }
        let scale = Rational::ONE / &below.terms()[0].1;
        let below = below.scaled(&scale);
        let inverse = match self.as_atom(&below, Operation::Reciprocal) {
            Some(inverse) => inverse.clone(),
            None => self.atom(Operation::Reciprocal, below, meter)?,
        };
        Ok(above.scaled(&scale).times(&inverse, meter)?)
    }

    /// The base is not 0 if the exponent is negative. A long power of a fraction is an atom too.
    pub fn power(&mut self, base: Real, exponent: i64, meter: &Meter) -> Attempt<Real> {
        let power = match exponent.unsigned_abs() {
            size if size <= 2 || (size <= MAX_DEGREE && base.terms().len() == 1) => {
                base.pow(size as u32, meter)?
            }
            size => self.atom(Operation::Power(size), base, meter)?,
        };
        if exponent < 0 { self.quotient(&Real::one(), &power, meter) } else { Ok(power) }
    }

    /// The argument is in the domain.
    pub fn elementary(
        &mut self,
        function: Elementary,
        argument: Real,
        meter: &Meter,
    ) -> Attempt<Real> {
        let simpler = match (function, argument.as_constant()) {
            (_, Some(number)) => self.of_fraction(function, &number, meter)?,
            (Elementary::Exp, None) => self.exp_of_logarithms(&argument, meter)?,
            (Elementary::Ln, None) => {
                self.as_atom(&argument, Operation::Elementary(Elementary::Exp)).cloned()
            }
            (Elementary::Sqrt, None) => None,
        };
        simpler.map_or_else(|| self.atom(Operation::Elementary(function), argument, meter), Ok)
    }

    /// An enclosure that is tight, unless even the fine precision is too little for that.
    pub fn enclose(&mut self, real: &Real, meter: &Meter) -> Attempt<BinaryInterval> {
        match self.evaluate(real, COARSE, meter)? {
            coarse if coarse.is_tight() => Ok(coarse),
            _ => self.enclose_finely(real, meter),
        }
    }

    pub fn enclose_finely(&mut self, real: &Real, meter: &Meter) -> Attempt<BinaryInterval> {
        let (mut pending, mut coarse) = (real.symbols(), Vec::new());
        while let Some(symbol) = pending.pop_last() {
            let (atom, _, bits) = &self.atoms[symbol];
            if *bits < FINE {
                meter.charge(1)?;
                pending = SortedSet::union(pending, atom.argument.symbols());
                coarse.push(symbol);
            }
        }
        while let Some(symbol) = coarse.pop() {
            let Atom { operation, argument } = &self.atoms[symbol].0;
            let fine = applied(*operation, &self.evaluate(argument, FINE, meter)?, FINE, meter)?;
            (self.atoms[symbol].1, self.atoms[symbol].2) = (fine, FINE);
            self.bytes += FINE as usize / 4;
        }
        self.evaluate(real, FINE, meter)
    }

    /// A value that is rational, or else a root or a logarithm by those of its factors.
    fn of_fraction(
        &mut self,
        function: Elementary,
        number: &Rational,
        meter: &Meter,
    ) -> Attempt<Option<Real>> {
        meter.charge(8 * number.weight().pow(2))?;
        if let Some(exact) = function.exact(number) {
            return Ok(Some(Real::constant(exact)));
        }
        let Some(factors) = factors(number).filter(|_| function != Elementary::Exp) else {
            return Ok(None);
        };
        let mut whole = if function == Elementary::Ln { Real::zero() } else { Real::one() };
        for (factor, count) in factors {
            let factor = Rational::from(factor);
            let part = match function.exact(&factor) {
                Some(exact) => Real::constant(exact),
                None => self.atom(
                    Operation::Elementary(function),
                    Real::constant(factor.clone()),
                    meter,
                )?,
            };
            whole = match function {
                Elementary::Ln => whole + part.scaled(&count.into()),
                _ if count % 2 == 0 => whole.scaled(&signed_power(&factor, count / 2)),
                _ => (whole * part).scaled(&signed_power(&factor, count.div_euclid(2))),
            };
        }
        Ok(Some(whole))
    }

    /// `exp` of a sum of small whole multiples of logarithms.
    fn exp_of_logarithms(&mut self, sum: &Real, meter: &Meter) -> Attempt<Option<Real>> {
        let mut powers = Vec::new();
        for (monomial, factor) in sum.terms() {
            let base = self.as_power_of(monomial, Operation::Elementary(Elementary::Ln));
            let exponent = factor.to_i64().filter(|whole| whole.unsigned_abs() <= MAX_DEGREE);
            let Some(power) = base.cloned().zip(exponent) else { return Ok(None) };
            powers.push(power);
        }
        let mut product = Real::one();
        for (base, exponent) in powers {
            product = product.times(&self.power(base, exponent, meter)?, meter)?;
        }
        Ok(Some(product))
    }

    /// The argument of `real`, if it is one atom with this operation.
    fn as_atom(&self, real: &Real, operation: Operation) -> Option<&Real> {
        match real.terms() {
            [(monomial, factor)] if factor.is_one() => self.as_power_of(monomial, operation),
            _ => None,
        }
    }

    /// The same for a monomial, which must be the first power of such an atom.
    fn as_power_of(&self, monomial: &Monomial, operation: Operation) -> Option<&Real> {
        let (symbol, _) = monomial.as_power().filter(|power| power.1 == 1)?;
        self.argument_of(symbol, operation)
    }

    fn argument_of(&self, symbol: Symbol, operation: Operation) -> Option<&Real> {
        let atom = &self.atoms[symbol].0;
        (atom.operation == operation).then_some(&atom.argument)
    }

    fn atom(&mut self, operation: Operation, argument: Real, meter: &Meter) -> Attempt<Real> {
        let atom = Atom { operation, argument };
        if let Some(&known) = self.known.get(&atom) {
            return Ok(Real::symbol(known));
        }
        let enclosure = applied(operation, &self.enclose(&atom.argument, meter)?, COARSE, meter)?;
        self.bytes += 256 + 192 * atom.argument.weight() as usize;
        self.known.insert(atom.clone(), self.atoms.len());
        self.atoms.push((atom, enclosure, COARSE));
        Ok(Real::symbol(self.atoms.len() - 1))
    }

    fn evaluate(&self, real: &Real, bits: u32, meter: &Meter) -> Attempt<BinaryInterval> {
        meter.charge(8 * real.weight() * u64::from(bits / COARSE))?;
        let mut sum: Option<BinaryInterval> = None;
        for (monomial, factor) in real.terms() {
            let mut term = BinaryInterval::of(factor, bits);
            for (symbol, exponent) in monomial.powers() {
                let Some(power) = self.atoms[symbol].1.pow(exponent.into(), bits) else {
                    return too_large();
                };
                term = term.times(&power, bits);
            }
            sum = Some(sum.map_or_else(|| term.clone(), |sum| sum.plus(&term, bits)));
        }
        Ok(sum.unwrap_or_else(|| BinaryInterval::of(&Rational::ZERO, bits)))
    }
}

fn applied(
    operation: Operation,
    argument: &BinaryInterval,
    bits: u32,
    meter: &Meter,
) -> Attempt<BinaryInterval> {
    let (steps, result) = match operation {
        Operation::Elementary(function) => (256, argument.image(function, bits)),
        Operation::Reciprocal => (8, argument.reciprocal(bits)),
        Operation::Power(exponent) => (32, argument.pow(exponent, bits)),
    };
    meter.charge(steps * u64::from(bits / COARSE))?;
    match result {
        Some(result) => Ok(result),
        None if argument.sign().is_none() => undecided(),
        None => too_large(),
    }
}

/// Whole numbers above 1, each with its exponent in a short positive fraction.
fn factors(number: &Rational) -> Option<Vec<(i64, i64)>> {
    let mut factors = Vec::new();
    for (part, sign) in [(number.numerator(), 1), (number.denominator(), -1)] {
        let mut rest = part.to_i64().filter(|whole| *whole > 0)?;
        for prime in PRIMES {
            let mut count = 0;
            while rest % prime == 0 {
                (rest, count) = (rest / prime, count + sign);
            }
            factors.push_all((count != 0).then_some((prime, count)));
        }
        factors.push_all((rest > 1).then_some((rest, sign)));
    }
    Some(factors)
}

fn signed_power(base: &Rational, exponent: i64) -> Rational {
    let power = base.pow(exponent.unsigned_abs() as u32);
    if exponent < 0 { Rational::ONE / power } else { power }
}
