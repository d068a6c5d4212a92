//! The numbers that lanes hold.

use crate::simulation::number::Ball;

/// What a kernel needs of a number.
///
/// Arithmetic is right as long as no variable [`escapes`](Self::escapes), and comparisons are
/// right for a number that [`has_sign`](Self::has_sign).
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
    fn escapes(self, limit: Self) -> bool;
    /// Whether comparisons with 0 can be trusted. A number without an error bound of its own is
    /// exact or less than `margin` from the truth.
    fn has_sign(self, margin: f64) -> bool;
    /// `> 0`
    fn positive(self) -> bool;
    /// `>= 0`
    fn non_negative(self) -> bool;
    /// `!= 0`
    fn non_zero(self) -> bool;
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

/// Whole numbers, whose limit is a power of two.
macro_rules! whole_lanes {
    ($($whole:ty),*) => {$(
        impl Lane for $whole {
            const ZERO: Self = 0;

            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }

            #[inline(always)]
            fn times(self, other: Self) -> Self {
                self.wrapping_mul(other)
            }

            #[inline(always)]
            fn escapes(self, limit: Self) -> bool {
                self.wrapping_add(limit) & limit.wrapping_mul(-2) != 0
            }

            #[inline(always)]
            fn has_sign(self, _: f64) -> bool {
                true
            }

            comparisons!(number => number, 0);
        }
    )*};
}

whole_lanes!(i32, i64);

/// The limit is the least size other than 0.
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
    fn escapes(self, limit: Self) -> bool {
        let size = self.size();
        !((size >= limit.middle) & (size <= f64::MAX) | (size == 0.0))
    }

    #[inline(always)]
    fn has_sign(self, _: f64) -> bool {
        Ball::has_sign(self)
    }

    comparisons!(ball => ball.middle, 0.0);
}

/// For loops with continuous draws. The limit is the greatest size.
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
    fn escapes(self, limit: Self) -> bool {
        let is_within = self.abs() <= limit;
        !is_within
    }

    #[inline(always)]
    fn has_sign(self, margin: f64) -> bool {
        self.abs() >= margin
    }

    comparisons!(number => number, 0.0);
}
