//! The order in which the rules are tried, and the theorems that make up each rule. Cheap rules
//! come first, and a rule is skipped if it cannot add to the verdict. The rules are the proof rules
//! R1 to R18 of `docs/internals/rules.md`, and the *verdict* says whether the loop ends almost
//! surely, and whether in finite mean time.

use std::iter::{once, once_with};

use super::{
    ball, concentration, cone, decay, dominance, drawn_start, escape, exploration, fading_steps,
    foster, given_start, growing_steps, independent_parts, lattice_walk, long_run_drift,
    multiplicative_walk, narrow_band, normal_limit, oscillation, ranking, record, repulsing_ast,
    repulsing_past, runaway, slow_start, start_cases, supermartingale, tolerance, trap,
};
use crate::conditions::{
    Context, assuming_entry, show_guard, with_centred_variables, with_simplest_guard,
};
use prob_loop_model::answers::{
    Answer, Attempt, Claim, Failure, Proof, Rule, Verdict, first_success, unmet,
};

/// The rules, cheapest first, each with the claims that it can make.
const SCHEDULE: [(Rule, &[Claim]); 18] = [
    (Rule::Ranking, &[Claim::Past]),
    (Rule::Supermartingale, &[Claim::Ast]),
    (Rule::RepulsingAst, &[Claim::NotAst]),
    (Rule::RepulsingPast, &[Claim::NotPast]),
    (Rule::MultiplicativeWalk, ANY),
    (Rule::LatticeWalk, ANY),
    (Rule::GrowingSteps, &[Claim::Past]),
    (Rule::Escape, &[Claim::Past]),
    (Rule::Exploration, &[Claim::Past, Claim::NotAst]),
    (Rule::Concentration, &[Claim::Past, Claim::Ast]),
    (Rule::LongRunDrift, ANY),
    (Rule::SlowStart, &[Claim::NotPast]),
    (Rule::Trap, &[Claim::NotAst, Claim::NotPast]),
    (Rule::FadingSteps, &[Claim::NotAst]),
    (Rule::Oscillation, &[Claim::Ast]),
    (Rule::Runaway, &[Claim::NotAst]),
    (Rule::IndependentParts, ANY),
    (Rule::StartCases, ANY),
];

const ANY: &[Claim] = &[Claim::Past, Claim::AstNotPast, Claim::NotAst];

/// Tries each rule that could add to `verdict`, until both answers are known.
pub fn classify(context: &Context, mut verdict: Verdict) -> Verdict {
    for (rule, claims) in SCHEDULE {
        if claims.iter().any(|claim| verdict.would_gain_from(*claim)) {
            verdict.record(apply(context, rule));
        }
    }
    verdict
}

/// Tries one rule, on a separate budget.
pub fn apply(context: &Context, rule: Rule) -> Result<Proof, Failure> {
    context
        .meter
        .at_most(context.options.budget, || attempt(context, rule))
        .map_err(|stop| Failure::new(rule, stop))
}

/// Tries `rule` on the simplest equivalent guard, and notes any rewriting in the proof.
fn attempt(context: &Context, rule: Rule) -> Attempt<Proof> {
    // R10 is about the very guards that would be rewritten.
    let simplest = if rule == Rule::LatticeWalk { context } else { with_simplest_guard(context) };
    let proof = prove(simplest, rule)?;
    if std::ptr::eq(simplest, context) {
        return Ok(proof);
    }
    let guard = show_guard(simplest);
    Ok(proof.preface(
        "guard",
        format!(
            "the steps cannot jump across what it excludes, or cannot hit it, so it acts as {guard}"
        ),
    ))
}

fn prove(context: &Context, rule: Rule) -> Attempt<Proof> {
    match rule {
        Rule::Escape
        | Rule::GrowingSteps
        | Rule::Concentration
        | Rule::Runaway
        | Rule::Oscillation
        | Rule::FadingSteps
        | Rule::LongRunDrift
            if context.options.from_start =>
        {
            unmet("it is about the long run, and has no form that holds from iteration 0")
        }
        Rule::Ranking => any_of(context, &[ranking::prove, given_start::prove]),
        Rule::Supermartingale => supermartingale::prove(context),
        Rule::RepulsingAst => assuming_entry(context, &repulsing_ast::prove),
        Rule::RepulsingPast => assuming_entry(context, &repulsing_past::prove),
        Rule::Escape => {
            any_of(context, &[escape::prove, narrow_band::prove, foster::prove, tolerance::prove])
        }
        Rule::GrowingSteps => growing_steps::prove(context),
        Rule::Concentration => concentration::prove(context),
        Rule::Exploration => exploration::prove(context),
        Rule::Trap => assuming_entry(context, &trap::prove),
        Rule::LatticeWalk => match any_of(context, &[lattice_walk::prove, cone::prove]) {
            // Where the cone rule shows only "not PAST", the ball rule may show more.
            Ok(proof) if proof.claim == Claim::NotPast => match ball::prove(context) {
                Ok(ast) if ast.claim == Claim::Ast => Proof::joined(Ok(ast), Ok(proof)),
                by_ball => by_ball.or(Ok(proof)),
            },
            found => first_success(once(found).chain(once_with(|| ball::prove(context)))),
        },
        Rule::MultiplicativeWalk => with_centred_variables(context, &|context| {
            any_of(context, &[multiplicative_walk::prove, decay::prove, dominance::prove])
        }),
        Rule::Runaway => assuming_entry(context, &runaway::prove),
        Rule::Oscillation => any_of(context, &[oscillation::prove, normal_limit::prove]),
        Rule::FadingSteps => with_centred_variables(context, &|context| {
            assuming_entry(context, &fading_steps::prove)
        }),
        Rule::SlowStart => {
            assuming_entry(context, &|context| any_of(context, &[slow_start::prove, record::prove]))
        }
        Rule::LongRunDrift => long_run_drift::prove(context),
        Rule::IndependentParts => independent_parts::prove(context, &classify),
        Rule::StartCases => any_of(
            context,
            &[
                |context| start_cases::prove(context, &classify),
                |context| drawn_start::prove(context, &prove_ast),
            ],
        ),
        _ => unmet("it is no rule for Prob-solvable loops"),
    }
}

/// The first proof of AST, or more, by a rule that does not itself split the loop into others.
fn prove_ast(context: &Context) -> Attempt<Proof> {
    let shows_ast = |claim: &Claim| claim.ast() == Answer::Yes;
    let rules = SCHEDULE.iter().filter(|(rule, claims)| {
        claims.iter().any(shows_ast) && ![Rule::IndependentParts, Rule::StartCases].contains(rule)
    });
    first_success(rules.map(|(rule, _)| match attempt(context, *rule)? {
        proof if shows_ast(&proof.claim) => Ok(proof),
        _ => unmet("some starts are not known to end almost surely"),
    }))
}

/// Tries the theorems of one rule in turn.
fn any_of(context: &Context, theorems: &[fn(&Context) -> Attempt<Proof>]) -> Attempt<Proof> {
    first_success(theorems.iter().map(|theorem| theorem(context)))
}
