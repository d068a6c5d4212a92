//! Bounds a payoff by a function that falls exponentially, where runs drift away from the end.
//!
//! Each cut gets a linear form `g` and a factor `F`. If no tree raises the mean of `F·exp(-λ·g)`, and
//! that is at least the payoff at the end, then it bounds the mean payoff: Lundberg's inequality. The
//! form is guessed from a loop's guard.

use super::exponential_moments::{exp_above, log_exponential_moment};
use super::graph::Poly;
use super::outline::{Cut, Outline};
use super::tree::{Exit, Fork};
use prob_loop_model::algebra::{FloatInterval, Meter, Monomial, Rational};
use prob_loop_model::checked::{Law, Location};
use prob_loop_model::collections::{Consume, SortedMap};

/// The rates `λ` are tried from this one downwards, each 2/3 of the last.
const FASTEST: f64 = 64.0;
const RATES: usize = 40;
const PASSES: usize = 12;

/// The mean payoff at each cut is at most `factor·exp(-rate·form)`.
pub struct Decay {
    pub rate: f64,
    pub forms: SortedMap<Location, Poly>,
    pub factors: SortedMap<Location, f64>,
}

/// How the form changes in one tree.
struct Change {
    /// On every way it rises by this multiple of the draw.
    slope: Rational,
    /// For each exit that runs reach: the least further rise, and the cut or the greatest payoff there.
    exits: Vec<Option<(f64, Result<Location, f64>)>>,
}

impl Decay {
    /// The outline must have no counters.
    pub fn find(outline: &Outline, meter: &Meter) -> Option<Self> {
        for (location, cut) in
            outline.cuts.iter().filter(|(location, _)| outline.plan.graph.is_landmark(**location))
        {
            let Some(facts) = outline.facts_at(*location) else { continue };
            for fork in &cut.tree.forks {
                let Fork::Test(value, ..) = fork else { continue };
                let guard = linear_part(outline, value);
                for form in
                    [-&guard, guard].into_iter().filter(|form| facts.range(form).high().is_none())
                {
                    if let Some(decay) = Self::along(outline, *location, form, meter) {
                        return Some(decay);
                    }
                }
            }
        }
        None
    }

    fn along(outline: &Outline, head: Location, form: Poly, meter: &Meter) -> Option<Self> {
        let mut forms = SortedMap::single(head, form);
        for (location, cut) in outline.cuts.iter().rev().chain(outline.cuts.iter().rev()) {
            for exit in &cut.tree.exits {
                if let (Exit::Cut(target, values), false) = (exit, forms.contains_key(location))
                    && let Some(form) = forms.get(target)
                {
                    let before = form.substitute(|pivot| values.get(&pivot), meter).ok()?;
                    forms.insert(*location, linear_part(outline, &before));
                }
            }
        }
        for location in outline.cuts.keys() {
            forms.entry(*location).or_default();
        }
        let changes = outline
            .cuts
            .iter()
            .map(|(location, cut)| change(outline, *location, cut, &forms, meter))
            .try_collect_vec()?;
        let rates = std::iter::successors(Some(FASTEST), |rate| Some(rate / 1.5)).take(RATES);
        let (rate, factors) = rates
            .into_iter()
            .find_map(|rate| Some((rate, factors(outline, &changes, rate, meter)?)))?;
        Some(Self { rate, forms, factors })
    }
}

/// The terms that are a multiple of one pivot.
fn linear_part(outline: &Outline, value: &Poly) -> Poly {
    let is_pivot = |monomial: &Monomial| {
        monomial
            .as_power()
            .is_some_and(|(symbol, power)| power == 1 && symbol < outline.plan.graph.draw_symbol())
    };
    value.terms().iter().filter(|(monomial, _)| is_pivot(monomial)).cloned().collect()
}

