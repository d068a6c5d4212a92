//! Bounds on the mean time that a Prob-solvable loop still takes, from any state that it reaches.
//! When only some states are listed, these bounds account for the runs that reach the others.

use std::cell::RefCell;

use once_cell::unsync::OnceCell;

use super::growing::{GrowingWalk, LinearTimeBound};
use super::ratios::RatioWalk;
use super::tails::TailBounds;
use super::{sure_exit, wald};
use crate::conditions::{Context, with_simplest_guard};
use prob_loop_model::algebra::{Interval, Names, Polynomial, Rational, Symbol};
use prob_loop_model::answers::{Enclosure, FrontierBounds, FutureBounds, LoopHeadState};
use prob_loop_model::checked::Location;
use prob_loop_model::collections::{Consume, PushAll, SortedMap};

/// The lines from one state may take this fraction of the budget.
const LINES_SHARE: u64 = 20;

/// Upper bounds on the remaining mean time. Each kind is found when it is first needed.
pub struct MeanTimeBounds<'a, 'm> {
    context: &'a Context<'m>,
    /// The names of the variables of the states that are asked about.
    names: &'a Names,
    bounds: OnceCell<Vec<Polynomial<Rational>>>,
    walks: OnceCell<Vec<RenamedWalk<'a, 'm>>>,
    /// Each walk of a ratio with its two terms, in the symbols of the states.
    ratios: OnceCell<Vec<(RatioWalk, [Polynomial<Rational>; 2])>>,
    tails: OnceCell<TailBounds>,
}

/// A walk with growing steps, in the symbols of the states.
struct RenamedWalk<'a, 'm> {
    walk: GrowingWalk<'a, 'm>,
    height: Polynomial<Rational>,
    drivers: Vec<Option<Symbol>>,
    /// The bounds for each set of values of the drivers, which many states share.
    lines: RefCell<SortedMap<Vec<Option<Rational>>, Vec<LinearTimeBound>>>,
}

impl<'a, 'm> MeanTimeBounds<'a, 'm> {
    /// `names` has the variables of the states that will be asked about.
    pub fn new(context: &'a Context<'m>, names: &'a Names) -> Self {
        Self {
            context: with_simplest_guard(context),
            names,
            bounds: OnceCell::new(),
            walks: OnceCell::new(),
            ratios: OnceCell::new(),
            tails: OnceCell::new(),
        }
    }

    /// What is known of the mean time without listing any state.
    pub fn without_states(&self) -> Enclosure {
        let Context { meter, options, .. } = self.context;
        let (walks, ratios) = (self.walks(), self.ratios());
        let mut times: Vec<Rational> =
            self.bounds().iter().filter_map(Polynomial::as_constant).collect_vec();
        for growing in walks {
            times.push_all(
                meter.at_most(options.budget, || growing.walk.time_from_start()).unwrap_or(None),
            );
        }
        for (walk, _) in ratios {
            times.push_all(
                self.context
                    .with_search_budget(|| walk.time_from_start(self.context))
                    .unwrap_or(None),
            );
        }
        let least = times.into_iter().least();
        Enclosure::new(Rational::ZERO, least).meet(self.tails().mean_time())
    }

    fn tails(&self) -> &TailBounds {
        self.tails.get_or_init(|| TailBounds::of(self.context))
    }

    fn ratios(&self) -> &[(RatioWalk, [Polynomial<Rational>; 2])] {
        let of_part = |part| {
            let walk =
                self.context.with_search_budget(|| RatioWalk::new(self.context, part)).ok()??;
            let terms = [self.renamed(&walk.above)?, self.renamed(&walk.below)?];
            Some((walk, terms))
        };
        self.ratios
            .get_or_init(|| self.context.system.guard.iter().filter_map(of_part).collect_vec())
    }

