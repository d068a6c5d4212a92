//! R5, escape.
//!
//! The loop is PAST, with a geometric tail, if eventually one fixed sequence of outcomes ends it
//! from every state, or from every state of a set to which runs keep returning quickly.

use crate::algebra::{Growth, Metered, Polynomial, Scalar};
use crate::analysis::context::{Attempt, Context, first_success, unmet};
use crate::analysis::moves::{self, Move};
use crate::analysis::program::Values;
use crate::analysis::witness::Witness;
use crate::analysis::{Claim, Proof, Rule, guard};

/// A sequence is repeated up to `2^MAX_DOUBLINGS` times, while its effect is short to write.
const MAX_DOUBLINGS: u32 = 24;
const MAX_WEIGHT_PER_VARIABLE: u64 = 24;
/// The guard is expanded along a sequence only if that takes at most this many steps.
const EXPANSION_STEPS: u64 = 400;

/// Moves that end the loop from every state in it, when they are taken `repeats` times over.
pub struct Exit<'a> {
    pub moves: Vec<&'a Move>,
    pub repeats: u64,
}

pub fn prove(context: &Context) -> Attempt<Proof> {
    let by_falling = || context.with_some_witness(|witness| by_falling(context, witness));
    let ways: [&dyn Fn() -> Attempt<Proof>; 3] =
        [&by_falling, &|| by_late_move(context), &|| by_sequence(context)];
    first_success(ways.iter().map(|way| way()))
}

/// Some branch lowers `G` by `Ω(u)`, for a nondecreasing `u`, and `G` is or keeps returning to `O(u)`.
fn by_falling(context: &Context, witness: &Witness) -> Attempt<Proof> {
    let domain = context.domain();
    let fall = context.steepest_fall(&witness.polynomial)?;
    let Some(fall) = fall.filter(|fall| fall.order.is_at_least(&Growth::CONSTANT, domain)) else {
        return unmet(
            "no branch is known to lower G by a constant, and no short sequence of branches to end the loop",
        );
    };
    let order = context.show_order(&fall.order);
    let height = context.envelope(&witness.polynomial)?.excess();
    let height = if height.is_within(&fall.order, domain) {
        format!("G is {}", context.show_size(&height))
    } else if let Some(reason) = keeps_returning(context, &witness.polynomial, &fall.order)? {
        format!("G keeps returning to O({order}): {reason}")
    } else {
        let height = context.show_size(&height);
        return unmet(format!("G is {height}, but the steepest known fall has order {order}"));
    };
    Ok(Proof::new(Rule::Escape, Claim::Past)
        .about(witness.describe(context))
        .fact("height", height)
        .fact("fall", format!("{} eventually lowers G by the order of {order}", fall.how))
        .hence("a fixed number of such falls in a row ends the loop, and has a fixed probability"))
}

/// Foster's criterion for `G/scale`: on average it shrinks by a factor, up to a constant.
fn keeps_returning(
    context: &Context,
    witness: &Polynomial,
    scale: &Growth,
) -> Metered<Option<String>> {
    let domain = context.domain();
    // A scale that grows exponentially does the shrinking by itself.
    let is_exponential = scale.compare_base(&Scalar::ONE, domain).is_some_and(|base| base.is_gt());
    let pull = if is_exponential && context.drift(witness)?.1.excess().is_within(scale, domain) {
        String::new()
    } else if let Some(rate) = context.contraction_rate(witness, scale)? {
        format!(" - ({})*G", context.program.names.scalar(&rate))
    } else {
        return Ok(None);
    };
    let squared = scale.times(scale, context.meter)?;
    let (is_tame, noise) = if context
        .invariant()?
        .after
        .over_time()
        .range(witness, domain, context.meter)?
        .is_bounded_below()
    {
        (true, "G is bounded below after every iteration".to_owned())
    } else {
        context.bound_variance(witness, |variance| variance.is_within(&squared, domain))?
    };
    Ok(is_tame.then(|| {
        format!("its drift is at most O({}){pull}, and {noise}", context.show_order(scale))
    }))
}

