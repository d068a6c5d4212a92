//! Cuts the values of a draw into *bands*, within each of which the tests come out the same.
//!
//! The value at which a test turns depends on the state, so the border of a band is a polynomial on
//! the cell. It is only a guess, found by Newton's method, and so a thin band, a *sliver*, is laid
//! around it. All that soundness needs is that the borders are in order. Every test is decided anew
//! in each band.

use super::basis::{Coefficients, Frame, MAX_TERMS, norm};
use super::evaluation::{Equation, Evaluator, Formula};
use super::taylor::Taylor;
use prob_loop_model::algebra::FloatInterval;
use prob_loop_model::collections::{Consume, PushAll, StableSort};

/// The most ranges that are looked at in search of the roots of one test.
const MAX_RANGES: usize = 96;
const NEWTON_STEPS: usize = 6;
/// A sliver is at least this wide, as a share of the size of the draw, to allow for rounding.
const THINNEST: f64 = 1e-13;

#[derive(Clone)]
pub struct Band {
    /// Polynomials in the axes alone. The first is nowhere above the second.
    pub borders: [Coefficients; 2],
    /// For a sliver, the variable whose range is most to blame for its width.
    pub sliver: Option<usize>,
}

struct Sliver<'a> {
    curve: Taylor<'a>,
    /// What the curve is shifted by to give the two borders.
    offsets: FloatInterval,
    /// The variable that has widened it most, and by how much.
    cause: (usize, f64),
    /// The borders of the flat slivers that are a part of it. They may be creases, so it is cut there.
    flat_borders: Vec<f64>,
}

impl<'a> Sliver<'a> {
    fn border(&self, offset: f64) -> Taylor<'a> {
        let mut coefficients = self.curve.coefficients;
        coefficients[0] += offset;
        Taylor::polynomial(self.curve.basis, coefficients)
    }

    fn is_flat(&self) -> bool {
        self.curve.variation() == 0.0
    }

    /// Its two borders at the centre of the cell.
    fn ends(&self) -> [f64; 2] {
        [self.offsets.low, self.offsets.high].map(|offset| self.curve.coefficients[0] + offset)
    }

    fn is_below(&self, other: &Self) -> bool {
        is_ordered(self.border(self.offsets.high), other.border(other.offsets.low))
    }

    /// Widens it to take in `other`.
    fn absorb(&mut self, other: &Self) {
        for part in [other, self]
            .map(|part| (part.is_flat() && part.flat_borders.is_empty()).then(|| part.ends()))
        {
            self.flat_borders.extend(part.into_iter().flatten());
        }
        self.flat_borders.extend(&other.flat_borders);
        let gap = other.curve - self.curve;
        let axis = gap.basis.heaviest(gap.terms(), 1, gap.basis.variables - 1);
        for cause in [other.cause, (axis.unwrap_or(0), gap.variation())] {
            if cause.1 > self.cause.1 {
                self.cause = cause;
            }
        }
        self.offsets = self.offsets.hull(gap.range() + other.offsets);
    }
}

fn is_ordered(low: Taylor, high: Taylor) -> bool {
    (high - low).range().low >= 0.0
}

/// Bands that together cover the `likely` values of the draw, for each point of the cell with these
/// `axes`. `zero` has the basis of the Taylor models.
pub fn bands<'a>(
    equation: &'a Equation,
    axes: &[Taylor<'a>],
    zero: Taylor<'a>,
    likely: FloatInterval,
) -> Vec<Band> {
    let end = |value: f64| Sliver {
        curve: Taylor::number(zero.basis, value),
        offsets: FloatInterval::ZERO,
        cause: (0, 0.0),
        flat_borders: Vec::new(),
    };
    let mut curves = Vec::new();
    for cut @ (test, _) in &equation.cuts {
        for root in roots(equation, test, axes, zero, likely) {
            curves.push_all(curve(equation, cut, axes, Taylor::number(zero.basis, root), likely));
        }
    }
    curves.stable_sort_by(|left, right| {
        left.curve.coefficients[0].total_cmp(&right.curve.coefficients[0])
    });
    let (count, mut slivers) = (curves.len(), vec![end(likely.low)]);
    for (index, mut sliver) in curves.into_iter().chain([end(likely.high)]).enumerate() {
        // The ends keep their flat shape, so that no band leaves the support.
        while slivers.len() > 1 && !slivers[slivers.len() - 1].is_below(&sliver) {
            let mut other = slivers.pop().expect("there are two");
            if other.is_flat() && !sliver.is_flat() {
                std::mem::swap(&mut sliver, &mut other);
            }
            sliver.absorb(&other);
        }
        if slivers.len() == 1 && !slivers[0].is_below(&sliver) && index < count {
            slivers[0].absorb(&sliver);
        } else {
            slivers.push(sliver);
        }
    }
    let last = slivers.len() - 1;
    (slivers[0].offsets.low, slivers[last].offsets.high) = (0.0, 0.0);
    let (mut bands, mut below) = (Vec::new(), slivers[0].curve);
    let mut extend_to = |below: &mut Taylor<'a>, above: Taylor<'a>, sliver: Option<usize>| {
        if above.coefficients != below.coefficients {
            bands.push(Band { borders: [below.coefficients, above.coefficients], sliver });
        }
        *below = above;
    };
    for sliver in &mut slivers {
        let [low, high] =
            [sliver.offsets.low, sliver.offsets.high].map(|offset| sliver.border(offset));
        if low.coefficients != below.coefficients && !is_ordered(below, low) {
            let borders = [likely.low, likely.high].map(|value| end(value).curve.coefficients);
            return vec![Band { borders, sliver: None }];
        }
        // Away from the curves the borders are flat, so that the pieces there do not move with the state.
        let (from, to) =
            (below.range().high + below.variation(), low.range().low - low.variation());
        let flats = [(from, below.variation()), (to, low.variation())];
        for (value, variation) in flats {
            if to - from > flats[0].1 + flats[1].1 && variation > THINNEST * value.abs() {
                extend_to(&mut below, end(value).curve, None);
            }
        }
        extend_to(&mut below, low, None);
        // The two borders of a sliver differ only in their constants.
        sliver.flat_borders.stable_sort_by(f64::total_cmp);
        for &value in sliver.flat_borders.iter().filter(|_| sliver.is_flat()) {
            if low.coefficients[0] < value && value < high.coefficients[0] {
                extend_to(&mut below, end(value).curve, Some(sliver.cause.0));
            }
        }
        extend_to(&mut below, high, Some(sliver.cause.0));
    }
    bands
}

