//! Encloses `sqrt`, `exp` and `ln` of a fraction between two fractions, to any number of bits.
//! These values are mostly irrational, so an exact analysis can only bound them.
//!
//! All arithmetic is on whole numbers that stand for multiples of `2^-places`. Each operation on a
//! lower end rounds down, and each on an upper end rounds up, so the ends are right whatever the
//! precision is. The precision then rises until they are close enough.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::{Contact, Interval, LowerEnd, Rational};

/// The most bits of precision that can be asked for.
pub const MAX_PRECISION: u32 = 1 << 14;
/// The most bits in the numerator or the denominator of an argument.
pub const MAX_ARGUMENT_BITS: u64 = 1 << 17;
/// The greatest size of an argument of `exp`. The result then has under [`MAX_ARGUMENT_BITS`] bits.
pub const MAX_EXP_ARGUMENT: i64 = 1 << 16;
/// The bits of an irrational end of an image.
const IMAGE_BITS: u32 = 24;
/// In an image, an argument of `exp` counts as infinite beyond this size.
const MAX_IMAGE_EXPONENT: i64 = 1 << 10;

/// A function whose values are mostly irrational. Each rises strictly on its domain, so the ends of
/// an interval of arguments give the ends of its image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Elementary {
    /// The square root, of a number that is at least 0.
    Sqrt,
    /// The exponential function.
    Exp,
    /// The natural logarithm, of a number above 0.
    Ln,
}

impl Elementary {
    /// How it is written.
    pub fn name(self) -> &'static str {
        match self {
            Self::Sqrt => "sqrt",
            Self::Exp => "exp",
            Self::Ln => "ln",
        }
    }

    /// Whether `argument` is in its domain.
    pub fn admits(self, argument: &Rational) -> bool {
        match self {
            Self::Sqrt => !argument.is_negative(),
            Self::Exp => true,
            Self::Ln => argument.is_positive(),
        }
    }

    /// The value at `argument`, exactly if that is rational.
    ///
    /// By Lindemann's theorem, `exp(0)` and `ln(1)` are the only such values of those two. A
    /// fraction in lowest terms is a square only if both of its parts are.
    pub fn exact(self, argument: &Rational) -> Option<Rational> {
        match self {
            Self::Sqrt if argument.is_negative() => None,
            Self::Sqrt => {
                let root =
                    |square: &BigInt| Some(square.sqrt()).filter(|root| root * root == *square);
                let fraction = argument.big();
                Some(Rational::from_reduced(root(fraction.numer())?, root(fraction.denom())?))
            }
            Self::Exp => argument.is_zero().then_some(Rational::ONE),
            Self::Ln => argument.is_one().then_some(Rational::ZERO),
        }
    }

    /// Encloses the values at those `arguments` that are in the domain. Each function rises strictly,
    /// so an end that is never reached gives another such.
    pub fn image(self, arguments: &Interval) -> Interval {
        let end = |end: &LowerEnd, is_upper: bool| {
            let mut value = end.value.clone()?;
            if self == Self::Exp {
                (value >= (-MAX_IMAGE_EXPONENT).into()).then_some(())?;
                value = value.min(MAX_IMAGE_EXPONENT.into());
            }
            let value = match is_upper {
                true => -self.enclose(&-value, IMAGE_BITS)?.1,
                false => self.enclose(&value, IMAGE_BITS)?.0,
            };
            Some(LowerEnd::at(value, end.contact.min(Contact::Open)))
        };
        let range = Interval {
            lower: end(&arguments.lower, false).unwrap_or(LowerEnd::NONE),
            negated_upper: end(&arguments.negated_upper, true).unwrap_or(LowerEnd::NONE),
        };
        match self {
            Self::Sqrt => range.meet(&Interval::NON_NEGATIVE),
            Self::Exp => range.meet(&Interval::POSITIVE),
            Self::Ln => range,
        }
    }

    /// A lower and an upper end for the value at `argument`, which differ by at most `2^-bits`
    /// times the size of either. So both have the sign of the value.
    ///
    /// The ends are equal if the value is rational. Otherwise it lies strictly between them, and
    /// each is a whole number of about `bits` bits times a power of 2. The result is `None` outside
    /// the domain, and past the limits of this module.
    pub fn enclose(self, argument: &Rational, bits: u32) -> Option<(Rational, Rational)> {
        if !self.admits(argument)
            || bits > MAX_PRECISION
            || argument.bits() > MAX_ARGUMENT_BITS
            || (self == Self::Exp && argument.abs() > MAX_EXP_ARGUMENT.into())
        {
            return None;
        }
        if let Some(value) = self.exact(argument) {
            return Some((value.clone(), value));
        }
        let (fraction, bits) = (argument.big(), u64::from(bits));
        let (above, below) = (fraction.numer(), fraction.denom());
        // The value is not 0, so the relative width tends to 0 as the precision rises. Shortening
        // adds at most a quarter of the allowed width to each end, and so the loop ends.
        let mut precision = bits + 24;
        loop {
            let ends = match self {
                Self::Sqrt => sqrt(above, below, precision),
                Self::Exp if above.is_positive() => exp(above, below, precision),
                Self::Exp => exp(&-above, below, precision).reciprocal(precision),
                Self::Ln if above > below => ln(above, below, precision),
                Self::Ln => ln(below, above, precision).negated(),
            };
            let Ends { low, high, places } = ends.shortened(bits + 4);
            if (&high - &low) << bits <= low.abs().min(high.abs()) {
                return Some((fraction_of(low, places), fraction_of(high, places)));
            }
            precision *= 2;
        }
    }
}

