//! Encloses the probability that some continuous draws make some polynomials positive. That is the
//! chance of a test such as `a*a + b*b < 1`, whose draws do not affect the next state.
//!
//! The values of the draws are covered with boxes, and the box that leaves the most probability
//! undecided is halved again and again.

use std::collections::BinaryHeap;
use std::rc::Rc;

use super::noise::Noise;
use super::slab::share_above;
use prob_loop_model::algebra::{FloatInterval, Polynomial, Rational, Symbol};
use prob_loop_model::collections::Consume;

/// Boxes that leave less probability open than this are not worth halving.
const NEGLIGIBLE: f64 = 1e-14;

const HALF: FloatInterval = FloatInterval::exact(0.5);

/// For each draw, its range and the probabilities above both ends of the range.
type DrawBox = Vec<(FloatInterval, [FloatInterval; 2])>;

/// Coefficients with the powers of the draws, by their axes.
type AxisTerms = Vec<(FloatInterval, Vec<(usize, u32)>)>;

/// Encloses the probability, halving at most `effort` boxes, the one with the widest enclosure
/// first.
pub fn volume(
    positive: &[Polynomial<Rational>],
    draws: &[(Symbol, Rc<Noise>)],
    effort: usize,
) -> FloatInterval {
    let axis = |symbol| {
        draws.iter().position(|(draw, _)| *draw == symbol).expect("it reads only these draws")
    };
    let terms = |polynomial: &Polynomial<Rational>| -> AxisTerms {
        polynomial
            .terms()
            .iter()
            .map(|(m, c)| (c.into(), m.powers().map(|(s, k)| (axis(s), k)).collect_vec()))
            .collect_vec()
    };
    let polynomials: Vec<AxisTerms> = positive.iter().map(terms).collect_vec();
    let whole = draws.iter().map(|(_, noise)| {
        let ends = FloatInterval { low: noise.support.0.to_f64(), high: noise.support.1.to_f64() };
        (ends, [FloatInterval::ONE, FloatInterval::ZERO])
    });
    let (mut inside, mut boxes, mut undecided) =
        (FloatInterval::ZERO, Vec::new(), BinaryHeap::new());
    let mut fresh: Vec<DrawBox> = vec![whole.collect_vec()];
    for halved in 0.. {
        for ranges in fresh.drain(..) {
            let shares = polynomials.iter().map(|polynomial| share(polynomial, &ranges, draws));
            let joint = shares.reduce(|joint, next| FloatInterval {
                low: (joint + next - FloatInterval::ONE).low.max(0.0),
                high: joint.high.min(next.high),
            });
            let part = mass(&ranges) * joint.unwrap_or(FloatInterval::ONE);
            match part.high - part.low {
                width if width > NEGLIGIBLE => {
                    undecided.push((width.to_bits(), boxes.len()));
                    boxes.push((ranges, part));
                }
                _ => inside = inside + part,
            }
        }
        let Some((_, worst)) = (halved < effort).then(|| undecided.pop()).flatten() else { break };
        fresh = halves(std::mem::take(&mut boxes[worst].0), draws);
    }
    let open: FloatInterval =
        undecided.into_sorted_vec().into_iter().map(|(_, index)| boxes[index].1).sum();
    (inside + open).within(0.0, 1.0)
}

