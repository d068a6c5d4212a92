//! The loop under analysis, with its budget and options. The context caches what several proof
//! rules need: the invariant (an interval for each variable), the asymptotic bounds, the joint
//! branches and the drifts.
//!
//! A *joint branch* takes one branch of each assignment. The *drift* of a polynomial is its mean
//! change in one iteration, given the state.

use std::cell::RefCell;
use std::rc::Rc;

use once_cell::unsync::OnceCell;
use prob_loop_model::collections::HashedMap;

use super::cached::Cached;
use crate::run::{Invariant, PolynomialBounder, VariableBounds};
use crate::step::{
    JointOutcome, LoopMove, LoopSystem, RationalTransitions, moves, outcomes, transitions_of,
};
use prob_loop_model::algebra::{
    COUNT, Domain, Envelope, ITERATION, Interval, Meter, Metered, Polynomial,
};
use prob_loop_model::answers::{Attempt, Proof, unmet};
use prob_loop_model::checked::{Condition, ControlFlowGraph};

/// The most joint branches that are listed in full.
const MAX_OUTCOMES: usize = 256;
/// The number of joint branches that are picked when there are too many to list.
const SAMPLED_OUTCOMES: usize = 6;
/// An open-ended search may spend the budget divided by this number.
const SEARCH_SHARE: u64 = 20;
/// Few searches succeed in fewer steps than this. So a search gets at least this many, or half of
/// the budget if that is less.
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
pub enum LoopOrigin {
    /// The user's loop itself, so a "no" may assume that the loop is entered.
    User,
    /// A loop with other parameters, another start or another guard.
    Derived,
    /// A loop that a search restarted. It starts no further search for reachable states.
    Restart,
    /// A loop whose random start values count as unknown constants.
    FixedStart,
}

/// Decides a graph that cannot fail by listing all its states. Rule R8 needs this, and the caller
/// supplies it, because listing is the work of another engine.
pub type ClassifyFinite = fn(ControlFlowGraph, &Meter) -> Attempt<Proof>;

/// A drift with its bounds.
type Drift = (Polynomial, Envelope);

/// A loop, and the results about it that have been computed so far.
pub struct Context<'m> {
    /// The loop.
    pub system: LoopSystem,
    /// Counts the work, also that on derived loops.
    pub meter: &'m Meter,
    /// What the user chose.
    pub options: Options,
    pub(crate) origin: LoopOrigin,
    pub(crate) classify_finite: ClassifyFinite,
    /// The parts of the guard that are assumed to hold at the start.
    pub assumed_at_start: Vec<Condition>,
    /// Parts of the guard that are known to hold after an iteration whenever the other parts do.
    pub implied: Vec<Condition>,
    /// The loop with a simpler guard that is equivalent, if there is one.
    pub(super) one_sided: OnceCell<Option<Box<Self>>>,
    invariant: Cached<Invariant>,
    variable_bounds: Cached<VariableBounds>,
    outcomes: Cached<Option<Vec<JointOutcome>>>,
    moves: Cached<Vec<LoopMove>>,
    drifts: RefCell<HashedMap<Polynomial, Rc<Cached<Drift>>>>,
    pub(super) exits: Cached<Vec<Condition>>,
    unguarded: OnceCell<Box<Self>>,
}

impl<'m> Context<'m> {
    /// A context for the user's loop.
    pub fn new(
        system: LoopSystem,
        meter: &'m Meter,
        options: Options,
        classify_finite: ClassifyFinite,
    ) -> Self {
        Self {
            system,
            meter,
            options,
            origin: LoopOrigin::User,
            classify_finite,
            assumed_at_start: Vec::new(),
            implied: Vec::new(),
            one_sided: OnceCell::new(),
            invariant: Cached::default(),
            variable_bounds: Cached::default(),
            outcomes: Cached::default(),
            moves: Cached::default(),
            drifts: RefCell::default(),
            exits: Cached::default(),
            unguarded: OnceCell::new(),
        }
    }

    /// A context for a related loop, on the same meter.
    pub fn derive(&self, system: LoopSystem, origin: LoopOrigin) -> Self {
        Self { origin, ..Self::new(system, self.meter, self.options, self.classify_finite) }
    }

