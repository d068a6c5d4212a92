//! The arithmetic of a SIMD *lane*, which holds one run of a batch. It is a trait, so that the same
//! code serves every number type, or *precision level*. This file implements it for plain `f64` and
//! for *balls*, which are floats with error bounds.
//!
//! No operation branches or fails. A result that the type cannot decide is flagged, or is out of
//! range, and the run then starts again at the next precision level.

use crate::chance::{BASE, Generator, try_uniform_below};
use crate::number::{Ball, select};
use prob_loop_model::algebra::power_of_two;

/// What a kernel needs of a number.
///
/// Arithmetic is right as long as no variable [`is_out_of_range`](Self::is_out_of_range), and
/// comparisons are right for a number that [`has_sign`](Self::has_sign).
pub trait Lane: Copy + Send + Sync + 'static {
    /// The number 0.
    const ZERO: Self;

    /// The sum.
    fn plus(self, other: Self) -> Self;
    /// The difference.
    fn minus(self, other: Self) -> Self;
    /// The product.
    fn times(self, other: Self) -> Self;
    /// Whether a variable has left the range that `limit` describes.
    fn is_out_of_range(self, limit: Self) -> bool;
    /// Whether comparisons with 0 can be trusted. A number without an error bound of its own is
    /// exact or less than `margin` from the truth.
    fn has_sign(self, margin: f64) -> bool;
    /// `> 0`
    fn positive(self) -> bool;
    /// `>= 0`
    fn non_negative(self) -> bool;
    /// `!= 0`
    fn non_zero(self) -> bool;
    /// Converts a ball. If the ball does not fit, the result is out of range.
    fn from_ball(ball: Ball) -> Self;
    /// The number, with whatever bound it has on its error.
    fn to_ball(self) -> Ball;

    /// A natural number as an index. It is beyond every array if the number is not known exactly.
    #[inline(always)]
    fn to_index(self) -> usize {
        let Ball { middle, radius } = self.to_ball();
        if radius == 0.0 { middle as usize } else { usize::MAX }
    }

    /// The quotient by a positive number, rounded down. An undecided result is out of range.
    #[inline(always)]
    fn floor(self, divisor: Self) -> Self {
        let (value, divisor) = (self.to_ball(), divisor.to_ball());
        let guess = Ball::exact((value.middle / divisor.middle).floor());
        let rest = value.minus(guess.times(divisor));
        let room = divisor.minus(rest);
        let is_right = rest.has_sign() & rest.non_negative() & room.has_sign() & room.positive();
        Self::from_ball(if is_right { guess } else { Ball::UNKNOWN })
    }

    /// A uniform draw below this integer. An undecided result is out of range.
    #[inline(always)]
    fn uniform_below(self, generator: &mut Generator) -> Self {
        // Adding this leaves a whole number in the low bits, which vectors do faster than a cast.
        const SHIFT: f64 = power_of_two(52);
        let Ball { middle, radius } = self.to_ball();
        let (value, is_settled) =
            try_uniform_below((middle + SHIFT).to_bits() % (1 << 52), generator);
        let value = f64::from_bits(SHIFT.to_bits() | value) - SHIFT;
        let is_right = is_settled & (radius == 0.0) & (middle < SHIFT);
        Self::from_ball(select(is_right, Ball::exact(value), Ball::UNKNOWN))
    }

    /// Whether this weight lies strictly between 0 and `total`, and whether that answer is
    /// undecided.
    #[inline(always)]
    fn splits(self, total: Self) -> (bool, bool) {
        let rest = total.minus(self);
        (self.positive() & rest.positive(), !(self.has_sign(0.0) & rest.has_sign(0.0)))
    }

    /// Whether this weight is above `total` times a number in [0, 1) whose first 32 bits are
    /// `word`, and whether rounding or the later bits leave that answer undecided.
    #[inline(always)]
    fn exceeds(self, total: Self, word: u32) -> (bool, bool) {
        let (weight, total) = (self.to_ball(), total.to_ball());
        let gap = weight.times(Ball::exact(BASE)).minus(total.times(Ball::exact(word as f64)));
        let (is_open, is_undecided) = gap.splits(total);
        (gap.positive(), is_open | is_undecided)
    }
}

macro_rules! comparisons {
    ($number:ident => $value:expr, $zero:literal) => {
        #[inline(always)]
        fn positive(self) -> bool {
            let $number = self;
            $value > $zero
        }

        #[inline(always)]
        fn non_negative(self) -> bool {
            let $number = self;
            $value >= $zero
        }

        #[inline(always)]
        fn non_zero(self) -> bool {
            let $number = self;
            $value != $zero
        }
    };
}

pub(super) use comparisons;

/// The limit of a ball is the least size other than 0, which guards against underflow.
impl Lane for Ball {
    const ZERO: Self = Self::exact(0.0);

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self.add(other)
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self.add(other.negated())
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self.multiply(other)
    }

    #[inline(always)]
    fn is_out_of_range(self, limit: Self) -> bool {
        let size = self.size();
        !((size >= limit.middle) & (size <= f64::MAX) | (size == 0.0))
    }

    #[inline(always)]
    fn has_sign(self, _: f64) -> bool {
        Ball::has_sign(self)
    }

    comparisons!(ball => ball.middle, 0.0);

    #[inline(always)]
    fn from_ball(ball: Ball) -> Self {
        ball
    }

    #[inline(always)]
    fn to_ball(self) -> Ball {
        self
    }
}

/// For programs that no scale makes whole. The bound on all lanes rules out an overflow,
/// so only draws have a limit, which is their greatest size.
impl Lane for f64 {
    const ZERO: Self = 0.0;

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        self + other
    }

    #[inline(always)]
    fn minus(self, other: Self) -> Self {
        self - other
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self * other
    }

    #[inline(always)]
    fn is_out_of_range(self, _: Self) -> bool {
        false
    }

    #[inline(always)]
    fn has_sign(self, margin: f64) -> bool {
        // `abs` is a call in a debug build.
        if cfg!(debug_assertions) {
            (self >= margin) | (self <= -margin)
        } else {
            self.abs() >= margin
        }
    }

    comparisons!(number => number, 0.0);

    #[inline(always)]
    fn from_ball(ball: Ball) -> Self {
        ball.middle
    }

    #[inline(always)]
    fn to_ball(self) -> Ball {
        Ball::exact(self)
    }
}
