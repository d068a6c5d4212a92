//! Compares the algebra with slow, plain arithmetic on seeded random inputs.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

fn meter() -> Meter {
    Meter::new(u64::MAX)
}

fn small() -> impl Strategy<Value = Rational> + Clone {
    (-6..=6_i64, 1..=3_i64).prop_map(|(n, d)| Rational::new(n, d))
}

/// Numbers on both sides of the limit of a machine word.
fn any_size() -> impl Strategy<Value = BigRational> {
    let whole = || {
        (-9..=9_i64, prop::sample::select(vec![0_u32, 31, 62, 63, 64, 130]), -2..=2_i64)
            .prop_map(|(a, shift, b)| (BigInt::from(a) << shift) + b)
    };
    (whole(), whole()).prop_filter_map("zero denominator", |(n, d)| {
        (d != 0.into()).then(|| BigRational::new(n, d))
    })
}

fn exact(value: &BigRational) -> Rational {
    value.to_string().parse().unwrap()
}

/// An interval with a point in it.
fn inhabited() -> impl Strategy<Value = (Interval, Rational)> + Clone {
    let lower_end = |point: &Rational, (distance, kind): (Rational, u8)| match kind {
        0 => LowerEnd::NONE,
        1 => LowerEnd::FINITE,
        2 if !distance.is_zero() => LowerEnd::at(point - distance.abs(), Contact::Open),
        _ => LowerEnd::at(point - distance.abs(), Contact::Closed),
    };
    (small(), (small(), 0..5_u8), (small(), 0..5_u8)).prop_map(move |(point, below, above)| {
        (
            Interval { lower: lower_end(&point, below), negated_upper: lower_end(&-&point, above) },
            point,
        )
    })
}

fn contains(interval: &Interval, value: Rational) -> bool {
    !interval.meet(&Interval::point(value)).is_empty()
}

fn polynomial() -> impl Strategy<Value = Polynomial<Rational>> {
    let term = (0..3_u32, 0..3_u32, small())
        .prop_map(|(i, j, c)| (Monomial::power(0, i).times(&Monomial::power(1, j)), c));
    prop::collection::vec(term, 0..5).prop_map(|terms| terms.into_iter().collect())
}

fn sequence() -> impl Strategy<Value = ExponentialPolynomial> {
    let base = prop::sample::select(vec![
        Rational::new(1, 2),
        Rational::ONE,
        Rational::new(3, 2),
        Rational::from(2),
    ]);
    prop::collection::vec((base, prop::collection::vec(small(), 1..4)), 0..4).prop_map(|terms| {
        let mut sum = ExponentialPolynomial::default();
        terms.into_iter().for_each(|(base, coefficients)| {
            sum.add_term(&base.into(), coefficients.into_iter().map(Scalar::from))
        });
        sum
    })
}