    /// The same loop from one case of its start.
    pub fn started_at(&self, start: &JointOutcome) -> Metered<Self> {
        Ok(self.derive(self.system.restarted(&start.values, self.meter)?, LoopOrigin::Derived))
    }

    /// The same start and body under another guard, with what is assumed of the start.
    pub fn guarded_by(&self, guard: Vec<Condition>) -> Metered<Self> {
        self.meter.charge(self.system.weight())?;
        let system = LoopSystem { guard, ..self.system.clone() }.simplified(self.meter)?;
        let assumed_at_start = self.assumed_at_start.clone();
        Ok(Self { assumed_at_start, ..self.derive(system, LoopOrigin::Derived) })
    }

    /// The same loop without its guard, whose bounds also hold when a run has just left it.
    pub fn unguarded(&self) -> &Self {
        self.unguarded.get_or_init(|| {
            Box::new(self.derive(
                LoopSystem { guard: Vec::new(), ..self.system.clone() },
                LoopOrigin::Derived,
            ))
        })
    }

    pub(crate) fn domain(&self) -> &Domain {
        &self.system.domain
    }

    pub(crate) fn show(&self, polynomial: &Polynomial) -> String {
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
    pub fn transitions(&self) -> Attempt<RationalTransitions<'m>> {
        transitions_of(&self.system, self.meter)
    }

    /// Runs a search that has no natural end on a share of the budget.
    pub fn with_search_budget<T>(&self, search: impl FnOnce() -> T) -> T {
        self.meter.at_most(self.search_steps(), search)
    }

    /// The steps that one search may spend.
    pub fn search_steps(&self) -> u64 {
        let budget = self.options.budget;
        (budget / SEARCH_SHARE).max(SHORT_SEARCH.min(budget / 2))
    }

    pub(crate) fn invariant(&self) -> Metered<&Invariant> {
        self.invariant.get(self.meter, || {
            Invariant::new(&self.system, self.origin == LoopOrigin::FixedStart, self.meter)
        })
    }

    pub(crate) fn variable_bounds(&self) -> Metered<&VariableBounds> {
        self.variable_bounds
            .get(self.meter, || VariableBounds::new(&self.system, self.invariant()?, self.meter))
    }

    /// All joint branches of the state, if they are few.
    pub fn outcomes(&self) -> Metered<Option<&[JointOutcome]>> {
        let list = || {
            outcomes::list_all(
                &self.system.body,
                &self.system.state_variables(),
                MAX_OUTCOMES,
                self.meter,
            )
        };
        Ok(self.outcomes.get(self.meter, list)?.as_deref())
    }

    /// Some of the ways in which an iteration can go, each with a constant positive probability.
    pub fn moves(&self) -> Metered<&[LoopMove]> {
        let list = || match self.outcomes()? {
            Some(listed) => moves::of(&self.system, listed, self.meter),
            None => {
                let sampled = outcomes::list_some(
                    &self.system.body,
                    &self.system.state_variables(),
                    SAMPLED_OUTCOMES,
                    self.meter,
                )?;
                moves::of(&self.system, &sampled, self.meter)
            }
        };
        self.moves.get(self.meter, list).map(Vec::as_slice)
    }

    /// The range of a polynomial whenever an iteration begins. A gap to an end of the range may
    /// shrink over time.
    pub fn range(&self, polynomial: &Polynomial) -> Metered<Interval> {
        let invariant = self.invariant()?;
        invariant.facts.range(polynomial, &invariant.alive, self.domain(), self.meter)
    }

    /// The asymptotic bounds of a polynomial when iteration `i` begins.
    pub fn envelope(&self, polynomial: &Polynomial) -> Metered<Envelope> {
        if let Some(constant) = polynomial.as_constant() {
            return Ok(Envelope::of_interval(&self.domain().range(&constant)));
        }
        let (variable_bounds, invariant) = (self.variable_bounds()?, self.invariant()?);
        PolynomialBounder { variable_bounds, system: &self.system, invariant, meter: self.meter }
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
