//! Rule R10, lattice walks: decides termination for a random walk that must hit one point exactly,
//! as under the guard `x != 0`.
//!
//! The guard excludes one point, and the walk takes independent steps from a finite rational set.
//! If the point is off the walk's lattice, the loop is not AST. With zero mean it is AST and not
//! PAST in one or two dimensions, even if a ball around the point is excluded, and not AST in more.
//! With nonzero mean it is PAST if it moves on a line towards the point and cannot jump over it,
//! and otherwise not AST.
//!
//! The walk's *lattice* is its start plus the whole-number combinations of its steps. AST means
//! that the loop ends with probability 1, and PAST that its mean time is finite.

use super::start_cases;
use crate::conditions::{Context, ExcludedBall};

use prob_loop_model::algebra::{Lattice, Metered, Polynomial, Rational, Scalar};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, unmet};
use prob_loop_model::collections::Consume;

/// A position or a step of the walk.
type WalkVector = Vec<Rational>;

/// A walk in coordinates that put the excluded point at the origin.
struct LatticeWalk {
    coordinates: Vec<Polynomial<Rational>>,
    /// The position at each start, or `None` where that is outside the guard.
    starts: Vec<Option<WalkVector>>,
    steps: Vec<(WalkVector, Scalar)>,
    /// The group that the steps generate.
    lattice: Lattice,
    /// Whether the guard excludes more than the origin.
    is_ball: bool,
}

pub fn prove(context: &Context) -> Attempt<Proof> {
    let walk = LatticeWalk::new(context)?;
    let mut cases = Vec::new();
    for start in &walk.starts {
        cases.push(match start {
            Some(start) => walk.classify(start, context)?,
            None => Proof::new(Rule::LatticeWalk, Claim::Past)
                .fact("start", "it is outside the guard")
                .hence("T = 0"),
        });
    }
    let proof = if cases.len() == 1 {
        cases.remove(0)
    } else {
        start_cases::combine(
            Rule::LatticeWalk,
            cases.into_iter().map(|case| vec![case]).collect_vec(),
        )?
    };
    let position = tuple(
        walk.coordinates
            .iter()
            .map(|form| context.show(&form.map_coefficients(|value| value.clone().into()))),
    );
    Ok(proof.about(format!("the position {position}, which must reach 0")))
}

/// Whether the excluded point is off the lattice through every start.
pub fn is_out_of_reach(context: &Context) -> Attempt<bool> {
    let walk = LatticeWalk::new(context)?;
    Ok(!walk.is_ball
        && walk
            .starts
            .iter()
            .all(|start| start.as_ref().is_some_and(|start| !walk.lattice.contains(start))))
}

/// Linear forms that are all 0 at a point where the guard fails, and whether the guard also fails
/// near that point.
pub fn excluded_point(context: &Context) -> Metered<Option<(Vec<Polynomial<Rational>>, bool)>> {
    let [part] = &*context.system.guard else { return Ok(None) };
    Ok(ExcludedBall::where_part_fails(part, context)?.and_then(|ExcludedBall { forms, radius }| {
        let forms = forms.iter().map(|(_, form)| form.to_rational()).try_collect_vec()?;
        Some((forms, radius.as_rational()?.is_positive()))
    }))
}

impl LatticeWalk {
    fn new(context: &Context) -> Attempt<Self> {
        let Some((coordinates, is_ball)) = excluded_point(context)? else {
            return unmet("the guard does not exclude just one point or ball");
        };
        let transitions = context.transitions()?;
        let mut steps = Vec::new();
        for (values, probability) in &transitions.body {
            let mut step = Vec::new();
            for form in &coordinates {
                let Some(change) = transitions.change(form, values)? else {
                    return unmet("the steps depend on the state");
                };
                step.push(change);
            }
            steps.push((step, probability.clone()));
        }
        let mut starts = Vec::new();
        for (state, _) in &transitions.start {
            if !transitions.is_inside(state)? {
                starts.push(None);
                continue;
            }
            let mut position = Vec::new();
            for form in &coordinates {
                position.push(transitions.evaluate(form, state)?);
            }
            starts.push(Some(position));
        }
        let lattice =
            Lattice::new(steps.iter().map(|(step, _)| step.clone()).collect_vec(), context.meter)?;
        Ok(Self { coordinates, starts, steps, lattice, is_ball })
    }

    fn classify(&self, start: &WalkVector, context: &Context) -> Attempt<Proof> {
        let dimension = self.lattice.basis.len();
        let mean: Vec<Scalar> = (0..start.len())
            .map(|axis| {
                self.steps
                    .iter()
                    .map(|(step, probability)| probability * Scalar::from(step[axis].clone()))
                    .sum()
            })
            .collect_vec();
        let names = &context.system.names;
        let shown = tuple(mean.iter().map(|value| names.scalar(value)));
        let proof = |claim| {
            Proof::new(Rule::LatticeWalk, claim)
                .fact("start", tuple(start.iter().map(Rational::to_string)))
                .fact(
                    "steps",
                    format!(
                        "independent, with mean {shown}, on a lattice of dimension {dimension}"
                    ),
                )
        };
        let is_fair = mean.iter().all(Scalar::is_zero);
        let is_on_lattice = self.lattice.contains(start);
        if is_on_lattice && is_fair && dimension <= 2 {
            return Ok(proof(Claim::AstNotPast).hence("the walk is recurrent, and in finite mean time its mean could not move to the exit"));
        }
        if self.is_ball {
            return unmet(
                "the guard excludes a ball, and the walk is not a recurrent one through its centre",
            );
        }
        if !is_on_lattice {
            return Ok(proof(Claim::NotAst).hence("0 is not on the lattice through the start"));
        }
        if dimension >= 3
            || (dimension == 2
                && mean.iter().any(|value| context.domain().range(value).excludes_zero()))
        {
            return Ok(proof(Claim::NotAst)
                .hence("the walk is transient, and can get far away without touching 0"));
        }
        let Some(axis) = self.lattice.basis[0]
            .iter()
            .position(|entry| !entry.is_zero())
            .filter(|_| dimension == 1)
        else {
            return unmet(format!("the class depends on whether the mean step {shown} is 0"));
        };
        // In this unit the steps are coprime whole numbers and the start is positive.
        let unit = if start[axis].is_positive() {
            self.lattice.basis[0][axis].abs()
        } else {
            -self.lattice.basis[0][axis].abs()
        };
        let can_jump = self.steps.iter().any(|(step, _)| &step[axis] / &unit < Rational::from(-1));
        match context.domain().range(&mean[axis]).scaled(&unit) {
            away if away.is_positive() => {
                Ok(proof(Claim::NotAst).hence("the walk drifts away from 0"))
            }
            away if away.is_negative() && can_jump => {
                Ok(proof(Claim::NotAst).hence("the walk can jump over 0, and then drifts away"))
            }
            away if away.is_negative() => {
                Ok(proof(Claim::Past).hence("the walk drifts towards 0 and cannot jump over it"))
            }
            _ => unmet(format!("the class depends on the sign of the mean step {shown}")),
        }
    }
}

fn tuple(entries: impl Iterator<Item = String>) -> String {
    let entries: Vec<String> = entries.collect_vec();
    if let [only] = &*entries { only.clone() } else { format!("({})", entries.join(", ")) }
}
