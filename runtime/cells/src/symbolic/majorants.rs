//! Crude bounds that hold in all states, for the runs that leave the cells.
//!
//! A *majorant* is a polynomial in the absolute values of the variables, with no negative
//! coefficient. One is found for each cut, which bounds the mean size of the payoff from there. At a
//! draw it even bounds the root of the mean square over that draw. So by the Cauchy–Schwarz
//! inequality, values of the draw with the probability `p` add at most `√p` times the majorant.

use std::ops::Range;

use super::graph::Poly;
use super::outline::Outline;
use super::plan::Forms;
use super::sizes::{Sizes, absolute, greater, largest, rounded_up};
use super::tree::{Exit, Fork};
use prob_loop_model::algebra::{FloatInterval, Meter, Monomial, Rational, Symbol};
use prob_loop_model::checked::Location;
use prob_loop_model::collections::{Consume, SortedMap};

/// How often a step is taken back in search of a majorant that it does not raise.
const MAX_TRIES: u64 = 48;
const MAX_DEGREE: u64 = 8;
const EVERYWHERE: Range<Location> = 0..Location::MAX;

/// A majorant for each of some cuts.
pub type Majorants = SortedMap<Location, Poly>;

/// For each step, a majorant on the mean number of steps from there on, that one included, and the
/// forms that its pivots stand for.
pub type TimeBound = SortedMap<Location, (Poly, Forms)>;

/// A function of the state at the steps that falls by at least 1 on average, except in a bounded box.
pub struct Contraction {
    pub function: Majorants,
    /// For each step, how far the box extends from 0 in each variable that has no bounded range.
    pub radii: SortedMap<Location, SortedMap<Symbol, f64>>,
    /// Whether some variable has no bounded range, at a step or at another cut.
    pub is_partial: bool,
}

/// Takes majorants back through the trees of an outline.
pub struct MajorantRules<'a> {
    outline: &'a Outline<'a>,
    meter: &'a Meter,
    /// Without it, the payoff counts as 0.
    has_payoff: bool,
}

impl<'a> MajorantRules<'a> {
    pub fn new(outline: &'a Outline<'a>, meter: &'a Meter) -> Self {
        Self { outline, meter, has_payoff: true }
    }

    /// The majorants at all cuts that runs reach, from `known` ones of which each cycle has one.
    pub fn completed(&self, mut known: Majorants) -> Option<Majorants> {
        for (location, cut) in &self.outline.cuts {
            if cut.ranges.is_some() {
                self.at(*location, &mut known, 0)?;
            }
        }
        Some(known)
    }

    /// For a program whose runs take at most `steps` steps.
    pub fn within_steps(&self, steps: usize) -> Option<Majorants> {
        let time = |step| (step, (Poly::constant(steps), Forms::new()));
        self.by_time(&self.steps().into_iter().map(time).collect()).or_else(|| {
            let mut bounds = self.zeros();
            for _ in 0..steps {
                bounds = self.step_back(&bounds, &EVERYWHERE)?;
                bounds.values_mut().for_each(|bound| *bound = rounded_up(bound));
            }
            self.completed(bounds)
        })
    }

    /// If one step raises a majorant by at most a constant, all steps raise it by at most that constant
    /// times their mean number. The loops are taken from the last to the first, since the code between
    /// two may do anything with a counter.
    pub fn by_time(&self, time: &TimeBound) -> Option<Majorants> {
        let (mut bounds, mut steps) = (self.zeros(), self.steps());
        while let Some(&last) = steps.last() {
            let nodes = self.outline.plan.graph.outermost_loop(last);
            bounds = self.of_loop(bounds, &nodes, time)?;
            steps.retain(|step| !nodes.contains(step));
        }
        self.completed(bounds)
    }

