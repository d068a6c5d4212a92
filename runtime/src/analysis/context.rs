//! A loop under analysis, with the results that several rules share.

use std::cell::RefCell;
use std::collections::HashMap;

use once_cell::unsync::OnceCell;

use super::bounds::{Bounder, Bounding};
use super::invariant::Invariant;
use super::moves::{self, Move};
use super::outcomes::{self, Outcome};
use super::program::Program;
use crate::algebra::{
    Domain, Envelope, Growth, Interval, Lower, Meter, Metered, OutOfBudget, Polynomial, Size,
};
use crate::model::Condition;

/// The most joint branches that are listed in full.
const MAX_OUTCOMES: usize = 256;
/// How many are picked when there are more.
const SAMPLED_OUTCOMES: usize = 6;
/// An open-ended search may spend this fraction of the budget.
const SEARCH_SHARE: u64 = 20;

/// Why a rule stopped without a proof.
#[derive(Clone, Debug)]
pub enum Stop {
    Budget,
    /// The condition that could not be shown.
    Unmet(String),
}

impl From<OutOfBudget> for Stop {
    fn from(_: OutOfBudget) -> Self {
        Self::Budget
    }
}

pub type Attempt<T> = Result<T, Stop>;

pub fn unmet<T>(reason: impl Into<String>) -> Attempt<T> {
    Err(Stop::Unmet(reason.into()))
}

/// The first success. Without one, a spent budget is reported, or else the first reason.
pub fn first_success<T>(attempts: impl IntoIterator<Item = Attempt<T>>) -> Attempt<T> {
    let mut stop = None;
    for attempt in attempts {
        match attempt {
            Ok(success) => return Ok(success),
            Err(Stop::Budget) => stop = Some(Stop::Budget),
            Err(reason) => stop = stop.or(Some(reason)),
        }
    }
    Err(stop.unwrap_or_else(|| Stop::Unmet("nothing in the guard can fail".to_owned())))
}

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

pub struct Context<'m> {
    pub program: Program,
    pub meter: &'m Meter,
    pub options: Options,
    pub origin: Origin,
    /// The parts of the guard that are assumed to hold at the start.
    pub assumed_at_start: Vec<Condition>,
    /// Parts of the guard that are known to hold after an iteration whenever the others do.
    pub implied: Vec<Condition>,
    one_sided: OnceCell<Option<Box<Self>>>,
    invariant: OnceCell<Invariant>,
    bounder: OnceCell<Bounder>,
    outcomes: OnceCell<Option<Vec<Outcome>>>,
    moves: OnceCell<Vec<Move>>,
    drifts: RefCell<HashMap<Polynomial, (Polynomial, Envelope)>>,
}

impl<'m> Context<'m> {
    pub fn new(program: Program, meter: &'m Meter, options: Options, origin: Origin) -> Self {
        let (assumed_at_start, implied, one_sided, invariant, bounder, outcomes, moves, drifts) =
            Default::default();
        Self {
            program,
            meter,
            options,
            origin,
            assumed_at_start,
            implied,
            one_sided,
            invariant,
            bounder,
            outcomes,
            moves,
            drifts,
        }
    }

    /// A context for a related loop, on the same meter.
    pub fn derive(&self, program: Program, origin: Origin) -> Self {
        Self::new(program, self.meter, self.options, origin)
    }

    /// This context, or one with an equivalent guard that the rules can make more of.
    pub fn simplest(&self) -> &Self {
        let rewrite = || {
            let guard = self
                .searching(|| self.one_sided_guard())
                .ok()
                .filter(|guard| *guard != self.program.guard)?;
            let program = self
                .searching(|| Program { guard, ..self.program.clone() }.simplified(self.meter))
                .ok()?;
            Some(Box::new(self.derive(program, self.origin)))
        };
        self.one_sided.get_or_init(rewrite).as_deref().unwrap_or(self)
    }

    pub fn domain(&self) -> &Domain {
        &self.program.domain
    }

