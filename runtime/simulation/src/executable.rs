//! A program whose parameters all have values, lowered to basic blocks and ready to run, with the
//! samplers of its choices and draws. Each variable is multiplied by a *scale* that makes it whole,
//! where there is one. The SIMD code for every number type and the interpreter of single runs all
//! start from this form, so that they run the same code.

use std::sync::Arc;

use super::centres::Centred;
use super::chance::{RandomSources, constant_value};
use super::fingerprint::fingerprint;
use super::number::{Ball, ReplayNumber, WideBall};
use super::run::Fault;
use super::scales::Scales;
use super::state::{LoopState, Names, State, StateNames};
use prob_loop_code::{ArraySpan, Code, Lowered, state_of};
use prob_loop_model::algebra::{Rational, Symbol, power_of_two};
use prob_loop_model::checked::{self, Action, Location, Observation};
use prob_loop_model::collections::{Consume, PushAll, StableSort};

/// The code of a program and its sources of chance.
///
/// The code holds each variable times its scale, which makes it an integer where some scale can: `x
/// += 0.1` runs as `x += 1`. In a [`Centred`] loop, extra variables hold the unshifted state.
#[derive(Debug)]
pub(super) struct Executable {
    pub model: Arc<checked::Program>,
    pub code: CodeForms,
    pub sources: RandomSources,
    /// Whether there is a continuous draw, so that a run must stay in the range of `f64`.
    pub is_continuous: bool,
    /// Whether a pass takes words from the stream as it goes.
    pub takes_words: bool,
    /// The variables of the state, with their scales.
    pub state: Vec<(Symbol, f64)>,
    /// The arrays of the state, with their scales. Their entries are the first of a run.
    pub arrays: Vec<(ArraySpan, f64)>,
    pub names: Names,
    /// What to work out for each run that terminates.
    pub final_expression: Option<FinalExpression>,
    /// Tells the samples of different programs apart.
    pub fingerprint: u64,
}

/// Code in each kind of number that a single run uses.
#[derive(Debug)]
pub(super) struct CodeForms {
    pub exact: Code<Rational>,
    pub bounded: Code<WideBall>,
    pub replay: Code<Option<ReplayNumber>>,
}

/// One pass that evaluates an expression at the end of a run.
#[derive(Debug)]
pub(super) struct FinalExpression {
    pub code: CodeForms,
    /// Each variable that the expression reads, and the run's variable that has its value. `None`
    /// stands for the number of steps.
    pub inputs: Vec<(Symbol, Option<Symbol>)>,
    /// The variable that gets the result, and its scale.
    pub result: Symbol,
    pub scale: f64,
    pub report: Reporting,
}

/// What is wanted of the value of a [`FinalExpression`], beyond the program's tolerance.
#[derive(Clone, Debug)]
pub(crate) enum Reporting {
    /// Only the value.
    Value,
    /// The error bound is kept too, which takes memory for each run.
    ErrorBound,
    /// The value lies on the same side of each of these ascending thresholds as the exact value
    /// does.
    SideOf(Vec<f64>),
}

/// What a [`FinalExpression`] gives for a run.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Observed<Number = Ball> {
    Value(Number),
    /// The condition after `given` is false.
    Excluded,
}

impl Executable {
    /// Unless it is `guarded`, the main loop runs as if its guard were `true`.
    pub fn new(model: &Arc<checked::Program>, guarded: bool) -> Self {
        let (Lowered { code, tables }, solvable) = (Lowered::of(model, guarded), model.as_loop());
        let centred = solvable.and_then(|model| Centred::of(model));
        let code = centred.as_ref().map_or(&code, |centred| &centred.code);
        let mut exact = code.map(&|constant| constant_value(constant).clone());
        if !guarded {
            exact.guard.clear();
        }
        let sources = RandomSources::new(solvable.map(Arc::as_ref), &tables);
        let scales = Scales::find(&exact, &sources, &[]);
        scales.apply(&mut exact);
        let symbols = state_of(model.variables());
        let state = symbols.clone().map(|symbol| {
            let scale = scales.of(symbol);
            let restored =
                centred.as_ref().map(|centred| centred.restore(&mut exact, symbol, &scale));
            (restored.unwrap_or(symbol), scale.to_f64())
        });
        let state = state.collect_vec();
        let laws = solvable.map_or(&tables.laws[..], |model| model.draws());
        let (mut arrays, mut names) = (Vec::new(), StateNames::default());
        names.variables =
            symbols.map(|symbol| model.variables()[symbol].name.clone()).collect_vec();
        for array in model.arrays().iter().filter(|array| !array.is_temporary) {
            let span = exact.arrays[arrays.len()].span;
            arrays.push((span, scales.of(span.symbol).to_f64()));
            names.arrays.push((array.name.clone(), array.length));
        }
        Self {
            model: model.clone(),
            is_continuous: laws.iter().any(|law| law.is_continuous()),
            takes_words: exact.blocks.iter().any(|block| block.takes_words()),
            code: CodeForms::new(exact),
            sources,
            state,
            arrays,
            names: Arc::new(names),
            final_expression: None,
            fingerprint: fingerprint(model, guarded),
        }
    }

