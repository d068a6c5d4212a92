//! What is known of the runs that leave the listed states.

use std::cell::OnceCell;

use super::ceilings::ceilings;
use super::growth::Growth;
use crate::explore::Place;
use crate::plan::{Outlook, Station};
use crate::solver::State;
use prob_loop_model::algebra::{Contact, Interval, LowerEnd, Polynomial, Rational, Scalar};
use prob_loop_model::answers::{End, FrontierBounds, FutureBounds, LoopHeadState, Quantity};
use prob_loop_model::checked::Location;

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
    pub beyond: Option<&'a dyn FrontierBounds>,
    /// For the negated value and for the value.
    ceilings: OnceCell<[Vec<Option<Polynomial<Rational>>>; 2]>,
}

impl<'a> Frontier<'a> {
    pub fn new(growth: &'a Growth, beyond: Option<&'a dyn FrontierBounds>) -> Self {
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
    pub fn rest(&self, state: State) -> FutureBounds {
        let Some(values) = self.values(state) else {
            let zero = Interval::point(Rational::ZERO);
            return FutureBounds { ending: zero.clone(), value: zero };
        };
        let FutureBounds { ending, value } = self.told(state, false);
        let least = Rational::from(u8::from(self.surely_ends()));
        let ending = ending.meet(&Interval::between(least, Rational::ONE, Contact::Closed));
        FutureBounds { value: value.meet(&(values * &ending)), ending }
    }

    /// What the other engines say, of `mean(steps)` or else of a final value.
    pub fn told(&self, state: State, is_of_steps: bool) -> FutureBounds {
        let listing = &self.growth.listing;
        let Some((beyond, location)) = self.beyond.zip(listing.location(state)) else {
            return FutureBounds::UNKNOWN;
        };
        if let Place::At { values, .. } = listing.place(state)
            && listing.plan.source.stations[location] == Some(Station::Loop)
        {
            return beyond.bounds_from(
                location,
                &LoopHeadState { values: &listing.values(location, values) },
            );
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
        FutureBounds { value: Interval { lower: floor, negated_upper }, ..FutureBounds::UNKNOWN }
    }

    fn find_ceilings(
        &self,
        beyond: &dyn FrontierBounds,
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
