//! Sums of masses times values of either sign. A mass is never negative, and is accurate only as long
//! as nothing is subtracted from it, so gains and losses are added up apart.

use crate::solver::EnclosedMass;
use prob_loop_model::algebra::{Interval, Meter, Rational, Scalar};

/// A sum of terms of either sign, as its gains and its losses. `None` has an unbounded term.
#[derive(Clone)]
struct SignedSum<M>(Option<[M; 2]>);

impl<M: EnclosedMass> SignedSum<M> {
    const ZERO: Self = Self(Some([M::ZERO, M::ZERO]));

    fn add(&mut self, mass: &M, value: Option<Rational>, meter: &Meter) {
        match (&mut self.0, value) {
            _ if mass.is_zero() => {}
            (Some(sides), Some(value)) => sides[usize::from(value.is_negative())]
                .add(&mass.times(&M::of(&value.abs()), meter), meter),
            _ => self.0 = None,
        }
    }

    fn range(&self) -> Option<(Rational, Rational)> {
        let [gain, loss] = self.0.as_ref()?;
        let ((least_gain, most_gain), (least_loss, most_loss)) = (gain.range()?, loss.range()?);
        Some((least_gain - most_loss, most_gain - least_loss))
    }

    fn exact(&self) -> Option<Scalar> {
        let [gain, loss] = self.0.as_ref()?;
        Some(gain.exact()? - loss.exact()?)
    }
}

/// A lower and an upper sum.
pub struct SumBounds<M>([SignedSum<M>; 2]);

impl<M: EnclosedMass> SumBounds<M> {
    pub const ZERO: Self = Self([SignedSum::ZERO, SignedSum::ZERO]);

    pub fn add(&mut self, mass: &M, values: &Interval, meter: &Meter) {
        self.0[0].add(mass, values.low(), meter);
        self.0[1].add(mass, values.high(), meter);
    }

    pub fn join(&mut self, other: &Self, meter: &Meter) {
        for (sum, more) in self.0.iter_mut().zip(&other.0) {
            match (&mut sum.0, &more.0) {
                (Some(sides), Some(more)) => {
                    (0..2).for_each(|side| sides[side].add(&more[side], meter))
                }
                _ => sum.0 = None,
            }
        }
    }

    pub fn ends(&self) -> (Option<Rational>, Option<Rational>) {
        (self.0[0].range().map(|range| range.0), self.0[1].range().map(|range| range.1))
    }

    pub fn range(&self) -> Interval {
        let (low, high) = self.ends();
        Interval::closed(low, high)
    }

    /// The exact lower sum, which is the sum itself if every value was a point.
    pub fn exact(&self) -> Option<Scalar> {
        self.0[0].exact()
    }
}
