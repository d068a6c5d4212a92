//! Decides termination for a random walk that runs until it hits a ball or a point, as under the
//! guard `x^2 + y^2 > 1`. The walk may have any steps and any start. This is a case of rule R10 in
//! `docs/internals/rules.md`.
//!
//! If the mean step is 0, the mean time is infinite (not PAST), and if the steps also span three
//! dimensions, some runs never end (not AST). If they span at most two, the loop ends almost surely
//! (AST) where the closed group that they generate leads from every start into the ball. With
//! another mean, the loop is not AST if some runs get past the ball in the direction of that mean.
//!
//! A *walk* is a linear combination of variables whose steps are independent and have one law.

use crate::conditions::walks::{covariance, is_walk, mean_step};
use crate::conditions::{
    Context, ExcludedBall, Orbit, SurvivalGoal, assuming_entry, exits, find_strategy, is_in_reach,
    some_entry,
};
use prob_loop_model::algebra::{GrowthOrder, LinearSpan, Polynomial, Scalar};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, first_success, unmet};
use prob_loop_model::checked::{Condition, Relation};
use prob_loop_model::collections::Consume;

const MAX_DIMENSION: usize = 16;

pub fn prove(context: &Context) -> Attempt<Proof> {
    first_success(context.system.guard.iter().map(|part| {
        let ball = ExcludedBall::where_part_fails(part, context)?.filter(|ball| {
            ball.forms.len() <= MAX_DIMENSION
                && ball.forms.iter().all(|(_, form)| is_walk(&context.system, form))
        });
        let Some(ball) = ball else { return unmet("the guard excludes no ball from a walk") };
        let mut mean = Vec::new();
        for (_, form) in &ball.forms {
            mean.push(mean_step(context, form)?);
        }
        let proof = match mean.iter().all(Scalar::is_zero) {
            true => prove_fair(context, part, &ball),
            false => {
                assuming_entry(context, &|context| prove_drifting(context, part, &ball, &mean))
            }
        };
        let forms: Vec<String> =
            ball.forms.iter().map(|(_, form)| context.show(form)).collect_vec();
        Ok(proof?.about(format!("the position ({}), which must get close to 0", forms.join(", "))))
    }))
}

/// The case of a walk with mean 0.
fn prove_fair(context: &Context, part: &Condition, ball: &ExcludedBall) -> Attempt<Proof> {
    let mut matrix = Vec::new();
    for (_, form) in &ball.forms {
        let mut row = Vec::new();
        for (_, column) in &ball.forms {
            row.push(covariance(context, form, column)?);
        }
        matrix.push(row);
    }
    let span = LinearSpan::of(&matrix, context.domain(), context.meter)?;
    let mut is_flat = span.dimension() <= 2;
    for row in matrix.iter().filter(|_| matrix.len() > 2) {
        is_flat &= span.remainder(row, context.meter)?.iter().all(Scalar::is_zero);
    }
    let proof = |claim| {
        let steps = format!("independent, with mean 0, in dimension {}", span.dimension());
        Proof::new(Rule::LatticeWalk, claim).fact("steps", steps)
    };

    let ast = match is_flat && is_in_reach(context, ball, part.polynomial.degree() <= 2)? {
        true => Ok(proof(Claim::Ast)
            .fact("reach", "the steps lead from every start to where the guard fails")
            .hence("the walk is recurrent")),
        false => unmet("the walk is not known to reach what the guard excludes"),
    };
    let disproof = assuming_entry(context, &|context| {
        demand_one_exit(context, part)?;
        let Some(start) = some_entry(context)? else {
            return unmet("the loop is not known to be entered");
        };
        let (claim, argument) = match span.dimension() {
            0..=2 => (Claim::NotPast, "in finite mean time its mean could not move to the exit"),
            _ => (Claim::NotAst, "the walk is transient, and can get far away"),
        };
        Ok(proof(claim).fact("start", format!("{start} is inside the guard")).hence(argument))
    });
    Proof::joined(ast, disproof)
}

/// The case of a walk whose mean step is not 0.
fn prove_drifting(
    context: &Context,
    part: &Condition,
    ball: &ExcludedBall,
    mean: &[Scalar],
) -> Attempt<Proof> {
    let domain = context.domain();
    if !mean.iter().any(|entry| domain.range(entry).excludes_zero()) {
        return unmet("the class may depend on whether the mean step is 0");
    }
    demand_one_exit(context, part)?;
    let ahead: Polynomial =
        ball.forms.iter().zip(mean).map(|((_, form), entry)| form.scaled(entry)).sum();
    let gets_ahead = |orbit: &Orbit| {
        let bounds = orbit.envelope(&ahead, context)?;
        Ok(bounds
            .at_least()
            .is_some_and(|growth| growth.is_at_least(&GrowthOrder::polynomial(1), domain)))
    };
    let outside = match part.relation {
        Relation::NonZero => Condition {
            polynomial: part.polynomial.pow(2, context.meter)?,
            relation: Relation::Positive,
        },
        _ => part.clone(),
    };
    let goal = SurvivalGoal { part: &outside, at_least: None };
    Ok(Proof::new(Rule::LatticeWalk, Claim::NotAst)
        .fact(
            "steps",
            format!("independent, and those of {} have a positive mean", context.show(&ahead)),
        )
        .fact("survival", find_strategy(context, &[goal], &|_| true, &gets_ahead)?)
        .hence("some runs get far past what the guard excludes, and then drift away"))
}

fn demand_one_exit(context: &Context, part: &Condition) -> Attempt<()> {
    match exits(context)?.iter().all(|exit| exit == part) {
        true => Ok(()),
        false => unmet("another part of the guard can fail"),
    }
}
