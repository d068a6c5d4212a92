//! Compiles a plan into one instruction for each location, with polynomials that can be evaluated
//! on machine words. Listing runs these instructions for every state, so they must be quick.

use super::words::{WordPolynomial, common_denominator};
use crate::plan::{ListingPlan, Shortcut, forms};
use prob_loop_model::algebra::{Meter, Metered, Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Location, Relation, Value};

pub enum Op {
    Pass,
    Set(Symbol, WordPolynomial),
    Floor(Symbol, WordPolynomial),
    Branch(WordPolynomial, Relation),
    /// A draw for a variable, or a choice of a successor. It has no arguments if none varies.
    Random(Option<Symbol>, Box<[WordPolynomial]>),
    Fail,
    End,
    /// A value depends on a parameter.
    Unknown,
}

/// A location at which a run may become a state, and what that state holds.
pub struct StopPoint {
    /// Whether only a run that has forked often stops here.
    pub is_optional: bool,
    pub variables: Box<[Symbol]>,
    /// What tells states apart, if that is less than the variables.
    pub forms: Option<Box<[WordPolynomial]>>,
    /// What the run has added to the final value since its last state.
    pub cost: WordPolynomial,
}

pub struct Instruction {
    pub op: Op,
    pub next: Box<[Location]>,
    pub stop: Option<StopPoint>,
}

impl Instruction {
    /// The stop of a location that has states.
    pub fn stop(&self) -> &StopPoint {
        self.stop.as_ref().expect("a state is at a stop")
    }
}

/// An instruction for each location.
pub fn compile(plan: &ListingPlan, meter: &Meter) -> Metered<Box<[Instruction]>> {
    let forms = meter.at_most(meter.left() / 2, || forms(plan, meter)).ok();
    let forms = forms.filter(|_| plan.graph.uses(Shortcut::LinearForms));
    let mut count = 0;
    let mut expression = |polynomial: Polynomial<Rational>| {
        count += 1;
        WordPolynomial::new(count, polynomial)
    };
    let mut instructions = Vec::new();
    for (location, needs) in plan.needs.iter().enumerate() {
        let action = &plan.graph.actions[location];
        meter.charge(1 + action.polynomials().into_iter().map(Polynomial::weight).sum::<u64>())?;
        let op = op(plan, location, &mut expression, meter).unwrap_or(Op::Unknown);
        let is_optional = plan.graph.cut_points[location].is_none() && *action != Action::End;
        let (variables, cost): (Box<[Symbol]>, _) = if *action == Action::End {
            (Box::default(), plan.value.to_rational())
        } else if is_optional && !plan.may_pause(location) {
            (Box::default(), None)
        } else {
            (needs.listed().collect(), Some(needs.counted()))
        };
        let basis = forms
            .as_ref()
            .map(|bases| &bases[location])
            .filter(|basis| basis.len() < variables.len());
        let stop = cost.map(|cost| StopPoint {
            is_optional,
            variables,
            forms: basis.map(|basis| basis.iter().map(|form| expression(whole(form))).collect()),
            cost: expression(cost),
        });
        instructions.push(Instruction { op, next: plan.successors(location).into(), stop });
    }
    Ok(instructions.into())
}

fn op(
    plan: &ListingPlan,
    location: Location,
    expression: &mut dyn FnMut(Polynomial<Rational>) -> WordPolynomial,
    meter: &Meter,
) -> Option<Op> {
    let action = &plan.graph.actions[location];
    let mut arguments = |are_weights: bool| {
        let polynomials = action.polynomials();
        if polynomials.iter().all(|argument| argument.as_constant().is_some()) {
            return Some(Box::default());
        }
        let polynomials: Vec<_> =
            polynomials.into_iter().map(Polynomial::to_rational).collect::<Option<_>>()?;
        // Only the proportions of weights matter, and whole numbers are quicker.
        let weights = polynomials.iter().filter(|_| are_weights);
        let scale = weights.fold(Rational::ONE, |scale, weight| {
            common_denominator(&weight.scaled(&scale)) * scale
        });
        Some(polynomials.iter().map(|argument| expression(argument.scaled(&scale))).collect())
    };
    Some(match action {
        Action::Fail { .. } => Op::Fail,
        Action::End => plan.value.to_rational().map(|_| Op::End)?,
        _ if !plan.matters[location] => Op::Pass,
        Action::Set { target, value: Value::Exact(value), .. } => {
            Op::Set(*target, expression(value.to_rational()?))
        }
        Action::Set { target, value: Value::Floor(value), .. } => {
            Op::Floor(*target, expression(value.to_rational()?))
        }
        Action::Set { target, value: Value::Draw(_), .. } => match plan.average(location, meter) {
            Some(mean) => Op::Set(*target, expression(mean.to_rational()?)),
            None => Op::Random(Some(*target), arguments(false)?),
        },
        Action::Branch { condition, .. } => {
            Op::Branch(expression(condition.polynomial.to_rational()?), condition.relation)
        }
        Action::Choose { .. } => Op::Random(None, arguments(true)?),
        Action::Set {
            value: Value::Entry { .. } | Value::Reduce { .. } | Value::Apply(_), ..
        }
        | Action::Fill { .. }
        | Action::Store { .. } => unreachable!("`require_listable` refuses extended operations"),
        Action::Step { .. } => unreachable!("steps have been turned into assignments"),
    })
}

fn whole(form: &Polynomial<Rational>) -> Polynomial<Rational> {
    form.scaled(&common_denominator(form))
}