    fn bounds(&self) -> &[Polynomial<Rational>] {
        let Context { meter, options, .. } = self.context;
        self.bounds.get_or_init(|| {
            let by_exit = meter.at_most(options.budget, || sure_exit::time_bound(self.context));
            let by_drift = meter.at_most(options.budget, || wald::time_bounds(self.context));
            let mut bounds = Vec::new();
            for bound in by_drift.unwrap_or_default() {
                let Some(witness) = self.renamed(&bound.witness) else { continue };
                let height = witness - Polynomial::constant(bound.lower);
                bounds.push(height.scaled(&(Rational::ONE / bound.speed)));
            }
            bounds.push_all(by_exit.map(Polynomial::constant));
            bounds
        })
    }

    /// Walks with growing steps cost more for each state, so they are used only if there is no
    /// constant drift.
    fn walks(&self) -> &[RenamedWalk<'a, 'm>] {
        let context = self.context;
        let of_part = |part| {
            let walk = context.with_search_budget(|| GrowingWalk::new(context, part)).ok()??;
            let drivers = walk.drivers.iter().map(|driver| self.symbol(*driver)).collect_vec();
            Some(RenamedWalk {
                height: self.renamed(walk.height)?,
                drivers,
                walk,
                lines: RefCell::default(),
            })
        };
        self.walks.get_or_init(|| {
            let has_drift = self.bounds().iter().any(|bound| bound.as_constant().is_none());
            context.system.guard.iter().filter(|_| !has_drift).filter_map(of_part).collect_vec()
        })
    }

    fn time_of_walk(&self, growing: &RenamedWalk, state: &LoopHeadState) -> Option<Rational> {
        let Context { meter, options, .. } = self.context;
        let height = state.evaluate(&growing.height)?;
        let value = |driver: &Option<Symbol>| state.evaluate(&Polynomial::symbol((*driver)?));
        let mut known = growing.lines.borrow_mut();
        let lines = known
            .entry(growing.drivers.iter().map(value).collect_vec())
            .or_insert_with_key(|values| {
                let find = || growing.walk.lines_from(values);
                meter.at_most(options.budget / LINES_SHARE, find).unwrap_or_default()
            });
        lines.iter().map(|line| line.at(&height)).least()
    }

    /// A program that was rewritten as a loop has other symbols for the same variables.
    fn symbol(&self, in_loop: Symbol) -> Option<Symbol> {
        self.names.symbols.iter().position(|name| name == self.context.system.names.symbol(in_loop))
    }

    fn renamed(&self, polynomial: &Polynomial) -> Option<Polynomial<Rational>> {
        let mut pairs = SortedMap::new();
        for old in polynomial.symbols() {
            pairs.insert(old, Polynomial::symbol(self.symbol(old)?));
        }
        polynomial.to_rational()?.substitute(|symbol| pairs.get(&symbol), self.context.meter).ok()
    }
}

/// The bounds are for the question `mean(steps)` alone.
impl FrontierBounds for MeanTimeBounds<'_, '_> {
    fn never_fails(&self) -> bool {
        true
    }

    fn surely_ends(&self) -> bool {
        false
    }

    fn bounds_from(&self, _: Location, state: &LoopHeadState) -> FutureBounds {
        let growing = self.walks().iter().filter_map(|walk| self.time_of_walk(walk, state));
        let ratios = self.ratios().iter().filter_map(|(walk, [above, below])| {
            let below = state.evaluate(below).filter(Rational::is_positive)?;
            Some(walk.time(&(state.evaluate(above)? / below))?.ceil())
        });
        let plain = self.bounds().iter().filter_map(|bound| state.evaluate(bound));
        let least = plain.chain(growing).chain(ratios).least();
        FutureBounds { value: Interval::closed(None, least), ..FutureBounds::UNKNOWN }
    }

    fn steps_of_share(&self, share: &Rational) -> Option<Rational> {
        self.tails().time_of_share(share)
    }

    fn formulas(&self, _: Location, is_upper: bool) -> Vec<Vec<Polynomial<Rational>>> {
        self.bounds().iter().filter(|_| is_upper).map(|bound| vec![bound.clone()]).collect_vec()
    }
}
