//! The effect of a path: what some iterations do to the state when their branches are fixed and
//! their draws are confined to intervals. Effects compose, so a path of `2^k` repeats takes only
//! `k` doublings.

use super::context::Context;
use crate::run::guard;
use crate::step::{LoopMove, LoopSystem, moves};
use prob_loop_model::algebra::{Interval, IntervalBox, Metered, Polynomial, Substitution, Symbol};
use prob_loop_model::collections::SortedMap;

/// An effect is doubled only while its values have at most this size per variable.
const MAX_WEIGHT_PER_VARIABLE: u64 = 24;
/// The guard is expanded along an effect only if that takes at most this many steps.
const EXPANSION_STEPS: u64 = 400;

/// The state after a path, as a function of the state before it.
#[derive(Default)]
pub struct PathEffect {
    /// The new values, in the old ones and in auxiliary symbols that stand for the draws.
    pub values: Substitution,
    /// An interval for each auxiliary symbol.
    pub windows: SortedMap<Symbol, Interval>,
}

impl PathEffect {
    pub fn of(step: &LoopMove, system: &LoopSystem) -> Self {
        let unit = |symbol| (symbol, IntervalBox(Vec::new()).get(symbol));
        let mut effect = Self { values: step.pinned.clone(), windows: SortedMap::new() };
        effect.windows.extend(moves::units(system, &step.pinned).into_iter().map(unit));
        effect
    }

    /// This effect followed by `next`, whose draws are independent of the earlier ones.
    pub fn then(&self, next: &Self, context: &Context) -> Metered<Self> {
        let system = &context.system;
        let values = moves::compose(system, &self.values, &next.values, context.meter)?;
        let mut windows = self.windows.clone();
        let renamed = moves::renamed_units(system, &self.values, &next.values);
        windows.extend(renamed.map(|(old, new)| (new, next.windows[&old].clone())));
        Ok(Self { values, windows })
    }

    /// This effect twice over, unless it is too long.
    pub fn doubled(mut self, context: &Context) -> Metered<Option<Self>> {
        if self.is_long() {
            self.gather_noise(context)?;
        }
        (!self.is_long()).then(|| self.then(&self, context)).transpose()
    }

    /// Whether the guard fails afterwards, from every state in the loop.
    pub fn breaks_guard(&self, context: &Context) -> Metered<bool> {
        let (domain, meter) = (context.domain(), context.meter);
        let (before, facts) = (self.region(context)?, &context.invariant()?.facts);
        let mut after = before.clone();
        let read = context.system.guard_variables();
        for (variable, value) in self.values.iter().filter(|(variable, _)| read.contains(variable))
        {
            after.0[*variable] = facts.range(value, &before, domain, meter)?;
        }
        for part in &context.system.guard {
            if guard::fails(part.relation, &after.range(&part.polynomial, domain, meter)?) {
                return Ok(true);
            }
            let expand = || part.polynomial.substitute(|symbol| self.values.get(&symbol), meter);
            if part.polynomial.symbols().len() > 1
                && let Ok(expanded) = meter.at_most(EXPANSION_STEPS, expand)
                && guard::fails(part.relation, &facts.range(&expanded, &before, domain, meter)?)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_long(&self) -> bool {
        moves::weight(&self.values) > MAX_WEIGHT_PER_VARIABLE * self.values.len() as u64
    }

    /// Replaces the terms of each value that read only draws by one symbol for their sum.
    fn gather_noise(&mut self, context: &Context) -> Metered<()> {
        let Some(&last) = self.windows.keys().last() else { return Ok(()) };
        let (region, system) = (self.region(context)?, &context.system);
        for (value, sum) in self.values.values_mut().zip(last + 1..) {
            let drawn = value.terms().iter().filter(|(monomial, _)| {
                !monomial.is_one()
                    && monomial.powers().all(|(symbol, _)| symbol >= system.variables)
            });
            let noise: Polynomial = drawn.cloned().collect();
            if noise.terms().len() > 1 {
                self.windows.insert(sum, region.range(&noise, context.domain(), context.meter)?);
                *value = &*value - noise + Polynomial::symbol(sum);
            }
        }
        let used = moves::units(system, &self.values);
        self.windows.retain(|symbol, _| used.contains(symbol));
        Ok(())
    }

    /// The states in the loop, with each auxiliary symbol in its interval.
    fn region(&self, context: &Context) -> Metered<IntervalBox> {
        let mut region = context.invariant()?.alive.clone();
        for (symbol, window) in &self.windows {
            region.0.resize(*symbol, Interval::ALL);
            region.0.push(window.clone());
        }
        Ok(region)
    }
}
