//! Rule R16, slow start: proves that the mean time is infinite where a speed or a tolerance is
//! drawn at the start, and is too often close to 0.
//!
//! Let `y` never change, start independently of the rest, and be so often close to 0 that
//! `E[1/|y|^k]` is infinite. The loop is not PAST if it is entered with room to spare at `y = 0`,
//! and each exit falls by at most a multiple of `|y|^k`. With one exit, it need do so only on
//! average. It is also enough that each iteration ends the loop with a chance of `O(|y|^k)`.
//!
//! A *tolerance* is a threshold that a quantity must fall below to end the loop. An *exit* is a
//! comparison in the guard that is neither kept by every iteration nor implied by the others. PAST
//! means that the mean number of iterations is finite.

use super::given_start::is_bounded_by;
use crate::conditions::near_zero::{mirrored, order_at_zero};
use crate::conditions::{Context, closeness, exits, some_entry, step_variance};
use crate::step::{certain_assignment, draws};
use prob_loop_model::algebra::{GrowthOrder, Metered, Polynomial, Scalar, Symbol};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use prob_loop_model::checked::{Assignment, Condition, Relation};
use prob_loop_model::collections::Consume;

/// A variable that never changes, and is a multiple of a power of a continuous draw.
struct Rate {
    variable: Symbol,
    /// The order of that draw at 0, and the power.
    order: (Scalar, u32),
    /// A side of 0 on which it has that order: 1 or −1.
    sign: i64,
}

pub fn prove(context: &Context) -> Attempt<Proof> {
    let rates: Vec<Rate> =
        context.system.start.iter().filter_map(|start| Rate::of(start, context)).collect_vec();
    if rates.is_empty() {
        return unmet("no variable keeps a start value that is often close to 0");
    }
    first_success(rates.iter().map(|rate| prove_with(context, rate)))
}

fn prove_with(context: &Context, rate: &Rate) -> Attempt<Proof> {
    let name = context.system.names.symbol(rate.variable);
    let exits = exits(context)?;
    if exits.iter().any(|part| part.relation == Relation::NonZero) {
        return unmet("an exit is not an inequality");
    }
    let (topic, slow) = if falls_slowly(context, &exits, rate)? {
        ("falls", "each")
    } else if drifts_slowly(context, &exits, rate)? {
        ("falls", "their mean")
    } else if leaves_rarely(context, &exits, rate)? {
        ("exit", "its chance in one iteration")
    } else {
        return unmet(format!("the falls of G are not known to be small enough where {name} is"));
    };
    let Some(start) = entry_at_zero(context, &exits, rate.variable)? else {
        return unmet(format!("the loop is not known to be entered where {name} is small"));
    };
    Ok(Proof::new(Rule::SlowStart, Claim::NotPast)
        .fact(topic, format!("for small {name}, {slow} is at most a multiple of some |{name}|^k"))
        .fact(
            "rate",
            format!(
                "{name} never changes, and is so often close to 0 that E[1/|{name}|^k] is infinite"
            ),
        )
        .fact("entry", format!("the start {start} is inside the guard, with room to spare"))
        .hence(format!("such runs take at least a multiple of 1/|{name}|^k iterations on average")))
}

