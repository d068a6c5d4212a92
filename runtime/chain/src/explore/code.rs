//! A plan in the form in which runs are followed.

use super::words::{Expression, common_denominator};
use crate::plan::{Plan, Shortcut, forms};
use prob_loop_model::algebra::{Meter, Metered, Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Location, Relation, Value};

pub enum Op {
    Pass,
    Set(Symbol, Expression),
    Floor(Symbol, Expression),
    Branch(Expression, Relation),
    /// A draw for a variable, or a choice of a successor. It has no arguments if none varies.
    Random(Option<Symbol>, Box<[Expression]>),
    Fail,
    End,
    /// A value depends on a parameter.
    Unknown,
}

/// How a run becomes a state.
pub struct Stop {
    /// Whether only a run that has forked often stops here.
    pub is_optional: bool,
    pub variables: Box<[Symbol]>,
    /// What tells states apart, if that is less than the variables.
    pub forms: Option<Box<[Expression]>>,
    /// What the run has added to the final value since its last state.
    pub cost: Expression,
}

pub struct Line {
    pub op: Op,
    pub next: Box<[Location]>,
    pub stop: Option<Stop>,
}

impl Line {
    /// The stop of a location that has states.
    pub fn stop(&self) -> &Stop {
        self.stop.as_ref().expect("a state is at a stop")
    }
}

/// A line for each location.
pub fn compile(plan: &Plan, meter: &Meter) -> Metered<Box<[Line]>> {
    let forms = meter.at_most(meter.left() / 2, || forms(plan, meter)).ok();
    let forms = forms.filter(|_| plan.source.uses(Shortcut::LinearForms));
    let mut count = 0;
    let mut expression = |polynomial: Polynomial<Rational>| {
        count += 1;
        Expression::new(count, polynomial)
    };
    let mut lines = Vec::new();
    for (location, needs) in plan.needs.iter().enumerate() {
        let action = &plan.source.actions[location];
        meter.charge(1 + action.polynomials().into_iter().map(Polynomial::weight).sum::<u64>())?;
        let op = op(plan, location, &mut expression, meter).unwrap_or(Op::Unknown);
        let is_optional = plan.source.stations[location].is_none() && *action != Action::End;
        let (variables, cost): (Box<[Symbol]>, _) = match action {
            Action::End => (Box::default(), plan.value.to_rational()),
            _ if is_optional && !plan.may_pause(location) => (Box::default(), None),
            _ => (needs.listed().collect(), Some(needs.counted())),
        };
        let basis =
            forms.as_ref().map(|all| &all[location]).filter(|basis| basis.len() < variables.len());
        let stop = cost.map(|cost| Stop {
            is_optional,
            variables,
            forms: basis.map(|basis| basis.iter().map(|form| expression(whole(form))).collect()),
            cost: expression(cost),
        });
        lines.push(Line { op, next: plan.successors(location).into(), stop });
    }
    Ok(lines.into())
}

fn op(
    plan: &Plan,
    location: Location,
    expression: &mut dyn FnMut(Polynomial<Rational>) -> Expression,
    meter: &Meter,
) -> Option<Op> {
    let action = &plan.source.actions[location];
    let mut arguments = || {
        let all = action.polynomials();
        if all.iter().all(|argument| argument.as_constant().is_some()) {
            return Some(Box::default());
        }
        let all: Vec<_> = all.into_iter().map(Polynomial::to_rational).collect::<Option<_>>()?;
        // Only the proportions of weights matter, and whole numbers are quicker.
        let weights = all.iter().filter(|_| matches!(action, Action::Choose { .. }));
        let scale = weights.fold(Rational::ONE, |scale, weight| {
            common_denominator(&weight.scaled(&scale)) * scale
        });
        Some(all.iter().map(|argument| expression(argument.scaled(&scale))).collect())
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
        Action::Set { target, .. } => match plan.average(location, meter) {
            Some(mean) => Op::Set(*target, expression(mean.to_rational()?)),
            None => Op::Random(Some(*target), arguments()?),
        },
        Action::Branch { condition, .. } => {
            Op::Branch(expression(condition.polynomial.to_rational()?), condition.relation)
        }
        Action::Choose { .. } => Op::Random(None, arguments()?),
        Action::Step { .. } => unreachable!("a source has assignments for steps"),
    })
}

fn whole(form: &Polynomial<Rational>) -> Polynomial<Rational> {
    form.scaled(&common_denominator(form))
}