fn change(
    outline: &Outline,
    location: Location,
    cut: &Cut,
    forms: &SortedMap<Location, Poly>,
    meter: &Meter,
) -> Option<Change> {
    let (graph, mut rises) = (&outline.plan.graph, Vec::new());
    for (exit, facts) in cut.tree.exits.iter().zip(&cut.facts) {
        rises.push(match (exit, facts) {
            (Exit::Cut(target, values), Some(facts)) => {
                let after = forms[target].substitute(|pivot| values.get(&pivot), meter).ok()?;
                Some((after - &forms[&location], Ok(*target), facts))
            }
            (Exit::End(payoff), Some(facts)) => {
                let highest = Some(facts.range(payoff).high()?).filter(Rational::is_positive);
                highest.map(|highest| {
                    (-&forms[&location], Err(FloatInterval::from(&highest).high), facts)
                })
            }
            _ => None,
        });
    }
    let draw = Monomial::power(graph.draw_symbol(), 1);
    let slopes = rises.iter().flatten().map(|(rise, ..)| rise.coefficient(&draw)).collect_vec();
    let is_fixed = matches!(graph.actions[location].draw(), Some((_, Law::Fixed(_))));
    let slope = slopes
        .first()
        .filter(|first| is_fixed && slopes.iter().all(|slope| slope == *first))
        .cloned()
        .unwrap_or_default();
    let mut exits = Vec::new();
    for rise in rises {
        exits.push(match rise {
            Some((rise, target, facts)) => {
                let least = facts.range(&(rise - Poly::term(draw.clone(), slope.clone()))).low()?;
                Some((FloatInterval::from(&least).low, target))
            }
            None => None,
        });
    }
    Some(Change { slope, exits })
}

/// Factors that no tree raises, if a few passes find them.
fn factors(
    outline: &Outline,
    changes: &[Change],
    rate: f64,
    meter: &Meter,
) -> Option<SortedMap<Location, f64>> {
    let (graph, rate) = (&outline.plan.graph, FloatInterval::exact(rate));
    let mut factors: SortedMap<Location, f64> =
        outline.cuts.keys().map(|location| (*location, 0.0)).collect();
    for _ in 0..PASSES {
        let mut has_changed = false;
        for ((location, cut), change) in outline.cuts.iter().zip(changes).rev() {
            meter.charge(4 * cut.tree.forks.len() as u64).ok()?;
            let mut needed = FloatInterval::exact(below(cut, cut.tree.forks.len() - 1, &|exit| {
                let Some(&Some((least, target))) = change.exits.get(exit) else { return 0.0 };
                let factor =
                    FloatInterval::exact(target.map_or_else(|payoff| payoff, |cut| factors[&cut]));
                (factor * FloatInterval::exact(exp_above(-(rate * FloatInterval::exact(least)))))
                    .high
            }));
            if let (Some((_, Law::Fixed(law))), false) =
                (graph.actions[*location].draw(), change.slope.is_zero())
            {
                let moment = log_exponential_moment(
                    law,
                    -(rate * FloatInterval::from(&change.slope)),
                    meter,
                )?;
                needed = needed * FloatInterval::exact(exp_above(FloatInterval::exact(moment)));
            }
            (needed.high < 1e200).then_some(())?;
            if needed.high > factors[location] {
                // The factors at the steps are given room, so that the passes come to an end.
                factors.insert(
                    *location,
                    needed.high * if graph.actions[*location].is_step() { 1.5 } else { 1.0 },
                );
                has_changed = true;
            }
        }
        if !has_changed {
            return Some(factors);
        }
    }
    None
}

fn below(cut: &Cut, fork: usize, at_exit: &dyn Fn(usize) -> f64) -> f64 {
    match &cut.tree.forks[fork] {
        Fork::Test(.., [then, otherwise]) => {
            below(cut, *then, at_exit).max(below(cut, *otherwise, at_exit))
        }
        Fork::Choice(children) => {
            let (mut mean, mut greatest) = (FloatInterval::ZERO, 0.0_f64);
            for (weight, child) in children {
                let (weight, value) =
                    (weight.as_constant().unwrap_or(Rational::ONE), below(cut, *child, at_exit));
                (mean, greatest) = (
                    mean + FloatInterval::from(&weight.abs()) * FloatInterval::exact(value),
                    greatest.max(value),
                );
            }
            mean.high.min(greatest)
        }
        Fork::Leaf(exit) => at_exit(*exit),
    }
}
