//! Sums over the points of a polytope some of whose symbols are not uniform, but have *weights*.
//!
//! A symbol that numbers the values of a [`Stretch`] gives the probability of its range if nothing
//! ties it to others, and is otherwise fixed to each value in turn. A geometric symbol `s` has the
//! weight `p·q^s`, and polynomials times such powers are summed in closed form, like polynomials alone.

use std::rc::Rc;

use super::points::{LatticePolytope, SumReduction, factor_of, summed};
use super::splits::too_many;
use super::unimodal::Stretch;
use super::words::OpenValue;
use crate::solver::Rounded;
use prob_loop_model::algebra::{BinaryInterval, Meter, Rational, Symbol};
use prob_loop_model::answers::Attempt;
use prob_loop_model::collections::{Consume, MapEach};

/// The digits of a closed form, whose terms may nearly cancel.
const BITS: u32 = 512;
/// The steps for a product of two numbers with that many digits.
const PRODUCT_COST: u64 = 8;

/// How likely each value of a symbol is.
#[derive(Clone)]
pub enum Weights {
    Stretch(Rc<Stretch>),
    /// The failures before a success that has this probability, which is below 1.
    Geometric(Rational),
}

/// The sum over `points` of `value` times the weights. The value is above 0 at every point.
pub fn weighted_sum(
    points: &LatticePolytope,
    weights: &[(Symbol, Weights)],
    value: &OpenValue,
    meter: &Meter,
) -> Attempt<Rounded> {
    let stretches = weights.iter().enumerate().filter_map(|(place, (symbol, law))| match law {
        Weights::Stretch(stretch) => Some((place, *symbol, stretch)),
        Weights::Geometric(_) => None,
    });
    let is_tied = |symbol| !points.is_free(symbol) || value.mentions(symbol);
    let Some((place, symbol, stretch)) =
        stretches.least_by_key(|&(_, symbol, _)| (is_tied(symbol), points.width(symbol)))
    else {
        return closed_sum(points, weights, value, meter);
    };
    let others = &[&weights[..place], &weights[place + 1..]].concat();
    let (low, high) = &points.ranges[symbol];
    let [first, last] = [low, high].map_each(|end| end.to_i64().expect("a stretch is short"));
    let with = |number: i64, value: &OpenValue| match points.fixed(symbol, number.into(), meter)? {
        Some(piece) => weighted_sum(&piece, others, value, meter),
        None => Ok(Rounded::ZERO),
    };
    if !is_tied(symbol) {
        return Ok(stretch.sums(first..last + 1, meter)?.mass.times(with(first, value)?));
    }
    let is_alone = points.is_free(symbol) && value.symbols().len() == 1;
    let rest = if is_alone { with(first, &OpenValue::one())? } else { Rounded::ZERO };
    if is_alone && rest.is_zero() {
        return Ok(rest);
    } else if is_alone && value.degree() == 1 {
        let (sums, slope) = (stretch.sums(first..last + 1, meter)?, factor_of(value, symbol));
        let (least, distances) =
            if slope.is_positive() { (low, sums.rising) } else { (high, sums.falling) };
        let base = sums.mass.times(Rounded::of(&value.evaluate(|_| least)));
        return Ok(rest.times(base.plus(distances.times(Rounded::of(&slope.abs())))));
    }
    let mut total = Rounded::ZERO;
    stretch.each(first..last + 1, &mut |number, weight| {
        meter.charge(value.weight())?;
        let at = Rational::from(number);
        let term = match is_alone {
            true => rest.times(Rounded::of(&value.evaluate(|_| &at))),
            false => with(number, &value.replace(symbol, &OpenValue::constant(at), meter)?)?,
        };
        total = total.plus(weight.times(term));
        Ok(())
    })?;
    Ok(total)
}

/// The probability of `count` failures in a row.
pub fn geometric_tail(success: &Rational, count: &Rational, meter: &Meter) -> Attempt<Rounded> {
    let failure = BinaryInterval::of(&(Rational::ONE - success), BITS);
    Rounded::of_enclosure(&power(&failure, count, meter)?).map_or_else(too_many, Ok)
}

/// `scale` times `factor`, times each probability of a failure to the power of its exponent.
#[derive(Clone)]
struct Summand {
    scale: BinaryInterval,
    factor: OpenValue,
    /// Linear forms with whole coefficients.
    exponents: Vec<OpenValue>,
}

struct GeometricSum<'a> {
    /// The distinct probabilities of a failure.
    failures: Vec<BinaryInterval>,
    total: BinaryInterval,
    meter: &'a Meter,
}

/// All of the weights are geometric.
fn closed_sum(
    points: &LatticePolytope,
    weights: &[(Symbol, Weights)],
    value: &OpenValue,
    meter: &Meter,
) -> Attempt<Rounded> {
    if weights.is_empty() {
        return Ok(Rounded::of(&points.sum(value.clone(), meter)?));
    } else if points.is_empty(meter)? {
        return Ok(Rounded::ZERO);
    }
    let (mut successes, mut exponents, mut scale) = (Vec::new(), Vec::new(), Rational::ONE);
    for (symbol, law) in weights {
        let Weights::Geometric(success) = law else { unreachable!("the stretches are summed") };
        let place = successes.iter().position(|known| *known == success).unwrap_or_else(|| {
            successes.push(success);
            exponents.push(OpenValue::zero());
            successes.len() - 1
        });
        exponents[place] = &exponents[place] + OpenValue::symbol(*symbol);
        scale = scale * success;
    }
    let failures = successes.into_iter().map(|success| enclosed(&(Rational::ONE - success)));
    let total = enclosed(&Rational::ZERO);
    let mut sum = GeometricSum { failures: failures.collect_vec(), total, meter };
    sum.add(points, Summand { scale: enclosed(&scale), factor: value.clone(), exponents })?;
    Rounded::of_enclosure(&sum.total).map_or_else(too_many, Ok)
}