/// The probability that a polynomial is positive, given the box.
///
/// On a small box the polynomial is nearly linear, by the mean value theorem, and the draws are
/// nearly uniform.
fn share(terms: &AxisTerms, ranges: &DrawBox, draws: &[(Symbol, Rc<Noise>)]) -> FloatInterval {
    let (mut plain, mut centred, mut slopes) =
        (FloatInterval::ZERO, FloatInterval::ZERO, vec![FloatInterval::ZERO; ranges.len()]);
    let centre = |axis: usize| FloatInterval::exact(ranges[axis].0.middle());
    for (coefficient, powers) in terms {
        let product = |value: &dyn Fn(usize, u32) -> FloatInterval| {
            powers.iter().fold(*coefficient, |product, &(axis, power)| product * value(axis, power))
        };
        plain = plain + product(&|axis, power| ranges[axis].0.pow(power));
        centred = centred + product(&|axis, power| centre(axis).pow(power));
        for &(along, factor) in powers {
            let lowered =
                product(&|axis, power| ranges[axis].0.pow(power - u32::from(axis == along)));
            slopes[along] = slopes[along] + lowered * FloatInterval::exact(factor.into());
        }
    }
    let is_bounded =
        ranges.iter().all(|(range, _)| range.low.is_finite() && range.high.is_finite());
    if plain.low >= 0.0 || plain.high <= 0.0 || !is_bounded {
        return FloatInterval {
            low: f64::from(plain.low >= 0.0),
            high: f64::from(plain.high > 0.0 || plain.low >= 0.0),
        };
    }
    let mut rises = Vec::new();
    for (axis, slope) in slopes.into_iter().enumerate() {
        let (FloatInterval { low, high }, noise) = (ranges[axis].0, &draws[axis].1);
        let width = FloatInterval::exact(high) - FloatInterval::exact(low);
        let rise = (slope * width).middle();
        // The draw is `low + width·(U + skew)`, and the plane rises by `rise·(U − 1/2)`.
        let shift =
            FloatInterval::exact(low) + width * (HALF + skew(&ranges[axis], noise)) - centre(axis);
        centred = centred
            + slope * shift
            + (slope * width - FloatInterval::exact(rise)) * HALF.either_way();
        rises.push(rise);
    }
    share_above(centred, &rises)
}

/// How far a draw, given its range and in units of the range's width, is from the uniform draw with
/// the same quantile.
fn skew(
    &(FloatInterval { low, high }, [from, to]): &(FloatInterval, [FloatInterval; 2]),
    noise: &Noise,
) -> FloatInterval {
    if noise.is_uniform() {
        return FloatInterval::ZERO;
    }
    let middle = low.midpoint(high);
    let is_inside = |inflection: &FloatInterval| {
        *inflection != FloatInterval::exact(low)
            && *inflection != FloatInterval::exact(high)
            && low <= inflection.high
            && inflection.low <= high
    };
    if noise.inflections.iter().any(is_inside) || !(low < middle && middle < high) {
        return FloatInterval::ONE.either_way();
    }
    let place = (FloatInterval::exact(middle) - FloatInterval::exact(low))
        / (FloatInterval::exact(high) - FloatInterval::exact(low));
    let quantile = (from - noise.inner_above(FloatInterval::exact(middle)).mass) / (from - to);
    // A convex or concave function strays to one side, by at most a known multiple of what it does
    // at one place.
    let nearer_end = FloatInterval::exact(place.low.min((FloatInterval::ONE - place).low));
    ((place - quantile) / nearer_end).hull(FloatInterval::ZERO).within(-1.0, 1.0)
}

fn mass(ranges: &DrawBox) -> FloatInterval {
    ranges
        .iter()
        .fold(FloatInterval::ONE, |product, (_, [from, to])| product * (*from - *to))
        .within(0.0, 1.0)
}

/// Cuts the likeliest range, so that all draws are narrowed in turn.
fn halves(mut ranges: DrawBox, draws: &[(Symbol, Rc<Noise>)]) -> Vec<DrawBox> {
    let share = |axis: &usize| (ranges[*axis].1[0] - ranges[*axis].1[1]).high;
    let axis =
        (0..ranges.len()).max_by(|a, b| share(a).total_cmp(&share(b))).expect("there is a draw");
    let ((FloatInterval { low, high }, [from, to]), noise) = (ranges[axis], &draws[axis].1);
    let spread = noise.variance.sqrt().high;
    let cut = match (low.is_finite(), high.is_finite()) {
        (true, true) => low.midpoint(high),
        (true, false) => low + low.abs().max(spread),
        (false, true) => high - high.abs().max(spread),
        (false, false) => 0.0,
    };
    let (above, mut upper) =
        (noise.inner_above(FloatInterval::exact(cut)).mass.within(0.0, 1.0), ranges.clone());
    ranges[axis] = (FloatInterval { low, high: cut }, [from, above]);
    upper[axis] = (FloatInterval { low: cut, high }, [above, to]);
    vec![ranges, upper]
}
