//! Rewrites a comparison in the guard as linear inequalities, where no step can cross what the
//! comparison excludes. For example, `x != 0` acts as `x > 0` if `x` starts at 5 and moves by 1.
//! Most proof rules need inequalities.

use super::context::Context;
use super::factors::linear_factors;
use super::gaps::{Gap, GapsOnLine};
use super::lattice::{self, Changes};
use super::starts::start_range;
use crate::step::LoopSystem;
use prob_loop_model::algebra::{Contact, Interval, Metered, Polynomial, Rational, Root};
use prob_loop_model::checked::{Condition, Relation};

/// This context, or one with an equivalent guard that suits the rules better.
pub fn with_simplest_guard<'a, 'm>(context: &'a Context<'m>) -> &'a Context<'m> {
    let rewrite = || {
        let guard = context
            .with_search_budget(|| simpler_guard(context))
            .ok()
            .filter(|guard| *guard != context.system.guard)?;
        let system = context
            .with_search_budget(|| {
                LoopSystem { guard, ..context.system.clone() }.simplified(context.meter)
            })
            .ok()?;
        Some(Box::new(context.derive(system, context.origin)))
    };
    context.one_sided.get_or_init(rewrite).as_deref().unwrap_or(context)
}

/// A guard that ends every run at the same iteration as this one, with simpler parts.
fn simpler_guard(context: &Context) -> Metered<Vec<Condition>> {
    let mut guard: Vec<Condition> = Vec::new();
    for part in &context.system.guard {
        let rest = without_factors(context, part, &mut guard)?;
        let mut sides = one_sided(context, &rest)?;
        if sides.is_none()
            && let Some(counted) = divided_by_step(context, &rest)?
        {
            sides = one_sided(context, &counted)?;
        }
        guard.extend(sides.unwrap_or_else(|| vec![rest]));
    }
    if guard != context.system.guard {
        context.meter.charge(guard.len().pow(2) as u64 / 8)?;
        for part in std::mem::take(&mut guard) {
            if !guard.contains(&part) {
                guard.push(part);
            }
        }
    }
    Ok(guard)
}

/// `P != 0` divided by a step of `P` that has a parameter, so that it may lie on a lattice of numbers.
fn divided_by_step(context: &Context, part: &Condition) -> Metered<Option<Condition>> {
    if part.relation != Relation::NonZero || context.system.names.parameters.is_empty() {
        return Ok(None);
    }
    for outcome in context.outcomes()?.unwrap_or_default() {
        let change = outcome.apply(&part.polynomial, context.meter)? - &part.polynomial;
        if let Some((_, step)) = change.terms().last() {
            let inverse =
                context.domain().reciprocal(step).filter(|_| step.as_rational().is_none());
            let Some(inverse) = inverse.map(Polynomial::constant) else { break };
            let polynomial = part.polynomial.times(&inverse, context.meter)?;
            return Ok(Some(Condition { polynomial, ..*part }));
        }
    }
    Ok(None)
}

/// Divides `part` by each factor that cannot change sign. For a factor that may reach 0, an
/// inequality is added to `guard`.
fn without_factors(
    context: &Context,
    part: &Condition,
    guard: &mut Vec<Condition>,
) -> Metered<Condition> {
    for (factor, quotient) in linear_factors(context, &part.polynomial)? {
        let after = context.invariant()?.after.range(&factor, context.domain(), context.meter)?;
        let always = start_range(context, &factor)?.join(&after);
        let nonzero = Condition { polynomial: factor.clone(), relation: Relation::NonZero };
        let is_negative = if always.excludes_zero() {
            always.is_negative()
        } else if part.relation != Relation::NonNegative
            && let Some([side]) = one_sided(context, &nonzero)?.as_deref()
        {
            guard.push(side.clone());
            side.polynomial != factor
        } else {
            continue;
        };
        let polynomial = if is_negative { -&quotient } else { quotient };
        return without_factors(context, &Condition { polynomial, ..*part }, guard);
    }
    Ok(part.clone())
}