/// The numbers from `low/2^places` to `high/2^places`.
struct Ends {
    low: BigInt,
    high: BigInt,
    places: u64,
}

impl Ends {
    /// Encloses `above/below`.
    fn quotient(above: &BigInt, below: &BigInt, places: u64) -> Self {
        let low = (above << places).div_floor(below);
        Self { high: &low + 1, low, places }
    }

    /// The product of two numbers that are at least 0, with the same places.
    fn times(&self, other: &Self) -> Self {
        let places = self.places;
        let high = shifted_up(&self.high * &other.high, places);
        Self { low: (&self.low * &other.low) >> places, high, places }
    }

    fn over(&self, divisor: u64) -> Self {
        let divisor = BigInt::from(divisor);
        let (low, high) = (self.low.div_floor(&divisor), self.high.div_ceil(&divisor));
        Self { low, high, places: self.places }
    }

    fn add(&mut self, other: &Self) {
        self.low += &other.low;
        self.high += &other.high;
    }

    fn negated(self) -> Self {
        Self { low: -self.high, high: -self.low, places: self.places }
    }

    /// One over a number whose lower end is at least 1, with `precision` significant bits.
    fn reciprocal(self, precision: u64) -> Self {
        let shift = self.high.bits() + precision;
        let dividend = BigInt::one() << shift;
        let (low, high) = (dividend.div_floor(&self.high), dividend.div_ceil(&self.low));
        Self { low, high, places: shift - self.places }
    }

    /// Wider ends, of which the smaller in size has only `bits` significant bits.
    fn shortened(self, bits: u64) -> Self {
        let excess = self.low.bits().min(self.high.bits()).saturating_sub(bits);
        let (low, high) = (self.low >> excess, shifted_up(self.high, excess));
        Self { low: low << excess, high: high << excess, places: self.places }
    }
}

/// `value/2^places`, rounded up. The operator `>>` rounds down, also below 0.
fn shifted_up(value: BigInt, places: u64) -> BigInt {
    -(-value >> places)
}

fn fraction_of(value: BigInt, places: u64) -> Rational {
    let shared = value.trailing_zeros().map_or(places, |zeros| zeros.min(places));
    Rational::from_reduced(value >> shared, BigInt::one() << (places - shared))
}

/// The root of `x = above/below`, which is above 0.
///
/// For a whole `s`, `s² ≤ y` holds exactly if `s² ≤ floor(y)`. So the whole root `s` of
/// `floor(x·4^places)` has `s ≤ sqrt(x)·2^places < s + 1`.
fn sqrt(above: &BigInt, below: &BigInt, precision: u64) -> Ends {
    let places = precision + below.bits().div_ceil(2);
    let low = ((above << (2 * places)) / below).sqrt();
    Ends { high: &low + 1, low, places }
}

