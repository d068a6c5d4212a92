//! The *outline* of a program has one tree for each cut, in which every variable is a symbol. An
//! interval analysis of those trees bounds the variables in all states that runs reach.

use super::executor::{Executor, Reach};
use super::facts::{Facts, Ranges};
use super::graph::{Poly, numeric};
use super::plan::Plan;
use super::tree::{Exit, Fork, Tree, Values};
use prob_loop_model::algebra::{Contact, FloatInterval, Interval, LowerEnd, Meter, Rational};
use prob_loop_model::answers::Attempt;
use prob_loop_model::checked::{Law, Location, laws};
use prob_loop_model::collections::{Consume, PushAll, SortedMap};

/// An end that still moves after so many passes jumps to the next of a few round numbers.
const WIDENING_DELAY: usize = 2;
/// The largest of those numbers is 16 to this power.
const WIDEST: u32 = 10;
/// The passes that win back what widening has lost.
const NARROWINGS: usize = 24;

pub struct Outline<'a> {
    pub plan: Plan<'a>,
    pub cuts: SortedMap<Location, Cut>,
}

pub struct Cut {
    pub tree: Tree,
    /// The arguments of the draw at the cut, in the order of `Action::polynomials`.
    pub arguments: Vec<Poly>,
    /// The values of the pivots, unless no run gets here.
    pub ranges: Option<Ranges>,
    /// For each exit of the tree, what is known there, unless no run gets there.
    pub facts: Vec<Option<Facts>>,
}

impl<'a> Outline<'a> {
    pub fn new(plan: Plan<'a>, meter: &Meter) -> Attempt<Self> {
        let mut cuts = SortedMap::new();
        for location in (0..plan.is_cut.len()).filter(|&location| plan.is_cut[location]) {
            let pivots = plan.forms[location].keys();
            let values: Values = pivots.map(|&pivot| (pivot, Poly::symbol(pivot))).collect();
            let (action, mut arguments) = (&plan.graph.actions[location], Vec::new());
            for argument in action.polynomials().into_iter().filter(|_| action.draw().is_some()) {
                let argument = plan.in_pivots(location, &numeric(argument)?, meter);
                arguments.push(argument.ok_or(prob_loop_model::answers::Stop::Budget)?);
            }
            let facts = Facts::new(Ranges::new(), plan.graph.draw_symbol());
            let executor = Executor::new(&plan, Reach::Cut, &|_| Interval::ALL, meter);
            let tree = executor.run(location, values, facts)?.tree;
            cuts.insert(location, Cut { tree, arguments, ranges: None, facts: Vec::new() });
        }
        let mut outline = Self { plan, cuts };
        outline.find_ranges(meter)?;
        Ok(outline)
    }

    /// What is known at the cut at `location`, before its draw.
    pub fn facts_at(&self, location: Location) -> Option<Facts> {
        Some(Facts::new(self.cuts[&location].ranges.clone()?, self.plan.graph.draw_symbol()))
    }

    pub fn can_fail(&self) -> bool {
        self.exits().into_iter().any(|(exit, _)| matches!(exit, Exit::Failure))
    }

    /// The payoffs of all runs, and 0 for those that never end. It says nothing with counters.
    pub fn payoffs(&self) -> Interval {
        if self.has_counters() {
            return Interval::ALL;
        }
        let mut range = Interval::point(Rational::ZERO);
        for (exit, facts) in self.exits() {
            if let Exit::End(payoff) = exit {
                range = range.join(&facts.range(payoff));
            }
        }
        range
    }

    pub fn has_counters(&self) -> bool {
        self.cuts.keys().any(|&location| self.plan.counters.powers[location].len() > 1)
    }

    fn exits(&self) -> Vec<(&Exit, &Facts)> {
        let mut exits = Vec::new();
        for cut in self.cuts.values() {
            let each = cut.tree.exits.iter().zip(&cut.facts);
            exits.push_all(each.filter_map(|(exit, facts)| Some((exit, facts.as_ref()?))));
        }
        exits
    }

    fn find_ranges(&mut self, meter: &Meter) -> Attempt<()> {
        // For each cut, the ranges with which runs arrive from each other cut.
        let mut arrivals: Vec<SortedMap<Location, Ranges>> =
            vec![SortedMap::new(); self.plan.is_cut.len()];
        let zero = |&pivot| (pivot, Interval::point(Rational::ZERO));
        let start = self.plan.start();
        arrivals[start].insert(usize::MAX, self.plan.forms[start].keys().map(zero).collect());
        let (mut pass, mut narrowings) = (0, 0);
        while narrowings <= NARROWINGS {
            let mut has_changed = false;
            for location in self.cuts.keys().copied().collect_vec() {
                let Some(arriving) = arrivals[location].values().cloned().reduce(joined) else {
                    continue;
                };
                let widens = pass >= WIDENING_DELAY && self.plan.graph.is_landmark(location);
                let old = &self.cuts[&location].ranges;
                let new = match old {
                    Some(old) if narrowings > 0 => combined(old, &arriving, &Interval::meet),
                    Some(old) if widens => combined(old, &arriving, &widened),
                    Some(old) => joined(old.clone(), arriving),
                    None => arriving,
                };
                if old.as_ref() != Some(&new) {
                    has_changed = true;
                    for (target, ranges) in self.visit(location, new, meter)? {
                        arrivals[target].insert(location, ranges);
                    }
                }
            }
            match (has_changed, narrowings) {
                (true, 0) => pass += 1,
                (false, 1..) => break,
                _ => narrowings += 1,
            }
        }
        Ok(())
    }

