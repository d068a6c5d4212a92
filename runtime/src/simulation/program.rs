//! A loop without parameters, ready to run.

use std::sync::Arc;

use super::chance::{Chances, number};
use super::code::Code;
use super::fingerprint::fingerprint;
use super::number::Wide;
use super::scales::Scales;
use crate::algebra::{Rational, Symbol};
use crate::model::{Distribution, Model};

/// The code of a loop and its sources of chance.
///
/// The code holds each variable times its scale, which makes it a whole number where some scale
/// can: `x += 0.1` runs as `x += 1`.
#[derive(Debug)]
pub(super) struct Program {
    pub exact: Code<Rational>,
    /// The code in each kind of number that a single run uses.
    pub plain: Code<f64>,
    pub bounded: Code<Wide>,
    pub replay: Code<Option<Rational>>,
    /// Whether there is a continuous draw, so that the loop runs in plain `f64`.
    pub is_continuous: bool,
    pub start: Chances,
    pub body: Chances,
    /// How many variables there are, with the temporary ones.
    pub variables: usize,
    /// The variables of the state, with their scales.
    pub state: Vec<(Symbol, f64)>,
    pub names: Arc<[String]>,
    /// Tells the samples of different loops apart.
    pub fingerprint: u64,
}

impl Program {
    /// Unless it is `guarded`, the loop runs as if its guard were `true`.
    pub fn new(model: &Model, guarded: bool) -> Self {
        let mut exact = Code::of(model).map(|constant| number(constant).clone());
        if !guarded {
            exact.guard.clear();
        }
        let scales = Scales::find(model, &exact);
        scales.apply(&mut exact);
        let state = model.variables().iter().enumerate().filter(|(_, v)| !v.is_temporary);
        Self {
            plain: exact.map(Rational::to_f64),
            bounded: exact.map(Wide::nearest),
            replay: exact.map(|value| Some(value.clone())),
            exact,
            is_continuous: model.draws().iter().any(Distribution::is_continuous),
            start: Chances::of(model, model.start()),
            body: Chances::of(model, model.body()),
            fingerprint: fingerprint(model, guarded),
            variables: model.variables().len(),
            state: state.clone().map(|(symbol, _)| (symbol, scales.of(symbol).to_f64())).collect(),
            names: state.map(|(_, variable)| variable.name.clone()).collect(),
        }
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