    /// Runs a search that has no natural end on a share of the budget.
    pub fn searching<T>(&self, search: impl FnOnce() -> T) -> T {
        self.meter.at_most(self.options.budget / SEARCH_SHARE, search)
    }

    pub fn invariant(&self) -> Metered<&Invariant> {
        self.invariant.get_or_try_init(|| {
            Invariant::new(&self.program, self.origin == Origin::FixedStart, self.meter)
        })
    }

    pub fn bounder(&self) -> Metered<&Bounder> {
        self.bounder.get_or_try_init(|| Bounder::new(&self.program, self.invariant()?, self.meter))
    }

    /// All joint branches of the state, if they are few.
    pub fn outcomes(&self) -> Metered<Option<&[Outcome]>> {
        let list = || {
            outcomes::all(
                &self.program.body,
                &self.program.state_variables(),
                MAX_OUTCOMES,
                self.meter,
            )
        };
        Ok(self.outcomes.get_or_try_init(list)?.as_deref())
    }

    /// Some of the ways in which an iteration can go, each with a constant positive probability.
    pub fn moves(&self) -> Metered<&[Move]> {
        let list = || match self.outcomes()? {
            Some(all) => moves::of(&self.program, all, self.meter),
            None => {
                let some = outcomes::some(
                    &self.program.body,
                    &self.program.state_variables(),
                    SAMPLED_OUTCOMES,
                    self.meter,
                )?;
                moves::of(&self.program, &some, self.meter)
            }
        };
        self.moves.get_or_try_init(list).map(Vec::as_slice)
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
        Bounding { bounder, program: &self.program, invariant, meter: self.meter }
            .envelope(polynomial)
    }

    /// The drift of a polynomial, and its bounds.
    pub fn drift(&self, polynomial: &Polynomial) -> Metered<(Polynomial, Envelope)> {
        if let Some(known) = self.drifts.borrow().get(polynomial) {
            return Ok(known.clone());
        }
        let drift = self.program.drift(polynomial, self.meter)?;
        let envelope = self.envelope(&drift)?;
        self.drifts.borrow_mut().insert(polynomial.clone(), (drift.clone(), envelope.clone()));
        Ok((drift, envelope))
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

    pub fn show(&self, polynomial: &Polynomial) -> String {
        self.program.show(polynomial)
    }

    pub fn show_order(&self, growth: &Growth) -> String {
        growth.describe("i", &self.program.names)
    }

    pub fn show_size(&self, size: &Size) -> String {
        size.describe("i", &self.program.names)
    }

    /// A polynomial with what is known of it from above, as in "-y, eventually at most -c*i".
    pub fn show_at_most(&self, polynomial: &Polynomial, envelope: &Envelope) -> String {
        self.show_bounded(polynomial, &envelope.negated_lower, ["at most", "-", ""])
    }

    /// A polynomial with what is known of it from below.
    pub fn show_at_least(&self, polynomial: &Polynomial, envelope: &Envelope) -> String {
        self.show_bounded(polynomial, &envelope.lower, ["at least", "", "-"])
    }

    fn show_bounded(
        &self,
        polynomial: &Polynomial,
        bound: &Lower,
        [side, plus, minus]: [&str; 3],
    ) -> String {
        let text = self.show(polynomial);
        let multiple = |sign: &str, growth: &Growth| match *growth == Growth::CONSTANT {
            true if sign.is_empty() => "a positive constant".to_owned(),
            true => "a negative constant".to_owned(),
            false => format!("a multiple of {sign}{}", self.show_order(growth)),
        };
        match bound {
            _ if polynomial.as_constant().is_some() => text,
            Lower::Plus(growth) => format!("{text}, eventually {side} {}", multiple(plus, growth)),
            Lower::Minus(Size::Order(growth)) => {
                format!("{text}, eventually {side} {}", multiple(minus, growth))
            }
            Lower::Minus(Size::Zero) => format!("{text}, eventually {side} 0"),
            Lower::Minus(Size::Infinite) => format!("{text}, with no known bound"),
        }
    }
}