/// About the values of the draw at which `test` changes its sign, at the centre of the cell.
fn roots<'a>(
    equation: &'a Equation,
    test: &Formula,
    axes: &[Taylor<'a>],
    zero: Taylor<'a>,
    likely: FloatInterval,
) -> Vec<f64> {
    let centres =
        axes.iter().map(|axis| Taylor::number(zero.basis, axis.coefficients[0])).collect_vec();
    let (mut ranges, mut roots, mut next) = (vec![likely], Vec::new(), 0);
    while let Some(&range) = ranges.get(next).filter(|_| next < MAX_RANGES) {
        let frame = Frame::of(range);
        let value =
            Evaluator::new(equation, &centres, Taylor::variable(zero.basis, axes.len(), frame))
                .value(test);
        let (values, slope) = (value.tight_range(), value.coefficients[1 + axes.len()]);
        if values.low <= 0.0 && 0.0 <= values.high {
            if value.variation() + value.error < 1.1 * slope.abs() {
                roots.push(
                    frame.centre - frame.radius * (value.coefficients[0] / slope).clamp(-1.0, 1.0),
                );
            } else {
                ranges.push_all([
                    FloatInterval { high: frame.centre, ..range },
                    FloatInterval { low: frame.centre, ..range },
                ]);
            }
        }
        next += 1;
    }
    roots
}

/// The sliver around the points where `test` is 0, if Newton's method finds them from `curve`.
fn curve<'a>(
    equation: &'a Equation,
    (test, leeway): &(Formula, f64),
    axes: &[Taylor<'a>],
    mut curve: Taylor<'a>,
    likely: FloatInterval,
) -> Option<Sliver<'a>> {
    let (basis, size) = (curve.basis, likely.either_way().high);
    let (thinnest, nudge) = (THINNEST * size, 1e-15 * size);
    // The terms of the highest degree are left out, since a band multiplies them by the draw.
    let highest = basis.starts[basis.degree];
    let mut last = f64::INFINITY;
    for step in 1.. {
        let mut nudged = curve;
        nudged.coefficients[1 + axes.len()] = nudge;
        let value = Evaluator::new(equation, axes, nudged).value(test);
        let [mut residual, mut slope] = [Taylor::polynomial(basis, [0.0; MAX_TERMS]); 2];
        for line in &basis.lines[axes.len()] {
            residual.coefficients[line[0]] = value.coefficients[line[0]];
            slope.coefficients[line[0]] =
                line.get(1).map_or(0.0, |&index| value.coefficients[index] / nudge);
        }
        let inverse = slope.reciprocal();
        let correction = residual * inverse;
        let (movable, margin) = (
            norm(&correction.terms()[..highest]),
            norm(correction.terms()) + (value.error + leeway) * inverse.range().either_way().high,
        );
        if movable < thinnest
            || movable < margin / 64.0
            || movable > last / 2.0
            || step == NEWTON_STEPS
        {
            let offset = 3.0 * margin + thinnest;
            let cause = basis.heaviest(correction.terms(), highest, axes.len()).or(basis.heaviest(
                curve.terms(),
                1,
                axes.len(),
            ));
            // Smaller cells do not narrow a sliver whose curve is exact.
            let cause = cause.filter(|_| norm(correction.terms()) > offset / 16.0);
            let offsets = FloatInterval::exact(offset).either_way();
            return (offset < (likely.high - likely.low) / 4.0).then_some(Sliver {
                curve,
                offsets,
                cause: (cause.unwrap_or(axes.len()), offset),
                flat_borders: Vec::new(),
            });
        }
        for index in 0..highest {
            curve.coefficients[index] -= correction.coefficients[index];
        }
        last = movable;
    }
    None
}