fn value(sequence: &ExponentialPolynomial, n: u64) -> Rational {
    sequence.at(n, &meter()).unwrap().as_rational().unwrap().clone()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn rationals_agree_with_big_rationals(a in any_size(), b in any_size()) {
        prop_assert_eq!(exact(&a) + exact(&b), exact(&(&a + &b)));
        prop_assert_eq!((exact(&a) - exact(&b)).to_string(), (&a - &b).to_string());
        prop_assert_eq!((exact(&a) * exact(&b)).to_string(), (&a * &b).to_string());
        prop_assert_eq!(exact(&a).cmp(&exact(&b)), a.cmp(&b));
        prop_assert_eq!(exact(&a).floor(), exact(&a.floor()));
        prop_assert_eq!(exact(&a).pow(3), exact(&a.pow(3)));
    }

    #[test]
    fn a_fraction_prints_as_a_big_rational(a in any_size()) {
        prop_assert_eq!(format!("{0:+} {0:012} {0:<12} {0:#}", exact(&a)), format!("{a:+} {a:012} {a:<12} {a:#}"));
    }

    #[test]
    fn a_fraction_rounds_to_the_nearest_float(a in any_size(), shift in -1300..1200_i32) {
        let scaled = a * BigRational::from_integer(2.into()).pow(shift);
        prop_assert_eq!(exact(&scaled).to_f64().to_bits(), scaled.to_f64().unwrap().to_bits());
    }

    #[test]
    fn dyadic_rounding_encloses_closely(a in any_size(), b in any_size(), exponent in -5..=5_i64) {
        let (a, b) = (exact(&a).abs(), exact(&b).abs() + Rational::new(1, 7));
        let power = b.pow(exponent.unsigned_abs() as u32);
        let truth = &a * if exponent < 0 { Rational::ONE / power } else { power } + &a;
        let [low, high] = [Rounding::Down, Rounding::Up].map(|side| {
            let base = if exponent < 0 { side.opposite() } else { side }.of(&b);
            side.to_rational(side.plus(side.times(side.of(&a), side.pow(base, exponent)), side.of(&a)))
        });
        prop_assert!(low <= truth && truth <= high);
        prop_assert!((high - low) * Rational::from(1_u64 << 56) <= truth);
    }

    #[test]
    fn interval_arithmetic_contains_the_result((a, x) in inhabited(), (b, y) in inhabited(), exponent in 0..5_u32) {
        prop_assert!(contains(&(&a + &b), &x + &y));
        prop_assert!(contains(&(&a * &b), &x * &y));
        prop_assert!(contains(&a.pow(exponent), x.pow(exponent)));
        prop_assert!(x.is_zero() || contains(&a.reciprocal(), Rational::ONE / x));
    }

    #[test]
    fn a_range_over_an_empty_box_is_harmless(p in polynomial(), (a, _) in inhabited(), (b, _) in inhabited(), x in small()) {
        let empty = Interval::between(x.clone(), x.min(Rational::ZERO), Contact::Open);
        prop_assert_eq!(empty.reciprocal(), Interval::ALL);
        let bounds = IntervalBox(vec![a.meet(&empty), b]);
        prop_assert!(bounds.range(&p.map_coefficients(|c| c.clone().into()), &Domain::default(), &meter()).is_ok());
    }

    #[test]
    fn a_range_contains_the_value(p in polynomial(), (a, x) in inhabited(), (b, y) in inhabited()) {
        let range = IntervalBox(vec![a, b]).range(&p.map_coefficients(|c| c.clone().into()), &Domain::default(), &meter()).unwrap();
        let point = [x, y];
        prop_assert!(contains(&range, p.evaluate(|symbol| &point[symbol])));
    }

    #[test]
    fn a_domain_contains_the_value(p in polynomial(), q in polynomial(), fact in polynomial(), x in small(), y in small()) {
        let point = [x.abs() + Rational::new(1, 5), y];
        let at = |p: &Polynomial<Rational>| p.evaluate(|symbol| &point[symbol]);
        let mut domain = Domain::default();
        domain.declare(ParameterKind::Positive);
        domain.declare(ParameterKind::Real);
        let fact = if at(&fact).is_positive() { fact } else if at(&fact).is_zero() { Polynomial::one() } else { -&fact };
        domain.assume_positive(&Scalar::from_polynomial(fact.clone()));
        prop_assert!(!domain.is_plainly_empty());
        let divisor = if at(&q).is_zero() { Polynomial::one() } else { q };
        let quotient = Scalar::from_polynomial(&p + &fact) * Scalar::from_polynomial(divisor.clone()).reciprocal().unwrap();
        let truth = (at(&p) + at(&fact)) / at(&divisor);
        prop_assert_eq!(quotient.bind(&point, &meter()).unwrap(), Some(truth.clone().into()));
        prop_assert!(contains(&domain.range(&quotient), truth));
    }

    #[test]
    fn solutions_satisfy_their_recurrences(forcing in sequence(), start in small(), factors in prop::collection::vec(0..5_i64, 1..4)) {
        let mut forcing = forcing;
        for factor in factors.into_iter().map(|factor| Rational::new(factor, 2)) {
            let solution = ExponentialPolynomial::solve(start.clone().into(), &factor.clone().into(), &forcing, &mut Vec::new(), &meter()).unwrap();
            prop_assert_eq!(value(&solution, 0), start.clone());
            for n in 0..8 {
                prop_assert_eq!(value(&solution, n + 1), &factor * value(&solution, n) + value(&forcing, n));
                prop_assert_eq!(value(&solution.advanced(&meter()).unwrap(), n), value(&solution, n + 1));
                prop_assert_eq!(value(&solution.times(&forcing, &meter()).unwrap(), n), value(&solution, n) * value(&forcing, n));
            }
            forcing = solution;
        }
    }

    #[test]
    fn the_first_violation_is_the_first(sequence in sequence(), strict: bool) {
        let violates = |n: &u64| value(&sequence, *n).is_negative() || (strict && value(&sequence, *n).is_zero());
        prop_assert_eq!(sequence.first_violation(strict, &meter()).unwrap(), (0..100).find(violates));
    }
}