    /// Gives `bounds` the steps of one loop, from those of the later ones. The coefficient of each product
    /// of counters is found in turn, the highest first, since those add to the lower ones.
    fn of_loop(
        &self,
        mut bounds: Majorants,
        nodes: &Range<Location>,
        time: &TimeBound,
    ) -> Option<Majorants> {
        let plan = &self.outline.plan;
        let powers = plan.counters.powers.iter().flat_map(|powers| powers.keys());
        for degree in (0..=powers.map(Monomial::degree).greatest()?).rev() {
            let rise;
            (bounds, rise) = self.stabilised(bounds, nodes, degree, &self.zeros())?;
            for (step, bound) in bounds.iter_mut().filter(|(step, _)| nodes.contains(step)) {
                // The runs of the same program never get to a step that has no time.
                let Some((time, forms)) = time.get(step).filter(|_| !rise.is_zero()) else {
                    continue;
                };
                let mut sizes = Forms::new();
                for pivot in time.symbols() {
                    sizes.insert(
                        pivot,
                        absolute(&plan.in_pivots(*step, &forms[&pivot], self.meter)?),
                    );
                }
                let time = time.substitute(|pivot| sizes.get(&pivot), self.meter).ok()?;
                *bound = rounded_up(&(&*bound + time.times(&rise, self.meter).ok()?));
            }
        }
        Some(bounds)
    }

    /// Foster's criterion, with a function of the absolute values of the variables.
    pub fn contraction(&self) -> Option<Contraction> {
        let rules = Self { has_payoff: false, ..*self };
        let mut sizes = self.zeros();
        for (step, size) in &mut sizes {
            let ranges = self.outline.cuts[step].ranges.as_ref()?.iter();
            let unbounded = ranges.filter(|(_, range)| largest(range).is_none());
            *size = unbounded.map(|(pivot, _)| Poly::symbol(*pivot)).sum();
        }
        let (function, _) = rules.stabilised(self.zeros(), &EVERYWHERE, 0, &sizes)?;
        let mut radii = SortedMap::new();
        for (step, after) in rules.step_back(&function, &EVERYWHERE)? {
            let fall = &function[&step] - after;
            let needed = Rational::ONE - fall.constant_term();
            let radius = |pivot| {
                let rate = fall.coefficient(&Monomial::power(pivot, 1));
                (pivot, FloatInterval::from(&(&needed / rate)).high.max(0.0))
            };
            radii.insert(step, sizes[&step].symbols().into_iter().map(radius).collect());
        }
        let mut ranges = self
            .outline
            .cuts
            .values()
            .flat_map(|cut| &cut.ranges)
            .flat_map(|ranges| ranges.values());
        Some(Contraction {
            function,
            radii,
            is_partial: ranges.any(|range| largest(range).is_none()),
        })
    }

    /// Raises the terms of `bounds` in `nodes` that have this `degree` in the counters, until a step with
    /// the further `costs` raises them only by a polynomial in the counters, which is returned too.
    fn stabilised(
        &self,
        mut bounds: Majorants,
        nodes: &Range<Location>,
        degree: u64,
        costs: &Majorants,
    ) -> Option<(Majorants, Poly)> {
        let counters = &self.outline.plan.counters.variables;
        let part = |bound: &Poly| -> Poly {
            let has_degree = |monomial: &Monomial| {
                monomial.split(|symbol| counters.contains(&symbol)).0.degree() == degree
            };
            bound.terms().iter().filter(|(monomial, _)| has_degree(monomial)).cloned().collect()
        };
        let mut found = None;
        for tries in 1..=MAX_TRIES {
            for (step, after) in self.step_back(&bounds, nodes)? {
                let bound = greater(&bounds[&step], &rounded_up(&part(&(after + &costs[&step]))));
                bounds.insert(step, Some(bound).filter(|bound| bound.degree() <= MAX_DEGREE)?);
            }
            // The iteration may only approach its limit, and a multiple of it is then beyond that.
            let extra = Rational::from(tries * tries - 1);
            let mut candidate = bounds.clone();
            for (_, bound) in candidate.iter_mut().filter(|(step, _)| nodes.contains(step)) {
                *bound = &*bound + part(bound).scaled(&extra);
            }
            let mut rise = Poly::zero();
            for (step, after) in self.step_back(&candidate, nodes)? {
                let raised = greater(&candidate[&step], &part(&(after + &costs[&step])));
                rise = greater(&rise, &(raised - &candidate[&step]));
            }
            if rise.symbols().is_subset(counters) {
                // A rise in a counter multiplies the time by itself in the lower terms, so it is the
                // last resort.
                if degree == 0 || rise.is_zero() {
                    return Some((candidate, rise));
                }
                found = found.or(Some((candidate, rise)));
            }
        }
        found
    }