/// Whether every branch lowers each exit by at most a multiple of a suitable power of the rate.
fn falls_slowly(context: &Context, exits: &[Condition], rate: &Rate) -> Metered<bool> {
    let Some(outcomes) = context.outcomes()? else { return Ok(false) };
    for part in exits {
        for outcome in outcomes {
            let change = outcome.apply(&part.polynomial, context.meter)? - &part.polynomial;
            if !rate.bounds_fall(&change, context)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}

/// Whether the drift is small enough, and Wald's identity applies. Two exits with a constant sum
/// act as their product.
fn drifts_slowly(context: &Context, exits: &[Condition], rate: &Rate) -> Metered<bool> {
    let witness = match exits {
        [only] => only.polynomial.clone(),
        [left, right] if (&left.polynomial + &right.polynomial).as_constant().is_some() => {
            left.polynomial.times(&right.polynomial, context.meter)?
        }
        _ => return Ok(false),
    };
    let is_rate = |variable| variable == rate.variable;
    Ok(rate.bounds_fall(&context.drift(&witness)?.0, context)?
        && (context
            .envelope(&witness)?
            .excess()
            .is_within(&GrowthOrder::CONSTANT, context.domain())
            || is_bounded_by(context, &step_variance(context, &witness)?, &is_rate)?))
}

/// Whether an exit fails only if a quantity that is rarely small is below a power of the rate.
fn leaves_rarely(context: &Context, exits: &[Condition], rate: &Rate) -> Metered<bool> {
    let Some(outcomes) = context.outcomes()? else { return Ok(false) };
    for (part, outcome) in
        exits.iter().flat_map(|part| outcomes.iter().map(move |outcome| (part, outcome)))
    {
        let next = outcome.apply(&part.polynomial, context.meter)?;
        if next == part.polynomial {
            continue;
        }
        let terms = next.coefficients_in(rate.variable);
        let least = (1..terms.len()).find(|power| !terms[*power].is_zero());
        if let Some(least) = least
            && terms[least..].iter().all(|factor| factor.as_constant().is_some())
            && let Some(close) = closeness(context, &terms[0])?
            && rate
                .has_infinite_inverse_moment(&(close.order * Scalar::from(least as u64)), context)
        {
            continue;
        }
        return Ok(false);
    }
    Ok(true)
}

/// A start with `rate` at 0, where the exits and the parts that read it hold strictly.
fn entry_at_zero(context: &Context, exits: &[Condition], rate: Symbol) -> Metered<Option<String>> {
    let mut system = context.system.clone();
    for start in system.start.iter_mut().filter(|start| start.target == rate) {
        *start = certain_assignment(rate, Polynomial::zero());
    }
    for part in &mut system.guard {
        if part.relation == Relation::NonNegative
            && (exits.contains(part) || part.polynomial.mentions(rate))
        {
            part.relation = Relation::Positive;
        }
    }
    let mut at_zero = context.derive(system, context.origin);
    at_zero.assumed_at_start.clone_from(&context.assumed_at_start);
    some_entry(&at_zero)
}

impl Rate {
    fn of(start: &Assignment, context: &Context) -> Option<Self> {
        let (system, variable) = (&context.system, start.target);
        let [only] = &*start.branches else { return None };
        only.value.symbols().pop_last().filter(|_| system.is_frozen(variable))?;
        let mirrors = [
            mirrored(context, only.value.clone()).ok(),
            mirrored(context, -&only.value).ok().map(|value| -&value),
        ];
        let mut values = mirrors.iter().flatten().chain([&only.value]);
        let [(monomial, scale)] = values.find(|value| value.terms().len() == 1)?.terms() else {
            return None;
        };
        let (draw, power) = monomial.as_power()?;
        let law = system.law(draw)?;
        let order = order_at_zero(law)?;
        let has_both_signs =
            power % 2 == 1 && !draws::support(law, context.domain()).is_non_negative();
        let sign = if has_both_signs || context.domain().is_positive(scale) { 1 } else { -1 };
        let is_private = |symbol| system.is_private_to(variable, symbol);
        (context.domain().range(scale).excludes_zero() && is_private(draw) && is_private(variable))
            .then_some(Self { variable, order: (order, power), sign })
    }

    /// Whether `1/|y|^k` has an infinite mean.
    fn has_infinite_inverse_moment(&self, k: &Scalar, context: &Context) -> bool {
        let (order, power) = &self.order;
        context.domain().is_non_negative(&(k * Scalar::from(u64::from(*power)) - order))
    }

    /// Whether, for small `y` of one sign, `change` is at least a multiple of some `−|y|^k` whose
    /// reciprocal has an infinite mean.
    fn bounds_fall(&self, change: &Polynomial, context: &Context) -> Metered<bool> {
        let rate = self.variable;
        let in_size = change.replace(
            rate,
            &Polynomial::symbol(rate).scaled(&self.sign.into()),
            context.meter,
        )?;
        for (k, coefficient) in (0_u64..).zip(in_size.coefficients_in(rate)) {
            let range = context.range(&coefficient)?;
            let is_bounded_below = range.low().is_some() || coefficient.as_constant().is_some();
            let is_tiny = self.has_infinite_inverse_moment(&k.into(), context);
            if !(range.is_non_negative() || (is_tiny && is_bounded_below)) {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
