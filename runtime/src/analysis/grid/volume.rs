//! The probability that some draws make some polynomials positive, by halving boxes.

use std::collections::BinaryHeap;
use std::rc::Rc;

use super::noise::Noise;
use super::real::Real;
use crate::algebra::{Polynomial, Rational, Symbol};

/// Boxes with less probability than this are not worth halving.
const NEGLIGIBLE: f64 = 1e-14;

/// For each draw its range, and the probabilities above both ends of that.
type Ranges = Vec<(Real, [Real; 2])>;

/// Coefficients with the powers of the draws, by their axes.
type Terms = Vec<(Real, Vec<(usize, u32)>)>;

/// Encloses the probability, halving at most `effort` boxes, the likeliest first.
pub fn volume(
    positive: &[Polynomial<Rational>],
    draws: &[(Symbol, Rc<Noise>)],
    effort: usize,
) -> Real {
    let axis = |symbol| {
        draws.iter().position(|(own, _)| *own == symbol).expect("it reads only these draws")
    };
    let terms = |own: &Polynomial<Rational>| -> Terms {
        own.terms()
            .iter()
            .map(|(m, c)| (c.into(), m.powers().map(|(s, k)| (axis(s), k)).collect()))
            .collect()
    };
    let polynomials: Vec<Terms> = positive.iter().map(terms).collect();
    let whole = draws.iter().map(|(_, noise)| {
        let ends = Real { low: noise.support.0.to_f64(), high: noise.support.1.to_f64() };
        (ends, [Real::ONE, Real::ZERO])
    });
    let (mut inside, mut boxes, mut undecided) = (Real::ZERO, Vec::new(), BinaryHeap::new());
    let mut fresh: Vec<Ranges> = vec![whole.collect()];
    for halved in 0.. {
        for ranges in fresh.drain(..) {
            let values: Vec<Real> = polynomials.iter().map(|own| range(own, &ranges)).collect();
            if values.iter().all(|value| value.low >= 0.0) {
                inside = inside + mass(&ranges);
            } else if values.iter().all(|value| value.high > 0.0) {
                undecided.push((mass(&ranges).high.to_bits(), boxes.len()));
                boxes.push(ranges);
            }
        }
        let is_worthwhile =
            |&(bits, _): &(u64, usize)| halved < effort && f64::from_bits(bits) > NEGLIGIBLE;
        let Some(&(_, likeliest)) = undecided.peek().filter(|own| is_worthwhile(own)) else {
            break;
        };
        undecided.pop();
        fresh = halves(std::mem::take(&mut boxes[likeliest]), draws);
    }
    let open: Real =
        undecided.into_sorted_vec().into_iter().map(|(_, own)| mass(&boxes[own])).sum();
    inside.hull(inside + open).within(0.0, 1.0)
}

/// The values on a box: term by term, and by the mean value theorem, which is sharper on small ones.
fn range(terms: &Terms, ranges: &Ranges) -> Real {
    let (mut plain, mut centred, mut slopes) =
        (Real::ZERO, Real::ZERO, vec![Real::ZERO; ranges.len()]);
    let centre = |axis: usize| Real::exact(ranges[axis].0.middle());
    for (coefficient, powers) in terms {
        let product = |value: &dyn Fn(usize, u32) -> Real| {
            powers.iter().fold(*coefficient, |all, &(axis, power)| all * value(axis, power))
        };
        plain = plain + product(&|axis, power| ranges[axis].0.pow(power));
        centred = centred + product(&|axis, power| centre(axis).pow(power));
        for &(along, factor) in powers {
            let lowered =
                product(&|axis, power| ranges[axis].0.pow(power - u32::from(axis == along)));
            slopes[along] = slopes[along] + lowered * Real::exact(factor.into());
        }
    }
    if !ranges.iter().all(|(own, _)| own.low.is_finite() && own.high.is_finite()) {
        return plain;
    }
    let changes =
        slopes.into_iter().enumerate().map(|(axis, slope)| slope * (ranges[axis].0 - centre(axis)));
    (centred + changes.sum()).within(plain.low, plain.high)
}

fn mass(ranges: &Ranges) -> Real {
    ranges.iter().fold(Real::ONE, |all, (_, [from, to])| all * (*from - *to)).within(0.0, 1.0)
}

/// Cuts the likeliest range, so that all draws are narrowed in turn.
fn halves(mut ranges: Ranges, draws: &[(Symbol, Rc<Noise>)]) -> Vec<Ranges> {
    let share = |axis: &usize| (ranges[*axis].1[0] - ranges[*axis].1[1]).high;
    let axis =
        (0..ranges.len()).max_by(|a, b| share(a).total_cmp(&share(b))).expect("there is a draw");
    let ((Real { low, high }, [from, to]), noise) = (ranges[axis], &draws[axis].1);
    let spread = noise.variance.sqrt().high;
    let cut = match (low.is_finite(), high.is_finite()) {
        (true, true) => low.midpoint(high),
        (true, false) => low + low.abs().max(spread),
        (false, true) => high - high.abs().max(spread),
        (false, false) => 0.0,
    };
    let (above, mut upper) =
        (noise.inner_above(Real::exact(cut)).mass.within(0.0, 1.0), ranges.clone());
    ranges[axis] = (Real { low, high: cut }, [from, above]);
    upper[axis] = (Real { low: cut, high }, [above, to]);
    vec![ranges, upper]
}
