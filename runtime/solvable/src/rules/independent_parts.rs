//! Rule R18, independent parts: decides a loop that runs unrelated processes until one of them
//! ends, by deciding each process alone.
//!
//! If the guard splits into groups that share no variable and no draw, the number `T` of iterations
//! is the least of their independent times. So a proof of AST or PAST for one group carries over,
//! the loop is not AST if no group is, and it is not PAST if one group is not PAST and no other is
//! AST.
//!
//! AST means that the loop ends with probability 1, and PAST that its mean time is finite.

use crate::conditions::{Context, assuming_entry, open_at_start, show_guard};
use prob_loop_model::algebra::{Metered, Symbol};
use prob_loop_model::answers::{Answer, Attempt, Claim, Proof, Rule, Verdict, unmet};
use prob_loop_model::checked::Condition;
use prob_loop_model::collections::{Consume, PushAll, SortedSet};

const MAX_GROUPS: usize = 16;

type Classify<'a> = &'a dyn Fn(&Context, Verdict) -> Verdict;

/// `classify` tries all the rules on one group.
pub fn prove(context: &Context, classify: Classify) -> Attempt<Proof> {
    let groups = groups(context)?;
    if !(2..=MAX_GROUPS).contains(&groups.len()) {
        return unmet(format!(
            "the guard does not split into 2 to {MAX_GROUPS} independent groups"
        ));
    }
    let plain = combine(context, &groups, classify);
    if plain.as_ref().is_ok_and(|proof| proof.claim != Claim::Ast)
        || open_at_start(context)?.is_empty()
    {
        return plain;
    }
    let entered = assuming_entry(context, &|context| combine(context, &groups, classify));
    entered.ok().filter(|proof| proof.claim.past() == Answer::No).map_or(plain, Ok)
}

/// Splits the guard into groups of parts that depend on no common variable or draw.
fn groups(context: &Context) -> Metered<Vec<Vec<Condition>>> {
    let system = &context.system;
    let mut groups: Vec<(SortedSet<Symbol>, Vec<Condition>)> = Vec::new();
    for part in system.guard.iter().filter(|_| system.guard.len() > 1) {
        context.meter.charge(system.variables as u64)?;
        let mut group = (system.origins(&part.polynomial), Vec::new());
        for (origins, parts) in std::mem::take(&mut groups) {
            if origins.is_disjoint(&group.0) {
                groups.push((origins, parts));
            } else {
                group.0.extend(origins);
                group.1.extend(parts);
            }
        }
        group.1.push(part.clone());
        groups.push(group);
    }
    Ok(groups.into_iter().map(|(_, parts)| parts).collect_vec())
}

/// Classifies each group, and derives the class of the loop from their classes.
fn combine(context: &Context, groups: &[Vec<Condition>], classify: Classify) -> Attempt<Proof> {
    let (mut verdicts, mut lemmas) = (Vec::new(), Vec::new());
    for guard in groups {
        let group = context.guarded_by(guard.clone())?;
        let share = context.meter.left() / (groups.len() - verdicts.len()) as u64;
        let verdict =
            context.meter.at_most(share, || classify(&group, Verdict::unknown(Vec::new())));
        let label = |proof: &Proof| proof.clone().preface("part", show_guard(&group));
        lemmas.push_all(verdict.proofs().iter().map(label));
        let is_past = verdict.past() == Answer::Yes;
        verdicts.push(verdict);
        if is_past {
            lemmas.retain(|lemma| lemma.claim == Claim::Past);
            break;
        }
    }
    let mut ending = verdicts.iter().filter(|verdict| verdict.ast() != Answer::No);
    let (ast, past) = match (ending.next(), ending.next()) {
        (None, _) => (Answer::No, Answer::No),
        (Some(only), None) => (only.ast(), only.past()),
        _ => {
            let any = |answer: fn(&Verdict) -> Answer| {
                verdicts
                    .iter()
                    .map(answer)
                    .find(|answer| *answer == Answer::Yes)
                    .unwrap_or(Answer::Unknown)
            };
            (any(Verdict::ast), any(Verdict::past))
        }
    };
    let Some(claim) = Claim::from_answers(ast, past) else {
        return unmet("the classes of the independent groups do not settle that of the loop");
    };
    let mut proof = Proof::new(Rule::IndependentParts, claim)
        .hence("the loop ends with the first of its independent parts:");
    proof.lemmas = lemmas;
    Ok(proof)
}