#[test]
fn the_enclosure_of_the_rayleigh_mean_squares_to_half_pi() {
    // Machin's formula, whose series alternate, so that 40 terms leave an error below 5^-80.
    let arctan = |inverse: i64| -> Rational {
        (0..40)
            .map(|k| {
                Rational::new(1 - 2 * (k % 2), 2 * k + 1)
                    * Rational::new(1, inverse).pow(2 * k as u32 + 1)
            })
            .sum()
    };
    let half_pi = arctan(5) * Rational::from(8) - arctan(239) * Rational::from(2);
    let error = Rational::new(1, 10).pow(50);
    let square = Domain::default().parameter_range(SQRT_HALF_PI).pow(2);
    assert!(contains(&square, &half_pi - &error) && contains(&square, half_pi + error));
}

#[test]
fn signs_follow_from_assumptions() {
    let mut domain = Domain::default();
    let [p, q] = [(); 2].map(|()| Scalar::parameter(domain.declare(ParameterKind::Positive)));
    assert!(!domain.is_positive(&(Scalar::ONE - &p)));
    domain.assume_positive(&(Scalar::ONE - &p - &q));
    assert!(domain.is_positive(&(Scalar::ONE - &p)));
    assert!(domain.is_positive(&(&p - &p * &p)));
    assert!(domain.is_non_negative(&((&p - &q) * (&p - &q))));
    assert!(!domain.is_positive(&((&p - &q) * (&p - &q))));
    assert!(!domain.is_non_negative(&(&p - &q)));
}

#[test]
fn numbers_are_read_exactly_or_refused() {
    let read = |text: &str| text.parse::<Rational>();
    assert_eq!(read("-1_000.5e-1"), Ok(Rational::new(-2001, 20)));
    assert_eq!(read("0.1/3"), Ok(Rational::new(1, 30)));
    assert_eq!(read("1/0"), Err(ParseRationalError::ZeroDenominator));
    assert_eq!(read("0,5"), Err(ParseRationalError::Malformed));
    assert!(matches!(read("1e999999999"), Err(ParseRationalError::TooManyDigits { .. })));
}

#[test]
fn floats_are_exact_fractions_and_a_tie_between_two_goes_to_the_even_one() {
    let value = |bits: u64| match f64::from_bits(bits) {
        f64::INFINITY => Rational::from(2).pow(1024),
        float => Rational::from_f64(float).unwrap(),
    };
    for exponent in [0, 1, 2, 3, 500, 1022, 1023, 1075, 1076, 1085, 1086, 1087, 2045, 2046] {
        for mantissa in [0, 1, 2, 0x5_5555_5555_5555, (1 << 52) - 2, (1 << 52) - 1] {
            let bits = exponent << 52 | mantissa;
            let float = f64::from_bits(bits);
            let expected = exact(&BigRational::from_float(-float).unwrap());
            assert_eq!(Rational::from_f64(-float), Some(expected));

            let (low, gap) = (value(bits), value(bits + 1) - value(bits));
            let (tie, nudge) = (&low + &gap / Rational::from(2), gap / Rational::from(3).pow(80));
            assert_eq!(low.to_f64().to_bits(), bits);
            assert_eq!((&tie - &nudge).to_f64().to_bits(), bits);
            assert_eq!(tie.to_f64().to_bits(), bits + bits % 2);
            assert_eq!((-(tie + nudge)).to_f64(), -f64::from_bits(bits + 1));
        }
    }
    assert_eq!([f64::NAN, f64::INFINITY].map(Rational::from_f64), [None, None]);
}