impl GeometricSum<'_> {
    fn add(&mut self, points: &LatticePolytope, summand: Summand) -> Attempt<()> {
        let meter = self.meter;
        if !points.has_limits() {
            return self.add_box(&points.ranges, summand);
        }
        let mut pieces = Vec::new();
        let mut keep = |piece: LatticePolytope, change| {
            if !piece.is_empty(meter)? {
                pieces.push((piece, change));
            }
            Ok(true)
        };
        points.all_pieces(&mut keep, meter)?;
        for (piece, change) in pieces {
            let summands = match change {
                SumReduction::Sum { symbol, low, high } => {
                    self.summed(&summand, symbol, &low, &high)?
                }
                SumReduction::Replace { symbol, value } => {
                    vec![summand.replaced(symbol, &value, meter)?]
                }
            };
            for summand in summands {
                self.add(&piece, summand)?;
            }
        }
        Ok(())
    }

    /// Sums over the symbols that have these ranges, from the last.
    fn add_box(&mut self, ranges: &[(Rational, Rational)], summand: Summand) -> Attempt<()> {
        let Some(((low, high), earlier)) = ranges.split_last() else {
            let powers = self.powers(&summand, &|exponent| exponent.constant_term())?;
            let factor = enclosed(&summand.factor.constant_term());
            let term = summand.scale.times(&powers, BITS).times(&factor, BITS);
            self.total = self.total.plus(&term, BITS);
            return Ok(());
        };
        let [low, high] = [low, high].map_each(|end| OpenValue::constant(end.clone()));
        for summand in self.summed(&summand, earlier.len(), &low, &high)? {
            self.add_box(earlier, summand)?;
        }
        Ok(())
    }

    /// The sum of `P(s)·b^s` from `low` to `high` is `F(low) − F(high + 1)`. Here `F(s)` is `b^s` times
    /// the sum of `Δʲ P(s)·bʲ/(1 − b)ʲ⁺¹`, and `Δ` takes forward differences.
    fn summed(
        &self,
        summand: &Summand,
        symbol: Symbol,
        low: &OpenValue,
        high: &OpenValue,
    ) -> Attempt<Vec<Summand>> {
        let meter = self.meter;
        if !summand.exponents.iter().any(|exponent| exponent.mentions(symbol)) {
            let factor = summed(&summand.factor, symbol, low, high, meter)?;
            return Ok(vec![Summand { factor, ..summand.clone() }]);
        }
        let base = self.powers(summand, &|exponent| factor_of(exponent, symbol))?;
        let minus = enclosed(&-Rational::ONE);
        let gap = enclosed(&Rational::ONE).plus(&base.times(&minus, BITS), BITS);
        let Some(inverse) = gap.reciprocal(BITS) else { return too_many() };
        let (after, next) = (high + OpenValue::one(), OpenValue::symbol(symbol) + OpenValue::one());
        let mut term = Summand { scale: summand.scale.times(&inverse, BITS), ..summand.clone() };
        let mut terms = Vec::new();
        while !term.factor.is_zero() {
            meter.charge(4 * PRODUCT_COST)?;
            terms.push(term.replaced(symbol, low, meter)?);
            let last = term.replaced(symbol, &after, meter)?;
            terms.push(Summand { factor: -&last.factor, ..last });
            term.factor = term.factor.replace(symbol, &next, meter)? - &term.factor;
            term.scale = term.scale.times(&base, BITS).times(&inverse, BITS);
        }
        Ok(terms)
    }

    /// The product of the probabilities of a failure, each to the power of a part of its exponent.
    fn powers(
        &self,
        summand: &Summand,
        part: &dyn Fn(&OpenValue) -> Rational,
    ) -> Attempt<BinaryInterval> {
        let mut product = enclosed(&Rational::ONE);
        for (failure, exponent) in self.failures.iter().zip(&summand.exponents) {
            product = product.times(&power(failure, &part(exponent), self.meter)?, BITS);
        }
        Ok(product)
    }
}

impl Summand {
    fn replaced(&self, symbol: Symbol, value: &OpenValue, meter: &Meter) -> Attempt<Self> {
        let exponents = self.exponents.iter().map(|it| it.replace(symbol, value, meter));
        Ok(Self {
            scale: self.scale.clone(),
            factor: self.factor.replace(symbol, value, meter)?,
            exponents: exponents.try_collect_vec()?,
        })
    }
}

fn power(base: &BinaryInterval, exponent: &Rational, meter: &Meter) -> Attempt<BinaryInterval> {
    meter.charge(2 * PRODUCT_COST * (1 + exponent.bits()))?;
    let power = match exponent.to_i64() {
        Some(0) => Some(enclosed(&Rational::ONE)),
        Some(exponent @ 1..) => base.pow(exponent.unsigned_abs(), BITS),
        Some(exponent) => {
            base.pow(exponent.unsigned_abs(), BITS).and_then(|it| it.reciprocal(BITS))
        }
        None => None,
    };
    power.map_or_else(too_many, Ok)
}

fn enclosed(number: &Rational) -> BinaryInterval {
    BinaryInterval::of(number, BITS)
}