    fn steps(&self) -> Vec<Location> {
        let cuts = self.outline.cuts.iter().filter(|(_, cut)| cut.ranges.is_some());
        let is_step = |location: &Location| self.outline.plan.graph.actions[*location].is_step();
        cuts.map(|(location, _)| *location).filter(is_step).collect_vec()
    }

    fn zeros(&self) -> Majorants {
        self.steps().into_iter().map(|step| (step, Poly::zero())).collect()
    }

    /// The majorants at the steps in `nodes`, if `after` holds at the next step.
    fn step_back(&self, after: &Majorants, nodes: &Range<Location>) -> Option<Majorants> {
        let (mut known, mut before) = (after.clone(), Majorants::new());
        for step in after.keys().filter(|step| nodes.contains(step)) {
            before.insert(*step, self.through(*step, &mut known, 0)?);
        }
        Some(before)
    }

    fn at(&self, location: Location, known: &mut Majorants, depth: usize) -> Option<Poly> {
        if !known.contains_key(&location) {
            let bound = self.through(location, known, depth + 1)?;
            known.insert(location, bound);
        }
        Some(known[&location].clone())
    }

    /// `depth` counts the cuts since a known one. It ends the search in a cycle that has none.
    fn through(&self, location: Location, known: &mut Majorants, depth: usize) -> Option<Poly> {
        let cut = &self.outline.cuts[&location];
        (depth <= self.outline.cuts.len().min(256)).then_some(())?;
        let inner = self.below(location, cut.tree.forks.len() - 1, known, depth)?;
        Sizes::new(self.outline, location, self.meter).over_draw(&inner)
    }

    fn below(
        &self,
        location: Location,
        fork: usize,
        known: &mut Majorants,
        depth: usize,
    ) -> Option<Poly> {
        self.meter.charge(4).ok()?;
        let (cut, rules) =
            (&self.outline.cuts[&location], Sizes::new(self.outline, location, self.meter));
        let mut below = |child: usize| self.below(location, child, known, depth);
        match &cut.tree.forks[fork] {
            Fork::Test(.., [then, otherwise]) => Some(greater(&below(*then)?, &below(*otherwise)?)),
            Fork::Choice(children) => {
                let weights =
                    children.iter().map(|(weight, _)| weight.as_constant()).try_collect_vec();
                let mut bound = Poly::zero();
                for (index, (_, child)) in children.iter().enumerate() {
                    bound = match &weights {
                        Some(weights) => bound + below(*child)?.scaled(&weights[index].abs()),
                        None => greater(&bound, &below(*child)?),
                    };
                }
                Some(bound)
            }
            Fork::Leaf(exit) => match (&cut.tree.exits[*exit], &cut.facts[*exit]) {
                (Exit::Cut(target, values), Some(facts)) => {
                    let (after, mut sizes) = (self.at(*target, known, depth)?, Forms::new());
                    for symbol in after.symbols() {
                        sizes.insert(symbol, rules.of(values.get(&symbol)?, facts)?);
                    }
                    after.substitute(|symbol| sizes.get(&symbol), self.meter).ok()
                }
                (Exit::End(payoff), Some(facts)) if self.has_payoff => rules.of(payoff, facts),
                _ => Some(Poly::zero()),
            },
        }
    }
}
