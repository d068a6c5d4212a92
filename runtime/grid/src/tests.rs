//! Compares the enclosures of series, tails and shares of a cube with closed forms.

use super::noise::NoiseCache;
use super::slab::share_above;
use prob_loop_model::algebra::{FloatInterval, Rational};
use prob_loop_model::checked::Distribution;

#[track_caller]
fn assert_encloses(found: FloatInterval, truth: f64) {
    let slack = 1e-14 * truth.abs();
    assert!(found.low <= truth + slack && truth - slack <= found.high, "{found:?} lacks {truth}");
    assert!(found.high - found.low < 1e-10 * (1.0 + truth.abs()), "{found:?} is wide");
}

#[test]
fn the_series_enclose_the_library_functions() {
    for x in [1e-9, 0.3, 1.0, 2.0, 37.5, 650.0] {
        assert_encloses(FloatInterval::exact(x).exp(), f64::exp(x));
        assert_encloses(FloatInterval::exact(-x).exp(), f64::exp(-x));
        assert_encloses(FloatInterval::exact(x).ln(), f64::ln(x));
    }
}

#[test]
fn tails_have_their_closed_forms() {
    let (third, e) = (Rational::new(1, 3), |x: f64| x.exp());
    // The standard normal tail at 1, and its density there.
    let (tail, density) = (0.158_655_253_931_457_05, 0.241_970_724_519_143_37);
    for (law, factor, point, mass, excess) in [
        (Distribution::Uniform, 2, third.clone(), 5.0 / 6.0, 25.0 / 36.0),
        (Distribution::Uniform, -1, -&third, 1.0 / 3.0, 1.0 / 18.0),
        (Distribution::Normal { variance: 4.into() }, 1, 2.into(), tail, 2.0 * (density - tail)),
        (
            Distribution::Normal { variance: 1.into() },
            -1,
            (-1).into(),
            1.0 - tail,
            1.0 + density - tail,
        ),
        (Distribution::Laplace, 1, (-2).into(), 1.0 - e(-2.0) / 2.0, 2.0 + e(-2.0) / 2.0),
        (Distribution::Rayleigh, 1, 1.into(), e(-0.5), std::f64::consts::TAU.sqrt() * tail),
        (Distribution::Gamma { shape: 1.into() }, 3, 6.into(), e(-2.0), 3.0 * e(-2.0)),
        (Distribution::Gamma { shape: 2.into() }, 1, 3.into(), 4.0 * e(-3.0), 5.0 * e(-3.0)),
        (Distribution::Gamma { shape: 2.into() }, 1, 70.into(), 71.0 * e(-70.0), 72.0 * e(-70.0)),
        (Distribution::Beta { a: 2.into(), b: 1.into() }, 1, third.clone(), 8.0 / 9.0, 28.0 / 81.0),
        (Distribution::Beta { a: 1.into(), b: 3.into() }, 3, 2.into(), 1.0 / 27.0, 1.0 / 108.0),
    ] {
        let found = NoiseCache::default().get(&law, &factor.into()).unwrap().above(&point);
        assert_encloses(found.mass, mass);
        assert_encloses(found.excess, excess);
    }
}

#[test]
fn logarithms_of_long_fractions_are_enclosed() {
    assert_encloses(
        FloatInterval::ln_of(&Rational::new(2, 3).pow(5000)),
        5000.0 * f64::ln(2.0 / 3.0),
    );
}

#[test]
fn a_plane_cuts_its_share_from_a_cube() {
    for (centre, slopes, share) in [
        (0.0, &[1.0, -2.0, 3.0][..], 0.5),
        (-0.5, &[1.0, 1.0, 1.0], 1.0 / 6.0),
        (0.25, &[1.0, 0.0], 0.75),
        (1.0, &[-2.0, 1.0], 1.0 - 1.0 / 16.0),
        (-2.0, &[1.0, 1.0], 0.0),
    ] {
        assert_encloses(share_above(FloatInterval::exact(centre), slopes), share);
    }
    // An axis that is left out still counts: it cuts off a corner.
    let nearly_flat = share_above(FloatInterval::exact(0.5), &[1.0, 1e-3]);
    assert!(nearly_flat.low <= 1.0 - 1e-3 / 8.0 && nearly_flat.high == 1.0);
}
