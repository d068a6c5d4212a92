//! Bounds an unknown on one cell, by putting the bounds on the next unknowns into its transition.
//!
//! The probabilities of the pieces are only enclosed, but they add up to exactly 1. So each value is
//! measured from a *reference*, and their errors are multiplied only by the differences from that.

use super::basis::padded;
use super::bound::{Pair, both, variation};
use super::envelope::LARGEST;
use super::transition::{Lump, Outcome, Piece, Target, Term, Typical};
use super::windows::WindowBound;
use crate::MAX_AXES;
use prob_loop_model::algebra::FloatInterval;

/// For each slot of a segment: the bounds on its unknown, and the index there of each window.
pub type Slots<'s, const N: usize> = &'s [(&'s [WindowBound<N>], &'s [u32])];

pub struct Sum<'s, const N: usize> {
    slots: Slots<'s, N>,
    reference: Pair,
    polynomial: [Pair; N],
    /// At least the sizes of all that was added, and how many additions there were, for the rounding.
    size: f64,
    pub count: usize,
    /// How far the two sides have been moved apart, beyond what the bounds that were read explain. It
    /// is shared out among the variables that are to blame, of which the draw is after the axes.
    pub errors: [f64; MAX_AXES + 1],
}

impl<'s, const N: usize> Sum<'s, N> {
    #[inline]
    pub fn new(slots: Slots<'s, N>, typical: Typical) -> Self {
        let mut sum = Self {
            slots,
            reference: [0.0; 2],
            polynomial: [[0.0; 2]; N],
            size: 0.0,
            count: 0,
            errors: [0.0; MAX_AXES + 1],
        };
        sum.reference = match typical {
            Typical::Read(target) => sum.window(target).polynomial[0],
            Typical::Fixed(value) => [value, -value],
        };
        sum
    }

    /// Adds all of a piece that is bounded.
    #[inline]
    pub fn add_piece(&mut self, piece: &Piece) {
        if let Some((row, cause)) = piece.cost {
            self.errors[usize::from(cause)] +=
                self.add_row(&piece.rows[row as usize..], [1.0, -1.0]);
        }
        if let Some((row, cause)) = piece.uncarried {
            self.errors[usize::from(cause)] +=
                self.add_row(&piece.rows[row as usize..], both(|side| -self.reference[side]));
        }
        for term in &piece.terms {
            self.add_term(term, &piece.rows[term.first_row as usize..]);
        }
        for lump in &piece.lumps {
            self.add_lump(lump, &piece.rows[lump.row as usize..]);
        }
    }

    /// Adds runs with a probability of at most `mass`, whose share of the mean lies in `range`.
    pub fn add_unbounded(&mut self, range: FloatInterval, mass: f64) {
        for (side, end) in [range.high, -range.low].into_iter().enumerate() {
            let shift = mass * (-self.reference[side]).max(0.0);
            self.polynomial[0][side] += end + shift;
            self.size += end.abs() + shift;
        }
        self.count += 1;
    }

    /// The bound, which is moved towards the `envelope` as far as it lies beyond that. A mixture of two
    /// bounds is a bound too, and unlike a sudden switch it lets the search for a guess settle.
    #[inline]
    pub fn bound(&self, envelope: FloatInterval) -> [Pair; N] {
        let (mut polynomial, variation) = (self.polynomial, variation(&self.polynomial));
        for (side, cap) in [envelope.high, -envelope.low].into_iter().enumerate() {
            let reference = self.reference[side];
            polynomial[0][side] += reference
                + padded(
                    0.0,
                    self.size * (0.25 + self.count as f64 / 16.0) + reference.abs() / 4.0,
                );
            let (excess, variation) = (polynomial[0][side] - cap, variation[side]);
            let is_finite = variation + polynomial[0][side].abs() < LARGEST;
            if !(excess <= 0.0 && is_finite) {
                let kept =
                    if is_finite && excess < variation { 1.0 - excess / variation } else { 0.0 };
                for coefficient in &mut polynomial {
                    coefficient[side] = if kept > 0.0 { kept * coefficient[side] } else { 0.0 };
                }
                polynomial[0][side] = if kept > 0.0 {
                    cap + kept * excess + padded(0.0, cap.abs() + variation)
                } else {
                    cap
                };
            }
        }
        polynomial
    }