/// The inequalities that `part` acts as, if the start lies between two gaps that no step crosses.
fn one_sided(context: &Context, part: &Condition) -> Metered<Option<Vec<Condition>>> {
    let Some(GapsOnLine { form, mut gaps }) = GapsOnLine::of(part, context)? else {
        return Ok(None);
    };
    // A part that holds on one bounded interval is best left as it is: its polynomial is a witness
    // for both ends.
    if matches!(&*gaps, [Gap { from: None, .. }, Gap { to: None, .. }]) {
        return Ok(None);
    }
    let Changes { range, unit } = lattice::changes(context, &form)?;
    let origin = unit.as_ref().map(|unit| lattice::origin(context, &form, unit)).transpose()?;
    let rising = Motion {
        start: start_range(context, &form)?,
        form,
        steps: range,
        lattice: origin.flatten().zip(unit),
        is_strict: part.relation != Relation::NonNegative,
    };
    gaps.retain(|gap| !rising.misses(gap));
    let falling = rising.mirrored();
    'stretches: for above in 0..=gaps.len() {
        let mirrored = gaps.get(above).map(|gap| Gap {
            from: gap.to.as_ref().map(Root::negated),
            to: gap.from.as_ref().map(Root::negated),
        });
        let mut bounds = Vec::new();
        let mut is_exact = true;
        for (motion, gap) in [(&rising, gaps[..above].last()), (&falling, mirrored.as_ref())] {
            let Some(gap) = gap else { continue };
            let Some((bound, has_exact_end)) = motion.inequality_above(gap) else {
                continue 'stretches;
            };
            bounds.push(bound);
            is_exact &= has_exact_end;
        }
        // An irrational end cannot be written down, so the part stays beside a weaker inequality.
        if !is_exact {
            bounds.insert(0, part.clone());
        }
        return Ok(Some(bounds));
    }
    Ok(None)
}

/// How a polynomial starts and moves, which decides the gaps that it can hit or cross.
struct Motion {
    form: Polynomial,
    start: Interval,
    steps: Interval,
    /// A point and a spacing, if all values lie on that lattice.
    lattice: Option<(Rational, Rational)>,
    /// Whether the ends of a gap belong to it.
    is_strict: bool,
}

impl Motion {
    fn mirrored(&self) -> Self {
        Self {
            form: -&self.form,
            start: -&self.start,
            steps: -&self.steps,
            lattice: self.lattice.as_ref().map(|(origin, unit)| (-origin, unit.clone())),
            is_strict: self.is_strict,
        }
    }

    /// The number of lattice points between two values. The values themselves count if `is_closed`.
    fn count_points(&self, from: &Rational, to: &Rational, is_closed: bool) -> Option<Rational> {
        let (origin, unit) = self.lattice.as_ref()?;
        let (from, to) = ((from - origin) / unit, (to - origin) / unit);
        Some(match is_closed {
            true => to.floor() - from.ceil() + Rational::ONE,
            false => to.ceil() - from.floor() - Rational::ONE,
        })
    }

    /// Whether `gap` holds no point of the lattice.
    fn misses(&self, gap: &Gap) -> bool {
        let Gap { from: Some(from), to: Some(to) } = gap else { return false };
        let is_closed = self.is_strict && (from.is_exact() || to.is_exact());
        self.count_points(&from.low, &to.high, is_closed).is_some_and(|count| !count.is_positive())
    }

    /// If no run is ever below `gap`, returns an inequality that holds above the gap, and whether
    /// it holds only there.
    fn inequality_above(&self, gap: &Gap) -> Option<(Condition, bool)> {
        let to = gap.to.as_ref()?;
        if let Some(from) = &gap.from {
            let (fall, lowest) = (-self.steps.low()?, self.start.low()?);
            let width = &to.low - &from.high;
            let is_wide = width > fall
                || (width == fall
                    && (self.is_strict || self.steps.lower.contact != Contact::Closed));
            let has_point = || {
                let count = self.count_points(&from.high, &to.low, self.is_strict)?;
                Some(count * &self.lattice.as_ref()?.1 >= fall)
            };
            let starts_above = lowest > from.high || (self.is_strict && lowest == from.high);
            if !starts_above || !(is_wide || has_point() == Some(true) || !fall.is_positive()) {
                return None;
            }
        }
        let relation = if self.is_strict { Relation::Positive } else { Relation::NonNegative };
        let polynomial = &self.form - Polynomial::constant(to.low.clone());
        Some((Condition { polynomial, relation }, to.is_exact()))
    }
}
