//! The *envelope* of an unknown: the crude bounds that hold on all of its space.

use std::cell::Cell;

use super::basis::enclosure;
use super::evaluation::Formula;
use super::mesh::Rect;
use crate::symbolic::{Decay, Majorants, Network, Outline, Poly, absolute};
use prob_loop_model::algebra::{FloatInterval, Interval, Meter, Metered, Symbol};
use prob_loop_model::collections::SortedMap;

/// No bound is larger, which keeps all arithmetic on bounds finite.
pub const LARGEST: f64 = 1e100;
/// An end that is missing is taken to be this at first.
const FIRST_GUESS: f64 = 1024.0;

pub struct Envelopes {
    /// Holds every unknown.
    range: FloatInterval,
    /// For each unknown, a bound on its size in terms of the sizes of the axes.
    sizes: Vec<Option<Formula>>,
    /// For each unknown, the logarithm of an upper bound, as a linear function of the axes.
    exponents: Vec<Formula>,
    /// Stands for an end that is missing. Bounds on that side then only guide the refinement.
    guess: f64,
    /// For each side, whether an end was missing.
    is_guessed: [Cell<bool>; 2],
}

impl Envelopes {
    /// `range` includes 0.
    pub fn new(
        outline: &Outline,
        network: &Network,
        range: &Interval,
        majorants: Option<&Majorants>,
        meter: &Meter,
    ) -> Metered<Self> {
        let mut sizes = Vec::new();
        for unknown in &network.unknowns {
            let space = &network.spaces[unknown.space];
            let Some(majorant) = majorants.and_then(|all| all.get(&space.location)) else {
                sizes.push(None);
                continue;
            };
            let size =
                outline.plan.counters.collect(majorant).remove(&unknown.power).unwrap_or_default();
            let values: SortedMap<_, _> =
                unknown.values.iter().map(|(pivot, value)| (*pivot, absolute(value))).collect();
            let size = size.substitute(|pivot| values.get(&pivot), meter)?;
            sizes.push(Some(on_axes(&size, &space.axes)));
        }
        Ok(Self {
            range: enclosure(range),
            sizes,
            exponents: Vec::new(),
            guess: FIRST_GUESS,
            is_guessed: Default::default(),
        })
    }

    pub fn with_decay(mut self, network: &Network, decay: &Decay, meter: &Meter) -> Metered<Self> {
        for unknown in &network.unknowns {
            let space = &network.spaces[unknown.space];
            let form = decay.forms[&space.location]
                .substitute(|pivot| unknown.values.get(&pivot), meter)?;
            let Formula(mut terms) = on_axes(&form, &space.axes);
            terms
                .iter_mut()
                .for_each(|(factor, _)| *factor = -(*factor * FloatInterval::exact(decay.rate)));
            terms.push((
                FloatInterval::exact(decay.factors[&space.location].max(1e-200)).ln(),
                Vec::new(),
            ));
            self.exponents.push(Formula(terms));
        }
        Ok(self)
    }

    /// Whether every end on `side` so far was proved.
    pub fn is_proved(&self, side: usize) -> bool {
        !self.is_guessed[side].get()
    }

    /// What stands for the missing ends, if there were any.
    pub fn guess(&self) -> Option<f64> {
        (!self.is_proved(0) || !self.is_proved(1)).then_some(self.guess)
    }

    pub fn raise_guess(&mut self) {
        self.guess = (16.0 * self.guess).min(LARGEST);
    }

    #[inline]
    pub fn on(&self, unknown: usize, rect: &Rect) -> FloatInterval {
        let range = match self.sizes[unknown] {
            None if self.range.high - self.range.low < LARGEST => self.range,
            _ => self.of_share(unknown, rect, 1.0),
        };
        let Some(exponent) = self.exponents.get(unknown) else { return range };
        let decayed =
            FloatInterval::exact(value(exponent, &|axis| rect[axis]).high.max(-300.0)).exp().high;
        FloatInterval { high: range.high.min(decayed), ..range }
    }

    /// Bounds what some values of the first draw add, whose probability is at most `mass`.
    pub fn of_share(&self, unknown: usize, rect: &Rect, mass: f64) -> FloatInterval {
        let mass = FloatInterval::exact(mass);
        let mut range = if mass == FloatInterval::ONE { self.range } else { self.range * mass };
        if let Some(size) = &self.sizes[unknown] {
            let size = (value(size, &|axis| FloatInterval::exact(rect[axis].either_way().high))
                * mass.sqrt())
            .high;
            range = FloatInterval { low: range.low.max(-size), high: range.high.min(size) };
        }
        let end = |side: usize, end: f64| {
            self.is_guessed[side].set(self.is_guessed[side].get() || end > LARGEST);
            if end > LARGEST { self.guess * mass.high } else { end }
        };
        FloatInterval { low: -end(1, -range.low), high: end(0, range.high) }
    }
}

fn on_axes(polynomial: &Poly, axes: &[Symbol]) -> Formula {
    Formula::new(polynomial, &|symbol| {
        axes.iter().position(|axis| *axis == symbol).expect("it is an axis")
    })
}

fn value(Formula(terms): &Formula, axis: &dyn Fn(usize) -> FloatInterval) -> FloatInterval {
    let mut sum = FloatInterval::ZERO;
    for (factor, powers) in terms {
        let power = |&(index, power): &(usize, u32)| {
            if power == 1 { axis(index) } else { axis(index).pow(power) }
        };
        sum = sum + powers.iter().fold(*factor, |product, next| product * power(next));
    }
    sum
}