/// From some iteration on, a single move ends the loop.
fn by_late_move(context: &Context) -> Attempt<Proof> {
    context.with_some_witness(|witness| {
        for step in context.moves()?.iter().filter(|_| witness.is_non_negative) {
            let next = step.apply(&witness.polynomial, context.meter)?;
            let bounds = context.envelope(&next)?;
            if bounds.negated().at_least().is_some() {
                return Ok(Proof::new(Rule::Escape, Claim::Past)
                    .about(witness.describe(context))
                    .fact(
                        "exit",
                        format!(
                            "after {}, G is {}",
                            step.describe(&context.program),
                            context.show_at_most(&next, &bounds)
                        ),
                    )
                    .hence("each late iteration ends the loop with a fixed probability"));
            }
        }
        unmet("no branch is known to end the loop")
    })
}

fn by_sequence(context: &Context) -> Attempt<Proof> {
    let Some(exit) = find_exit(context)? else {
        return unmet("no short sequence of branches is known to end the loop");
    };
    let taken = match &*exit.moves {
        [only] => only.describe(&context.program),
        all => format!("each of {} joint branches in turn", all.len()),
    };
    let repeats =
        if exit.repeats == 1 { String::new() } else { format!(", {} times over,", exit.repeats) };
    Ok(Proof::new(Rule::Escape, Claim::Past)
        .fact(
            "exit",
            format!("taking {taken}{repeats} breaks the guard from every state in the loop"),
        )
        .hence("each stretch of that length ends the loop with a fixed probability"))
}

/// Tries each move alone, and all moves in turn, repeated ever more often.
pub fn find_exit<'a>(context: &'a Context) -> Metered<Option<Exit<'a>>> {
    let (program, meter) = (&context.program, context.meter);
    let all: Vec<&Move> = context.moves()?.iter().collect();
    let mut sequences: Vec<Vec<&Move>> = all.iter().map(|step| vec![*step]).collect();
    if all.len() > 1 {
        sequences.extend([all.clone(), all.iter().rev().copied().collect()]);
    }
    let mut tried: Vec<(Vec<&Move>, Values)> = Vec::new();
    for sequence in sequences {
        let effect = sequence.iter().try_fold(Values::new(), |effect, step| {
            moves::compose(program, &effect, &step.pinned, meter)
        })?;
        if breaks_guard(context, &effect)? {
            return Ok(Some(Exit { moves: sequence, repeats: 1 }));
        }
        tried.push((sequence, effect));
    }
    context.searching(|| {
        for doublings in 1..=MAX_DOUBLINGS {
            tried.retain(|(_, effect)| {
                moves::weight(effect) <= MAX_WEIGHT_PER_VARIABLE * effect.len() as u64
            });
            for (sequence, effect) in &mut tried {
                *effect = moves::compose(program, effect, effect, meter)?;
                if breaks_guard(context, effect)? {
                    return Ok(Some(Exit { moves: sequence.clone(), repeats: 1 << doublings }));
                }
            }
        }
        Ok(None)
    })
}

/// Whether the guard fails after `effect`, from every state in the loop.
fn breaks_guard(context: &Context, effect: &Values) -> Metered<bool> {
    let mut after = context.invariant()?.alive.clone();
    let read = context.program.guard_variables();
    for (variable, value) in effect.iter().filter(|(variable, _)| read.contains(variable)) {
        after.0[*variable] = context.range(value)?;
    }
    for part in &context.program.guard {
        if guard::fails(
            part.relation,
            &after.range(&part.polynomial, context.domain(), context.meter)?,
        ) {
            return Ok(true);
        }
        let expand = || part.polynomial.substitute(|symbol| effect.get(&symbol), context.meter);
        if part.polynomial.symbols().len() > 1
            && let Ok(expanded) = context.meter.at_most(EXPANSION_STEPS, expand)
            && guard::fails(part.relation, &context.range(&expanded)?)
        {
            return Ok(true);
        }
    }
    Ok(false)
}
