//! A loop under analysis, with the results that several rules share.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use once_cell::unsync::OnceCell;

use super::cached::Cached;
use crate::algebra::{COUNT, Domain, Envelope, ITERATION, Interval, Meter, Metered, Polynomial};
use crate::analysis::answers::{Attempt, unmet};
use crate::analysis::solvable::run::{Bounder, Bounding, Invariant};
use crate::analysis::solvable::step::{
    Move, Outcome, System, Transitions, moves, outcomes, transitions_of,
};
use crate::model::Condition;

/// The most joint branches that are listed in full.
const MAX_OUTCOMES: usize = 256;
/// How many are picked when there are more.
const SAMPLED_OUTCOMES: usize = 6;
/// An open-ended search may spend this fraction of the budget.
const SEARCH_SHARE: u64 = 20;
/// Few searches succeed in fewer steps, so up to this many they may spend half of a small budget.
const SHORT_SEARCH: u64 = 20_000;

/// What the user can choose.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    /// The steps that each rule may spend.
    pub budget: u64,
    /// Whether conditions must hold from iteration 0.
    pub from_start: bool,
}

/// How a context relates to the user's loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// It is that loop, so a "no" may assume that it is entered.
    User,
    /// It has other parameters, another start or another guard.
    Derived,
    /// It was restarted by a search, and so starts no search for a prefix itself.
    Restart,
    /// Its random start values count as unknown constants.
    FixedStart,
}

/// A drift with its bounds.
type Drift = (Polynomial, Envelope);

pub struct Context<'m> {
    pub system: System,
    pub meter: &'m Meter,
    pub options: Options,
    pub origin: Origin,
    /// The parts of the guard that are assumed to hold at the start.
    pub assumed_at_start: Vec<Condition>,
    /// Parts of the guard that are known to hold after an iteration whenever the others do.
    pub implied: Vec<Condition>,
    pub(super) one_sided: OnceCell<Option<Box<Self>>>,
    invariant: Cached<Invariant>,
    bounder: Cached<Bounder>,
    outcomes: Cached<Option<Vec<Outcome>>>,
    moves: Cached<Vec<Move>>,
    drifts: RefCell<HashMap<Polynomial, Rc<Cached<Drift>>>>,
    pub(super) exits: Cached<Vec<Condition>>,
    unguarded: OnceCell<Box<Self>>,
}

impl<'m> Context<'m> {
    pub fn new(system: System, meter: &'m Meter, options: Options, origin: Origin) -> Self {
        Self {
            system,
            meter,
            options,
            origin,
            assumed_at_start: Vec::new(),
            implied: Vec::new(),
            one_sided: OnceCell::new(),
            invariant: Cached::default(),
            bounder: Cached::default(),
            outcomes: Cached::default(),
            moves: Cached::default(),
            drifts: RefCell::default(),
            exits: Cached::default(),
            unguarded: OnceCell::new(),
        }
    }

    /// A context for a related loop, on the same meter.
    pub fn derive(&self, system: System, origin: Origin) -> Self {
        Self::new(system, self.meter, self.options, origin)
    }

    /// The same loop from one case of its start.
    pub fn started_at(&self, start: &Outcome) -> Metered<Self> {
        Ok(self.derive(self.system.restarted(&start.values, self.meter)?, Origin::Derived))
    }

    /// The same start and body under another guard, with what is assumed of the start.
    pub fn guarded_by(&self, guard: Vec<Condition>) -> Metered<Self> {
        self.meter.charge(self.system.weight())?;
        let system = System { guard, ..self.system.clone() }.simplified(self.meter)?;
        let assumed_at_start = self.assumed_at_start.clone();
        Ok(Self { assumed_at_start, ..self.derive(system, Origin::Derived) })
    }

    /// The same loop without its guard, whose bounds also hold when a run has just left it.
    pub fn unguarded(&self) -> &Self {
        self.unguarded.get_or_init(|| {
            Box::new(
                self.derive(System { guard: Vec::new(), ..self.system.clone() }, Origin::Derived),
            )
        })
    }

    pub fn domain(&self) -> &Domain {
        &self.system.domain
    }

