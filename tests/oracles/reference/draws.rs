//! The thirteen distributions, as finite lists of weighted values.

use num_traits::{One, Signed, ToPrimitive, Zero};

use super::{Number, number, whole};

/// Values with their weights, which sum to 1.
pub type Weighted<T> = Vec<(T, Number)>;

/// The highest moment that [`Infinite::Quadrature`] gets right.
pub const QUADRATURE_DEGREE: i64 = 4;

/// What stands in for a draw with infinitely many values.
#[derive(Clone, Copy, PartialEq)]
pub enum Infinite {
    /// Nothing, so that all probabilities are exact.
    Refuse,
    /// Points whose weights, some of them negative, give the right low moments.
    Quadrature,
    /// A few points inside the support, with weights that mean nothing.
    Points,
}

/// The law of `RV(name, arguments…)`, unless `infinite` cannot stand in for it.
pub fn law(name: &str, arguments: &[Number], infinite: Infinite) -> Option<Weighted<Number>> {
    let (zero, one) = (Number::zero(), Number::one());
    let small = |value: &Number| value.to_i64().expect("a count");
    let counts = |first: i64, last: i64, mass: &dyn Fn(i64) -> Number| {
        let masses = (first..=last).map(|k| (whole(k), mass(k)));
        Some(masses.filter(|(_, mass)| !mass.is_zero()).collect())
    };
    let scaled = |location: &Number, scale: &Number, points, moment: &dyn Fn(i64) -> Number| {
        let standard = match infinite {
            _ if scale.is_zero() => vec![(Number::zero(), Number::one())],
            Infinite::Refuse => return None,
            Infinite::Quadrature => quadrature(moment),
            Infinite::Points => equally_likely(points),
        };
        Some(
            standard
                .into_iter()
                .map(|(value, weight)| (location + scale * value, weight))
                .collect(),
        )
    };
    let if_even = |k: i64, value: Number| if k % 2 == 0 { value } else { Number::zero() };
    match (name, arguments) {
        ("bernoulli", [p]) => law("binomial", &[one, p.clone()], infinite),
        ("binomial", [n, p]) => counts(0, small(n), &|k| {
            choose(small(n), k) * p.pow(k as i32) * (&one - p).pow((small(n) - k) as i32)
        }),
        ("discrete_uniform", [a, b]) => counts(small(a), small(b), &|_| (b - a + &one).recip()),
        ("hypergeometric", [all, good, taken]) => {
            let [all, good, taken] = [all, good, taken].map(small);
            counts(0, taken, &|k| {
                choose(good, k) * choose(all - good, taken - k) / choose(all, taken)
            })
        }
        ("geometric", [p]) => {
            let scale = whole(i64::from(!p.is_one()));
            scaled(&zero, &scale, ["0", "1", "7"], &|k| geometric_moment(p, k))
        }
        ("uniform", [a, b]) => scaled(a, &(b - a), UNIT, &|k| whole(k + 1).recip()),
        ("beta", [a, b]) => scaled(&zero, &one, UNIT, &|k| rising(a, k) / rising(&(a + b), k)),
        ("gauss", [mean, variance]) => scaled(mean, &variance.signum(), REAL, &|k| {
            if_even(k, rising(&number("1/2"), k / 2) * (variance * whole(2)).pow(k as i32 / 2))
        }),
        ("laplace", [mean, scale]) => scaled(mean, scale, REAL, &|k| if_even(k, rising(&one, k))),
        ("gamma", [shape, scale]) => scaled(&zero, scale, POSITIVE, &|k| rising(shape, k)),
        ("exponential", [rate]) => law("gamma", &[one, rate.recip()], infinite),
        ("chi-squared", [k]) => law("gamma", &[k / whole(2), whole(2)], infinite),
        // Its odd moments are irrational.
        ("rayleigh", [_]) if infinite == Infinite::Quadrature => None,
        ("rayleigh", [scale]) => law("gamma", &[one, scale.clone()], infinite),
        _ => panic!("unknown draw `{name}`"),
    }
}

const UNIT: [&str; 3] = ["1/32", "17/32", "31/32"];
const POSITIVE: [&str; 3] = ["1/32", "9/8", "25/2"];
const REAL: [&str; 3] = ["-23/2", "1/8", "25/2"];

fn equally_likely(points: [&str; 3]) -> Weighted<Number> {
    points.map(|point| (number(point), number("1/3"))).into()
}

/// Weights each of the points 0, 1, … by the mean of its Lagrange polynomial.
fn quadrature(moment: &dyn Fn(i64) -> Number) -> Weighted<Number> {
    let moments: Vec<Number> = (0..=QUADRATURE_DEGREE).map(moment).collect();
    let weight = |point: i64| {
        // Entry k is the mean of X^k times the factors so far.
        let mut means = moments.clone();
        for other in (0..=QUADRATURE_DEGREE).filter(|other| *other != point) {
            let times_factor = |m: &[Number]| (&m[1] - &m[0] * whole(other)) / whole(point - other);
            means = means.windows(2).map(times_factor).collect();
        }
        means.remove(0)
    };
    (0..=QUADRATURE_DEGREE).map(|point| (whole(point), weight(point))).collect()
}

/// The draw is 0 with probability `p`, and otherwise one more than a copy of itself.
fn geometric_moment(p: &Number, k: i64) -> Number {
    let lower: Number = (0..k).map(|j| choose(k, j) * geometric_moment(p, j)).sum();
    if k == 0 { Number::one() } else { (Number::one() - p) / p * lower }
}

fn rising(first: &Number, factors: i64) -> Number {
    (0..factors).map(|j| first + whole(j)).product()
}

fn choose(n: i64, k: i64) -> Number {
    rising(&whole(n - k + 1), k) / rising(&Number::one(), k)
}