    #[inline(always)]
    fn window(&self, target: Target) -> &'s WindowBound<N> {
        let (bounds, nodes) = self.slots[target.slot as usize];
        &bounds[nodes[target.window as usize] as usize]
    }

    #[inline(always)]
    fn add_term(&mut self, term: &Term, rows: &[f64]) {
        let &WindowBound { mut polynomial, mut rise, mut top, rough_axis } =
            self.window(term.target);
        if term.is_negated {
            polynomial.iter_mut().chain([&mut rise, &mut top]).for_each(|pair| pair.reverse());
        }
        self.errors[usize::from(term.steepest[usize::from(rough_axis)])] +=
            term.mass * (rise[0] + rise[1]).max(0.0);
        let (rows, mut error) = (&rows[..N * (N + 1)], [0.0; 2]);
        for (coefficient, row) in polynomial.iter().zip(rows.chunks_exact(N + 1)).skip(1) {
            error = both(|side| error[side] + coefficient[side].abs() * row[N]);
        }
        // Where the rows are too crude for the polynomial, the greatest value gradually takes its place.
        let loss = both(|side| term.mass * (top[side] - polynomial[0][side] - rise[side]).max(0.0));
        if error[0] > loss[0] || error[1] > loss[1] {
            let (kept, variation) = (
                both(|side| {
                    if error[side] > loss[side] {
                        (2.0 - error[side] / loss[side]).max(0.0)
                    } else {
                        1.0
                    }
                }),
                variation(&polynomial),
            );
            let size = both(|side| {
                polynomial[0][side].abs() + variation[side] + rise[side].abs() + top[side].abs()
            });
            rise = both(|side| {
                kept[side] * rise[side] + (1.0 - kept[side]) * top[side] + padded(0.0, size[side])
            });
            polynomial
                .iter_mut()
                .for_each(|coefficient| *coefficient = both(|side| kept[side] * coefficient[side]));
            error = both(|side| error[side].min(loss[side]));
        }
        // The error of the weight is in every row.
        let (whole, error) = (variation(&self.window(term.target).polynomial), error[0] + error[1]);
        let of_weight = error.min(2.0 * rows[N] * (whole[0] + whole[1]));
        self.errors[usize::from(term.causes[0])] += of_weight;
        self.errors[usize::from(term.causes[1])] += error - of_weight;
        let reference = if term.is_carrier { self.reference } else { [0.0; 2] };
        let constant = both(|side| polynomial[0][side] - reference[side]);
        self.errors[usize::from(term.causes[0])] +=
            self.add_row(rows, both(|side| constant[side] + rise[side]));
        for (coefficient, row) in polynomial.iter().zip(rows.chunks_exact(N + 1)).skip(1) {
            self.add_multiple(row, *coefficient);
        }
        let variation = variation(&polynomial);
        self.size +=
            term.size * (variation[0] + variation[1] + constant[0].abs() + constant[1].abs());
        self.count += N - 1;
    }

    fn add_lump(&mut self, lump: &Lump, row: &[f64]) {
        let value = lump.outcome.value(&|target| {
            let top = self.window(target).top;
            // A guess that is not confirmed may cross the other side, and must not spoil it.
            FloatInterval { low: top[0].min(-top[1]), high: top[0].max(-top[1]) }
        });
        if let Outcome::Fixed(_) = lump.outcome {
            self.errors[usize::from(lump.causes[0])] +=
                self.add_row(row, [value.high - self.reference[0], -value.low - self.reference[1]]);
            return;
        }
        // The gap between the two sides of what is read was made elsewhere.
        let spread = lump.outcome.value(&|target| {
            let WindowBound { polynomial, top, .. } = self.window(target);
            let [upper, lower] = polynomial[0];
            FloatInterval {
                low: (upper + lower) / 2.0 - top[1],
                high: top[0] - (upper + lower) / 2.0,
            }
        });
        let error =
            self.add_row(row, [value.high - self.reference[0], -value.low - self.reference[1]]);
        self.errors[usize::from(lump.causes[0])] += error;
        self.errors[usize::from(lump.causes[1])] += (row[0] * (spread.high - spread.low)).abs();
        self.count += 40;
    }

    /// Adds the first of `rows` times `factor`, and returns the error of that.
    #[inline(always)]
    fn add_row(&mut self, rows: &[f64], factor: Pair) -> f64 {
        let (row, size) = (&rows[..=N], factor[0].abs() + factor[1].abs());
        self.add_multiple(row, factor);
        self.size += size * super::basis::norm(row);
        self.count += 1;
        size * row[N]
    }

    #[inline(always)]
    fn add_multiple(&mut self, row: &[f64], factor: Pair) {
        for (sum, entry) in self.polynomial.iter_mut().zip(row) {
            *sum = both(|side| sum[side] + factor[side] * entry);
        }
        self.polynomial[0] = both(|side| self.polynomial[0][side] + factor[side].abs() * row[N]);
    }
}
