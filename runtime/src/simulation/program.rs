//! A loop without parameters, ready to run.

use std::sync::Arc;

use super::centres::Centred;
use super::chance::{Chances, number};
use super::code::Code;
use super::fingerprint::fingerprint;
use super::number::{Precise, Wide, two_to};
use super::scales::Scales;
use crate::algebra::{Rational, Symbol};
use crate::model::{Distribution, Model};

/// The code of a loop and its sources of chance.
///
/// The code holds each variable times its scale, which makes it a whole number where some scale
/// can: `x += 0.1` runs as `x += 1`. In a [`Centred`] loop, the state is in variables of its own.
#[derive(Debug)]
pub(super) struct Program {
    pub exact: Code<Rational>,
    /// The code in each kind of number that a single run uses.
    pub bounded: Code<Wide>,
    pub replay: Code<Option<Precise>>,
    /// Whether there is a continuous draw, so that a run must stay in the range of `f64`.
    pub is_continuous: bool,
    pub start: Chances,
    pub body: Chances,
    /// How many variables there are, with the temporary ones.
    pub variables: usize,
    /// The variables that an iteration passes on to the next.
    pub lasting: Vec<Symbol>,
    /// The variables of the state, with their scales.
    pub state: Vec<(Symbol, f64)>,
    pub names: Arc<[String]>,
    /// Tells the samples of different loops apart.
    pub fingerprint: u64,
}

impl Program {
    /// Unless it is `guarded`, the loop runs as if its guard were `true`.
    pub fn new(model: &Model, guarded: bool) -> Self {
        let centred = Centred::of(model);
        let code = centred.as_ref().map_or_else(|| Code::of(model), |centred| centred.code.clone());
        let mut exact = code.map(|constant| number(constant).clone());
        if !guarded {
            exact.guard.clear();
        }
        let scales = Scales::find(model, &exact);
        scales.apply(&mut exact);
        let lasting = model.variables().iter().enumerate().filter(|(_, v)| !v.is_temporary);
        let (mut variables, mut state) = (model.variables().len(), Vec::new());
        for (symbol, _) in lasting.clone() {
            let scale = scales.of(symbol);
            let restore =
                |centred: &Centred| centred.restore(&mut exact, (symbol, &scale), variables);
            let is_restored = centred.as_ref().is_some_and(restore);
            state.push((if is_restored { variables } else { symbol }, scale.to_f64()));
            variables += usize::from(is_restored);
        }
        Self {
            bounded: exact.map(Wide::nearest),
            replay: exact.map(|value| Some(Precise::Fraction(value.clone()))),
            exact,
            is_continuous: model.draws().iter().any(Distribution::is_continuous),
            start: Chances::of(model, model.start()),
            body: Chances::of(model, model.body()),
            fingerprint: fingerprint(model, guarded),
            variables,
            lasting: lasting.clone().map(|(symbol, _)| symbol).collect(),
            state,
            names: lasting.map(|(_, variable)| variable.name.clone()).collect(),
        }
    }

    /// The relative error to which a value must be proved before it is reported.
    ///
    /// A continuous walk ends near 0, where the bound of a long run is far above its true error.
    pub fn tolerance(&self) -> f64 {
        two_to(if self.is_continuous { -12 } else { -20 })
    }

    /// Whether every run is the same.
    pub fn is_deterministic(&self) -> bool {
        self.start.is_empty() && self.body.is_empty()
    }

    /// The state for which the code holds `scaled`.
    pub fn unscaled(&self, mut scaled: Vec<f64>) -> Vec<f64> {
        for (value, (_, scale)) in scaled.iter_mut().zip(&self.state) {
            // Engines differ in the sign of a zero, which adding 0 removes.
            *value = *value / scale + 0.0;
        }
        scaled
    }
}