    pub fn show(&self, polynomial: &Polynomial) -> String {
        self.system.show(polynomial)
    }

    /// The name of the iteration in a proof: `i`, unless the loop uses that.
    pub fn iteration(&self) -> String {
        self.system.names.index_among_symbols(ITERATION)
    }

    /// The name of a number of iterations in a proof: `n`, unless the loop uses that.
    pub fn count(&self) -> String {
        self.system.names.index_among_symbols(COUNT)
    }

    /// All joint branches with numbers for their draws, if there are not too many.
    pub fn transitions(&self) -> Attempt<Transitions<'m>> {
        transitions_of(&self.system, self.meter)
    }

    /// Runs a search that has no natural end on a share of the budget.
    pub fn searching<T>(&self, search: impl FnOnce() -> T) -> T {
        self.meter.at_most(self.search_steps(), search)
    }

    /// The steps that one search may spend.
    pub fn search_steps(&self) -> u64 {
        let budget = self.options.budget;
        (budget / SEARCH_SHARE).max(SHORT_SEARCH.min(budget / 2))
    }

    pub fn invariant(&self) -> Metered<&Invariant> {
        self.invariant.get(self.meter, || {
            Invariant::new(&self.system, self.origin == Origin::FixedStart, self.meter)
        })
    }

    pub fn bounder(&self) -> Metered<&Bounder> {
        self.bounder.get(self.meter, || Bounder::new(&self.system, self.invariant()?, self.meter))
    }

    /// All joint branches of the state, if they are few.
    pub fn outcomes(&self) -> Metered<Option<&[Outcome]>> {
        let list = || {
            outcomes::all(
                &self.system.body,
                &self.system.state_variables(),
                MAX_OUTCOMES,
                self.meter,
            )
        };
        Ok(self.outcomes.get(self.meter, list)?.as_deref())
    }

    /// Some of the ways in which an iteration can go, each with a constant positive probability.
    pub fn moves(&self) -> Metered<&[Move]> {
        let list = || match self.outcomes()? {
            Some(all) => moves::of(&self.system, all, self.meter),
            None => {
                let some = outcomes::some(
                    &self.system.body,
                    &self.system.state_variables(),
                    SAMPLED_OUTCOMES,
                    self.meter,
                )?;
                moves::of(&self.system, &some, self.meter)
            }
        };
        self.moves.get(self.meter, list).map(Vec::as_slice)
    }

    /// The range of a polynomial whenever an iteration begins. Its gaps may shrink over time.
    pub fn range(&self, polynomial: &Polynomial) -> Metered<Interval> {
        let invariant = self.invariant()?;
        invariant.facts.range(polynomial, &invariant.alive, self.domain(), self.meter)
    }

    /// The asymptotic bounds of a polynomial when iteration `i` begins.
    pub fn envelope(&self, polynomial: &Polynomial) -> Metered<Envelope> {
        if let Some(constant) = polynomial.as_constant() {
            return Ok(Envelope::of_interval(&self.domain().range(&constant)));
        }
        let (bounder, invariant) = (self.bounder()?, self.invariant()?);
        Bounding { bounder, system: &self.system, invariant, meter: self.meter }
            .envelope(polynomial)
    }

    /// The drift of a polynomial, and its bounds.
    pub fn drift(&self, polynomial: &Polynomial) -> Metered<Drift> {
        let cached = self.drifts.borrow_mut().entry(polynomial.clone()).or_default().clone();
        let compute = || {
            let drift = self.system.drift(polynomial, self.meter)?;
            self.envelope(&drift).map(|envelope| (drift, envelope))
        };
        cached.get(self.meter, compute).cloned()
    }

    /// Under the option `from_start`, demands that `polynomial` passes `test` in every iteration.
    pub fn demand_from_start(
        &self,
        polynomial: &Polynomial,
        test: impl Fn(&Interval) -> bool,
        what: &str,
    ) -> Attempt<()> {
        if self.options.from_start && !test(&self.range(polynomial)?) {
            return unmet(format!("{what} only eventually, not from iteration 0"));
        }
        Ok(())
    }
}