/// `exp(x)` for `x = above/below > 0`, as `exp(r)` squared `halvings` times, with `r = x/2^halvings`.
///
/// All terms of the series of `exp(r)` are positive, so each partial sum is a lower end. Since
/// `r < 1/2`, each term is under half of the one before, and all later terms together are below the
/// last that was added.
fn exp(above: &BigInt, below: &BigInt, precision: u64) -> Ends {
    // The size of `x` is below `2^size`. More halvings make the series shorter.
    let size = (above.bits() + 1).saturating_sub(below.bits());
    let halvings = size + 1 + precision.isqrt();
    // Each squaring doubles the relative error.
    let places = precision + halvings;
    let reduced = Ends::quotient(above, &(below << halvings), places);
    let unit = || Ends { low: BigInt::one() << places, high: BigInt::one() << places, places };
    let (mut sum, mut term, mut order) = (unit(), unit(), 0);
    while term.high > BigInt::one() {
        order += 1;
        term = term.times(&reduced).over(order);
        sum.add(&term);
    }
    sum.high += term.high;
    for _ in 0..halvings {
        sum = sum.times(&sum);
    }
    sum
}

/// `ln(x)` for `x = above/below > 1`, as `k·ln(2) + ln(y)` with `x = 2^k·y` and `1 ≤ y < 2`.
///
/// `ln(y)` is `2·atanh((y - 1)/(y + 1))`, and `ln(2)` is `2·atanh(1/3)`.
fn ln(above: &BigInt, below: &BigInt, precision: u64) -> Ends {
    let mut doublings = above.bits() - below.bits();
    if *above < below << doublings {
        doublings -= 1;
    }
    let below = below << doublings;
    let (difference, total) = (above - &below, above + &below);
    // Near 1 the value is tiny, and its significant bits start late.
    let places = precision + if doublings == 0 { total.bits() - difference.bits() } else { 0 };
    let mut half = atanh(&difference, &total, places);
    if doublings > 0 {
        let Ends { low, high, .. } = atanh(&BigInt::one(), &BigInt::from(3), places);
        half.add(&Ends { low: low * doublings, high: high * doublings, places });
    }
    Ends { places: places - 1, ..half }
}

/// `atanh(z) = z + z³/3 + z⁵/5 + …`, for `z = above/below` from 0 to 1/3.
///
/// No term is negative, so each partial sum is a lower end. The terms from `z^n/n` on sum to at most
/// `z^n/(1 - z²)`, which is at most `2·z^n`.
fn atanh(above: &BigInt, below: &BigInt, places: u64) -> Ends {
    let mut power = Ends::quotient(above, below, places);
    let square = power.times(&power);
    let (mut sum, mut order) = (Ends { low: BigInt::zero(), high: BigInt::zero(), places }, 1);
    while power.high > BigInt::one() {
        sum.add(&power.over(order));
        power = power.times(&square);
        order += 2;
    }
    sum.high += power.high * 2;
    sum
}

#[cfg(test)]
mod tests {
    use super::Elementary::{Exp, Ln, Sqrt};
    use super::*;

    fn number(text: &str) -> Rational {
        text.parse().unwrap()
    }

    /// Fractions of many sizes, with some very close to 1 and to powers of 2.
    fn arguments() -> Vec<Rational> {
        let mut arguments: Vec<Rational> =
            (1..40).map(|k| Rational::new(k * k * k + 1, 7 * (41 - k))).collect();
        for text in ["1e-40", "1e-3", "1/3", "2", "1024", "1/1024", "3"] {
            let tiny = number("1e-60");
            arguments.extend([number(text), number(text) + &tiny, number(text) - tiny]);
        }
        arguments.extend([number("1e-50") + Rational::ONE, Rational::ONE - number("1e-50")]);
        arguments
    }