    /// Gives a cut its ranges, and returns those with which runs leave it for each cut.
    fn visit(
        &mut self,
        location: Location,
        ranges: Ranges,
        meter: &Meter,
    ) -> Attempt<SortedMap<Location, Ranges>> {
        let (graph, cut) = (&self.plan.graph, self.cuts.get_mut(&location).expect("it is a cut"));
        meter.charge(
            (cut.tree.forks.len() * (16 + 4 * ranges.len() + 16 * cut.tree.definitions.len()))
                as u64,
        )?;
        let mut facts = Facts::new(ranges.clone(), graph.draw_symbol());
        if let Some((_, law)) = graph.actions[location].draw() {
            let up_to = |argument: usize| {
                Interval::closed(None, facts.range(&cut.arguments[argument]).high())
            };
            let support = match law {
                Law::Fixed(law) => laws::support(law, graph.program.domain()),
                Law::Binomial { .. } => up_to(0).meet(&Interval::NON_NEGATIVE),
                Law::Between { .. } => {
                    up_to(1).meet(&Interval::closed(facts.range(&cut.arguments[0]).low(), None))
                }
                Law::Geometric { .. } | Law::Poisson { .. } => Interval::NON_NEGATIVE,
            };
            facts =
                facts.with_draw(&support, matches!(law, Law::Fixed(law) if law.is_continuous()));
        }
        facts.define(&cut.tree.definitions);
        (cut.ranges, cut.facts) = (Some(ranges), vec![None; cut.tree.exits.len()]);
        let mut leaving: SortedMap<Location, Ranges> = SortedMap::new();
        let mut pending = vec![(cut.tree.forks.len() - 1, facts)];
        while let Some((fork, facts)) = pending.pop() {
            match &cut.tree.forks[fork] {
                Fork::Test(value, relation, children) => {
                    let after = facts.after_test(value, *relation, &cut.tree.definitions);
                    pending.push_all(
                        children
                            .iter()
                            .zip(after)
                            .filter_map(|(child, facts)| Some((*child, facts?))),
                    );
                }
                Fork::Choice(children) => {
                    pending.push_all(children.iter().map(|(_, child)| (*child, facts.clone())))
                }
                Fork::Leaf(exit) => {
                    if let Exit::Cut(target, values) = &cut.tree.exits[*exit] {
                        let range = |&pivot| (pivot, shortened(facts.range(&values[&pivot])));
                        let ranges: Ranges = self.plan.forms[*target].keys().map(range).collect();
                        if ranges.values().any(Interval::is_empty) {
                            continue;
                        }
                        let known = leaving.remove(target).unwrap_or_else(|| ranges.clone());
                        leaving.insert(*target, joined(known, ranges));
                    }
                    cut.facts[*exit] = Some(facts);
                }
            }
        }
        Ok(leaving)
    }
}

fn combined(
    left: &Ranges,
    right: &Ranges,
    combine: &dyn Fn(&Interval, &Interval) -> Interval,
) -> Ranges {
    left.iter().map(|(pivot, range)| (*pivot, combine(range, &right[pivot]))).collect()
}

fn joined(left: Ranges, right: Ranges) -> Ranges {
    combined(&left, &right, &Interval::join)
}

fn widened(old: &Interval, new: &Interval) -> Interval {
    let widen = |old: &LowerEnd, new: &LowerEnd| {
        if new >= old {
            return old.clone();
        }
        let closed = |value: Rational| LowerEnd::at(value, Contact::Closed);
        let mut stops =
            vec![closed(Rational::ONE), Interval::POSITIVE.lower, closed(Rational::ZERO)];
        stops.push_all((0..=WIDEST).map(|power| closed(-Rational::from(16).pow(power))));
        stops.into_iter().find(|stop| stop <= new).unwrap_or(LowerEnd::NONE)
    };
    Interval {
        lower: widen(&old.lower, &new.lower),
        negated_upper: widen(&old.negated_upper, &new.negated_upper),
    }
}

/// Rounds long ends outwards. It also forgets gaps, which need not hold for all states at once.
fn shortened(range: Interval) -> Interval {
    let shorten = |end: LowerEnd| match &end.value {
        Some(value) if value.bits() > 40 => {
            let rounded = FloatInterval::from(value).low;
            let value = Rational::from_f64(f64::from((rounded as f32).next_down()));
            value.map_or(LowerEnd::NONE, |value| LowerEnd::at(value, Contact::Open))
        }
        _ => end,
    };
    let Interval { lower, negated_upper } = range.over_time();
    Interval { lower: shorten(lower), negated_upper: shorten(negated_upper) }
}
