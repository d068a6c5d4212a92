//! What is known of the runs that leave the listed states.

use std::cell::OnceCell;

use super::ceilings::ceilings;
use super::growth::Growth;
use crate::explore::Place;
use crate::plan::{Outlook, Station};
use crate::solver::State;
use prob_loop_model::algebra::{Contact, Interval, LowerEnd, Polynomial, Rational, Scalar, Symbol};
use prob_loop_model::answers::{End, Quantity};
use prob_loop_model::checked::Location;

/// What other engines know of a program. They are asked only if listing is not enough.
pub trait Beyond {
    /// Whether runs almost surely do not fail.
    fn never_fails(&self) -> bool;

    /// Whether runs almost surely end.
    fn surely_ends(&self) -> bool;

    /// Bounds for the runs from a state at `location`: the head of a loop, or the step after its guard.
    fn rest(&self, location: Location, head: &Head) -> Rest;

    /// For `mean(steps)`: a bound on what any runs add to it whose probability is at most `share`.
    fn steps_of_share(&self, _share: &Rational) -> Option<Rational> {
        None
    }

    /// Such a bound on one side of the value, for all states there at once: sets of polynomials in the
    /// variables, of each of which one is a bound at any state that runs reach. These include what
    /// the counters hold, and then runs must almost surely end, unless it is for `mean(steps)`.
    fn formulas(&self, _location: Location, _is_upper: bool) -> Vec<Vec<Polynomial<Rational>>> {
        Vec::new()
    }

    /// Makes a slow search, if there is one, after which bounds may be closer. It gives what it
    /// has found out about the answer itself.
    fn search(&self) -> Option<Quantity> {
        None
    }
}

/// A state at the head of a loop, which runs reach with positive probability.
pub struct Head<'a> {
    /// The variables that are known. Some run gets here with all these values.
    pub values: &'a [(Symbol, Rational)],
}

/// Bounds for the runs from one state.
#[derive(Clone, Debug)]
pub struct Rest {
    /// On the probability of ending.
    pub ending: Interval,
    /// On the mean of the final value less what its counters hold now, where a run that never ends
    /// has 0. For `mean(steps)`, on the mean of the steps to come. A finite end also says that the
    /// part of the value on that side of 0 has a finite mean.
    pub value: Interval,
}

impl Rest {
    pub const UNKNOWN: Self = Self { ending: Interval::ALL, value: Interval::ALL };

    /// Whether bounds from different sources leave no value.
    pub fn is_crossed(&self) -> bool {
        let ends = |range: &Interval| range.low().zip(range.high());
        [&self.ending, &self.value].into_iter().filter_map(ends).any(|(low, high)| low > high)
    }
}

/// What stopped a tail or a quantile before its last level.
#[derive(Clone, Copy)]
pub enum Limit {
    Budget,
    Levels,
}

/// What one solution of the listed states shows.
pub struct Found {
    pub quantity: Quantity,
    /// The exact answer, which may depend on parameters.
    pub exact: Option<Scalar>,
    /// About how much of the probability that matters reaches each state of the frontier.
    pub masses: Vec<(State, f64)>,
    /// Whether the frontier adds nothing to the width.
    pub is_closed: bool,
    pub limit: Option<Limit>,
}

impl Found {
    pub fn new(quantity: Quantity, exact: Option<Scalar>, is_closed: bool) -> Self {
        Self { quantity, exact, masses: Vec::new(), is_closed, limit: None }
    }
}

pub struct Frontier<'a> {
    pub growth: &'a Growth,
    pub beyond: Option<&'a dyn Beyond>,
    /// For the negated value and for the value.
    ceilings: OnceCell<[Vec<Option<Polynomial<Rational>>>; 2]>,
}

impl<'a> Frontier<'a> {
    pub fn new(growth: &'a Growth, beyond: Option<&'a dyn Beyond>) -> Self {
        Self { growth, beyond, ceilings: OnceCell::new() }
    }

    pub fn surely_ends(&self) -> bool {
        self.beyond.is_some_and(|beyond| beyond.surely_ends())
    }

    /// Whether listed runs that never end would contradict the other engines. With parameters, those
    /// runs may have no probability.
    pub fn rules_out_traps(&self) -> bool {
        !self.growth.listing.chain().chances.has_parameters() && self.surely_ends()
    }

    /// The final values from a state, less what the counters hold. `None` if no run ends.
    pub fn values(&self, state: State) -> Option<&Interval> {
        self.growth.outlooks[&self.growth.listing.location(state)].value.as_ref()
    }

    /// The least of all [`values`](Self::values).
    pub fn least_value(&self) -> End {
        let least = |outlook: &Outlook| {
            Some(outlook.value.as_ref()?.low().map_or(End::NegativeInfinity, End::Finite))
        };
        self.growth.outlooks.values().filter_map(least).min().unwrap_or(End::Infinity)
    }

    /// The bounds for a final value.
    pub fn rest(&self, state: State) -> Rest {
        let Some(values) = self.values(state) else {
            let zero = Interval::point(Rational::ZERO);
            return Rest { ending: zero.clone(), value: zero };
        };
        let Rest { ending, value } = self.told(state, false);
        let least = Rational::from(u8::from(self.surely_ends()));
        let ending = ending.meet(&Interval::between(least, Rational::ONE, Contact::Closed));
        Rest { value: value.meet(&(values * &ending)), ending }
    }

    /// What the other engines say, of `mean(steps)` or else of a final value.
    pub fn told(&self, state: State, is_of_steps: bool) -> Rest {
        let listing = &self.growth.listing;
        let Some((beyond, location)) = self.beyond.zip(listing.location(state)) else {
            return Rest::UNKNOWN;
        };
        if let Place::At { values, .. } = listing.place(state)
            && listing.plan.source.stations[location] == Some(Station::Loop)
        {
            return beyond.rest(location, &Head { values: &listing.values(location, values) });
        }
        let sides = self.ceilings.get_or_init(|| {
            [false, true].map(|is_upper| self.find_ceilings(beyond, is_upper, is_of_steps))
        });
        let mut sizes = vec![Rational::ZERO; listing.plan.source.whole.len()];
        for (variable, low, high) in listing.ranges(state) {
            sizes[variable] = high.max(-low);
        }
        let [floor, negated_upper] = sides.each_ref().map(|side| match &side[location] {
            Some(ceiling) => LowerEnd::at(-ceiling.evaluate(|read| &sizes[read]), Contact::Closed),
            None => LowerEnd::NONE,
        });
        Rest { value: Interval { lower: floor, negated_upper }, ..Rest::UNKNOWN }
    }

    fn find_ceilings(
        &self,
        beyond: &dyn Beyond,
        is_upper: bool,
        is_of_steps: bool,
    ) -> Vec<Option<Polynomial<Rational>>> {
        let plan = &self.growth.listing.plan;
        let formulas = |location: Location| {
            let mut all = beyond.formulas(location, is_upper);
            for piece in all.iter_mut().flatten().filter(|_| !is_of_steps) {
                *piece = &*piece - plan.needs[location].counted();
            }
            all
        };
        ceilings(plan, &formulas, &self.growth.outlook_meter())
    }
}

impl Head<'_> {
    /// The value of a polynomial, if it reads only known variables.
    pub fn evaluate(&self, polynomial: &Polynomial<Rational>) -> Option<Rational> {
        let value = |symbol| self.values.iter().find(|own| own.0 == symbol).map(|own| &own.1);
        let is_known = polynomial.symbols().into_iter().all(|symbol| value(symbol).is_some());
        is_known.then(|| polynomial.evaluate(|symbol| value(symbol).expect("it is known")))
    }
}
