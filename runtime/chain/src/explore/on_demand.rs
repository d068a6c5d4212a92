//! A listing for a caller that follows the runs itself. It lists a state when it is asked to, keeps
//! no frontier, and can forget the states that no run is in.

use super::code::{Instruction, Op, compile};
use super::states::StateKind;
use super::successors::SuccessorFinder;
use super::words::{Word, is_irrational};
use crate::plan::ListingPlan;
use crate::solver::{MarkovChain, StateId};
use crate::ticks::in_steps;
use prob_loop_model::algebra::{Meter, Metered, Rational, Symbol};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::checked::Location;
use prob_loop_model::collections::Consume;

/// The most ticks for the edges of one state.
const MAX_WORK_PER_STATE: u64 = 1 << 22;

pub struct OnDemandListing<'a> {
    plan: &'a ListingPlan,
    instructions: Box<[Instruction]>,
    finder: SuccessorFinder,
    /// Room for the value of each variable, and for the key of a state.
    registers: Vec<Word>,
    key: Vec<Word>,
}

impl<'a> OnDemandListing<'a> {
    pub fn new(plan: &'a ListingPlan, meter: &Meter) -> Metered<Self> {
        debug_assert!(!plan.graph.keeps_draws_open, "a hull has no edges to list");
        let instructions = in_steps(meter, |meter| compile(plan, meter))?;
        let registers = vec![0; plan.graph.whole.len()];
        Ok(Self { plan, instructions, finder: new_finder(plan), registers, key: Vec::new() })
    }

    pub fn chain(&self) -> &MarkovChain {
        &self.finder.states.chain
    }

    /// Whether a counter can put a cost on an edge before the last.
    pub fn has_inner_costs(&self) -> bool {
        let inner = self.instructions.iter().filter(|it| !matches!(it.op, Op::End));
        inner.filter_map(|it| it.stop.as_ref()).any(|stop| !stop.cost.polynomial.is_zero())
    }

    /// The memory that [`forget`](Self::forget) frees, and that which it does not.
    pub fn bytes(&self) -> (usize, usize) {
        let SuccessorFinder { states, cases, arrays, .. } = &self.finder;
        (states.bytes(), arrays.bytes() + cases.words.bytes())
    }

    /// Gives a state its edges, all of whose probabilities are numbers.
    pub fn list(&mut self, state: StateId, meter: &Meter) -> Attempt<()> {
        let Self { finder, plan, instructions, .. } = self;
        meter.at_most(MAX_WORK_PER_STATE, || finder.list(state, plan, instructions, meter))?;
        if finder.failed.is_some() {
            return unmet("a run fails");
        } else if finder.states.chain.chances.has_parameters() {
            return unmet("a probability depends on a parameter");
        }
        Ok(())
    }

    /// The location of a state, unless it is the start or only serves to keep edges few.
    pub fn location(&self, state: StateId) -> Option<Location> {
        self.words(state).map(|(location, _)| location)
    }

    /// The value of `variable` in a state, if it has one that is a fraction.
    pub fn value(&self, state: StateId, variable: Symbol) -> Option<Rational> {
        let (location, words) = self.words(state)?;
        let index = self.instructions[location].stop().variables.binary_search(&variable).ok()?;
        (!is_irrational(words[index])).then(|| self.finder.cases.words.number(words[index]))
    }

    /// The state that has `value` for `variable`, and is otherwise like one with a location.
    pub fn with_value(
        &mut self,
        state: StateId,
        (variable, value): (Symbol, &Rational),
        meter: &Meter,
    ) -> Attempt<StateId> {
        let (location, words) = self.words(state).expect("it has a location");
        let mut words = words.to_vec();
        if let Ok(index) = self.instructions[location].stop().variables.binary_search(&variable) {
            words[index] = self.finder.cases.words.of(value.clone());
        }
        self.state_at(location, &words, meter)
    }

    /// Forgets all edges and all states but `kept`, which have locations and get new numbers.
    pub fn forget(&mut self, kept: &mut [StateId], meter: &Meter) -> Attempt<()> {
        let mut old = std::mem::replace(&mut self.finder, new_finder(self.plan));
        std::mem::swap(&mut self.finder.arrays, &mut old.arrays);
        std::mem::swap(&mut self.finder.cases.words, &mut old.cases.words);
        self.finder.cases.words.forget_open();
        for state in kept {
            let StateKind::At { location, values } = old.states.place(*state, &self.instructions)
            else {
                unreachable!("it has a location")
            };
            *state = self.state_at(location, values, meter)?;
        }
        Ok(())
    }

    fn words(&self, state: StateId) -> Option<(Location, &[Word])> {
        match self.finder.states.place(state, &self.instructions) {
            StateKind::At { location, values } => Some((location, values)),
            StateKind::Start
            | StateKind::Block { .. }
            | StateKind::Hull { .. }
            | StateKind::Spread { .. } => None,
        }
    }

    fn state_at(&mut self, location: Location, words: &[Word], meter: &Meter) -> Attempt<StateId> {
        meter.charge(8 + words.len() as u64)?;
        let (stop, finder) = (self.instructions[location].stop(), &mut self.finder);
        self.key.clear();
        self.key.push(location as Word);
        let Some(forms) = &stop.forms else {
            self.key.extend_from_slice(words);
            return Ok(finder.states.at(&self.key, &[]));
        };
        for (&variable, &word) in stop.variables.iter().zip(words) {
            self.registers[variable] = word;
        }
        let values = forms.iter().map(|form| finder.cases.value(form, &self.registers, meter));
        self.key.append(&mut values.try_collect_vec()?);
        Ok(finder.states.at(&self.key, words))
    }
}

/// It drops no entries of arrays, since the search for dead ones does not know how clocks move.
fn new_finder(plan: &ListingPlan) -> SuccessorFinder {
    let mut finder = SuccessorFinder::new(plan, &Meter::new(0));
    finder.live_entries = None;
    finder
}