    #[test]
    fn known_digits_are_met() {
        for (function, argument, digits) in [
            (Sqrt, "2", "1.414213562373095048801688724209698078569671875376948"),
            (Sqrt, "1e-7", "0.0003162277660168379331998893544432718533719555139325217"),
            (Exp, "1", "2.718281828459045235360287471352662497757247093699960"),
            (Exp, "-0.5", "0.6065306597126334236037995349911804534419181354871870"),
            (Exp, "100", "26881171418161354484126255515800135873611118.77374192"),
            (Exp, "-700", "9.859676543759770856705372947849465105115600181400942e-305"),
            (Ln, "2", "0.6931471805599453094172321214581765680755001343602553"),
            (Ln, "10", "2.302585092994045684017991454684364207601101488628773"),
            (Ln, "0.999", "-0.001000500333583533500142982254068344960755205250434409"),
            (Ln, "1e-30", "-69.07755278982137052053974364053092622803304465886319"),
        ] {
            let (low, high) = function.enclose(&number(argument), 200).unwrap();
            let error = number(digits).abs() * number("1e-49");
            assert!(number(digits) - &error < low && high < number(digits) + error, "{digits}");
        }
    }

    #[test]
    fn the_ends_are_as_close_as_asked_and_hold_the_closer_ones() {
        for function in [Sqrt, Exp, Ln] {
            for argument in arguments() {
                let (least, most) = function.enclose(&argument, 400).unwrap();
                for bits in [0, 1, 7, 53, 130] {
                    let (low, high) = function.enclose(&argument, bits).unwrap();
                    assert!(low <= least && least <= most && most <= high, "{argument}");
                    let width = (&high - &low) * Rational::from(2).pow(bits);
                    assert!(width <= low.abs().min(high.abs()), "{function:?} {argument} {bits}");
                }
            }
        }
    }

    /// Checks the ends before they are shortened, where one wrong rounding is not hidden.
    #[test]
    fn the_ends_are_right_at_a_low_precision() {
        for argument in arguments() {
            let fraction = argument.big();
            let (above, below) = (fraction.numer(), fraction.denom());
            for function in [Sqrt, Exp, Ln] {
                let (least, most) = function.enclose(&argument, 400).unwrap();
                for precision in 4..12 {
                    let Ends { low, high, places } = match function {
                        Sqrt => sqrt(above, below, precision),
                        Exp => exp(above, below, precision),
                        Ln if above > below => ln(above, below, precision),
                        Ln => ln(below, above, precision).negated(),
                    };
                    assert!(fraction_of(low, places) <= most, "{function:?} {argument}");
                    assert!(least <= fraction_of(high, places), "{function:?} {argument}");
                }
            }
        }
    }

    #[test]
    fn the_functions_undo_each_other() {
        for argument in arguments() {
            let (low, high) = Sqrt.enclose(&argument, 90).unwrap();
            assert!(low.pow(2) <= argument && argument <= high.pow(2), "{argument}");

            let (low, high) = Ln.enclose(&argument, 60).unwrap();
            assert!(Exp.enclose(&low, 600).unwrap().1 < argument, "{argument}");
            assert!(Exp.enclose(&high, 600).unwrap().0 > argument, "{argument}");

            let (rising, falling) = (Exp.enclose(&argument, 70), Exp.enclose(&-&argument, 70));
            let ((a, b), (c, d)) = (rising.unwrap(), falling.unwrap());
            assert!(a * c < Rational::ONE && Rational::ONE < b * d, "{argument}");
        }
    }

    #[test]
    fn rational_values_are_exact() {
        for (function, argument, value) in [
            (Sqrt, "9/4", "3/2"),
            (Sqrt, "0", "0"),
            (Sqrt, "1e80", "1e40"),
            (Exp, "0", "1"),
            (Ln, "1", "0"),
        ] {
            assert_eq!(
                function.enclose(&number(argument), 9),
                Some((number(value), number(value)))
            );
        }
        assert_eq!(Sqrt.exact(&number("4/3")), None);
    }

    #[test]
    fn domains_and_limits_are_kept() {
        for (function, argument) in
            [(Sqrt, "-4"), (Ln, "0"), (Ln, "-1"), (Exp, "1e100"), (Exp, "-65537")]
        {
            assert_eq!(function.enclose(&number(argument), 9), None);
        }
        assert_eq!(Sqrt.enclose(&number("2"), MAX_PRECISION + 1), None);
        assert_eq!(Ln.enclose(&Rational::from(2).pow(1 << 17), 9), None);
        let (largest, _) = Exp.enclose(&MAX_EXP_ARGUMENT.into(), 9).unwrap();
        assert!(Ln.enclose(&largest, 30).unwrap().1 > (MAX_EXP_ARGUMENT - 1).into());
    }
}