    /// The same runs, with an expression to evaluate. The error is a variable that does not last.
    pub fn observing(self, observation: &Observation, report: Reporting) -> Result<Self, Symbol> {
        let (Lowered { code, .. }, result) = Lowered::of_observation(observation);
        let mut exact = code.map(&|constant| constant_value(constant).clone());
        let (mut inputs, mut given) = (Vec::new(), Vec::new());
        for (array, &(_, scale)) in exact.arrays.iter().zip(&self.arrays) {
            given.push_all(Rational::from_f64(scale).map(|scale| (array.span.symbol, scale)));
        }
        for &symbol in &exact.lasting {
            if symbol == self.model.steps() {
                inputs.push((symbol, None));
                continue;
            }
            let position = state_of(self.model.variables()).position(|lasting| lasting == symbol);
            let (held, scale) = self.state[position.ok_or(symbol)?];
            inputs.push((symbol, Some(held)));
            given.push_all(Rational::from_f64(scale).map(|scale| (symbol, scale)));
        }
        let scales = Scales::find(&exact, &RandomSources::default(), &given);
        scales.apply(&mut exact);
        let scale = scales.of(result).to_f64();
        Ok(Self {
            final_expression: Some(FinalExpression {
                code: CodeForms::new(exact),
                inputs,
                result,
                scale,
                report,
            }),
            ..self
        })
    }

    /// The relative error to which a value must be proved before it is reported.
    ///
    /// A continuous walk ends near 0, where the bound of a long run is far above its true error.
    pub fn tolerance(&self) -> f64 {
        power_of_two(if self.is_continuous { -12 } else { -20 })
    }

    /// The variables that move with a run when it changes lanes, in ascending order.
    pub fn carried_variables(&self) -> Vec<Symbol> {
        let mut carried = self.code.exact.lasting.clone();
        for &(symbol, _) in &self.state {
            carried.push(symbol);
        }
        carried.stable_sort();
        carried.dedup();
        carried
    }

    /// Whether every run is the same.
    pub fn is_deterministic(&self) -> bool {
        self.sources.start.is_empty() && self.sources.body.is_empty() && !self.takes_words
    }

    /// The number of entries in the arrays of the state.
    pub fn state_entries(&self) -> usize {
        self.arrays.last().map_or(0, |(span, _)| span.first + span.length)
    }

    /// The state for which the code holds `scaled`: the variables, and then the entries.
    pub fn unscaled<S: LoopState>(&self, scaled: &[WideBall]) -> Box<S> {
        S::from_values(&self.names, &self.unscaled_values(scaled))
    }

    fn unscaled_values(&self, scaled: &[WideBall]) -> Vec<f64> {
        let mut values = Vec::with_capacity(scaled.len());
        // Engines differ in the sign of a zero, which adding 0 removes.
        let mut push = |scale| values.push(scaled[values.len()].to_f64_over(scale) + 0.0);
        for &(_, scale) in &self.state {
            push(scale);
        }
        for &(span, scale) in &self.arrays {
            for _ in 0..span.length {
                push(scale);
            }
        }
        values
    }

    /// Whether a variable that the code holds as `scaled` is beyond the range of `f64`.
    pub fn overflows(&self, symbol: Symbol, scaled: WideBall) -> bool {
        let is_in_range = |&(held, scale): &(Symbol, f64)| {
            held == symbol && scaled.to_f64_over(scale).is_finite()
        };
        !scaled.to_f64().is_finite() && !self.state.iter().any(is_in_range)
    }

    /// What went wrong for a run that came to this node, if it is a failure.
    pub fn fault(&self, location: Location, scaled: &[WideBall]) -> Option<Fault> {
        let node = &self.model.nodes()[location];
        let Action::Fail { reason } = node.action else { return None };
        let state: State = *self.unscaled(scaled);
        Some(Fault { statement: node.statement.to_string(), reason: reason.to_owned(), state })
    }
}

impl CodeForms {
    fn new(exact: Code<Rational>) -> Self {
        let replay = exact.map(&|value| Some(ReplayNumber::Fraction(value.clone())));
        Self { bounded: exact.map(&WideBall::nearest), replay, exact }
    }
}
