//! Compiles a *plan*, the program's graph sliced for one question, into one instruction for each
//! location. Its polynomials can be evaluated on machine words. Listing runs these instructions for
//! every state, so they must be quick.

use super::words::{WordPolynomial, common_denominator};
use crate::plan::{CutGraph, CutPoint, ListingPlan, Shortcut, forms};
use prob_loop_model::algebra::{Meter, Metered, Polynomial, Rational, Symbol};
use prob_loop_model::checked::{
    Action, ArrayId, Distribution, Law, Location, Reduction, Relation, Value,
};
use prob_loop_model::collections::{Consume, MapEach};

/// A uniform draw with more values than this stays open.
pub const NARROW: i64 = 12;

pub enum Op {
    Pass,
    Set(Symbol, WordPolynomial),
    Floor(Symbol, WordPolynomial),
    Branch(WordPolynomial, Relation),
    /// A draw for a variable, or a choice of a successor. It has no arguments if none varies.
    Random(Option<Symbol>, Box<[WordPolynomial]>),
    /// An operation whose operands must first be numbers, and not open.
    Extended(ExtendedOp, Box<[WordPolynomial]>),
    Fail,
    End,
    /// A value depends on a parameter.
    Unknown,
}

/// The operands are the polynomials of the action, in their order.
pub enum ExtendedOp {
    Entry(Symbol, ArrayId),
    Reduce(Symbol, ArrayId, Reduction),
    Fill(ArrayId),
    Store(ArrayId),
    Apply(Symbol),
    /// A draw for a variable, with the locations of its tails.
    Draw(Symbol, [Location; 2]),
}

/// Which runs become a state at a stop point.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stopping {
    All,
    /// Those in whose state nothing is open, or that have gone round for long.
    Closed,
    /// Those that have forked since their last state, or have run for long.
    Walk,
    /// Those that have forked often.
    Pause,
    /// Only those that cannot go on.
    Stuck,
}

/// A location at which a run may become a state, and what that state holds.
pub struct StopPoint {
    pub stopping: Stopping,
    pub variables: Box<[Symbol]>,
    /// What tells states apart, if that is less than the variables.
    pub forms: Option<Box<[WordPolynomial]>>,
    /// What the run has added to the final value since its last state.
    pub cost: WordPolynomial,
}

pub struct Instruction {
    pub op: Op,
    /// The variables that the operation reads, if any value can be irrational.
    pub reads: Box<[Symbol]>,
    pub next: Box<[Location]>,
    pub stop: Option<StopPoint>,
    /// The least and the greatest value of a uniform draw that may open a span.
    pub uniform: Option<Box<[WordPolynomial; 2]>>,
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
    let is_function = |location: Location| {
        plan.matters[location]
            && matches!(plan.graph.actions[location], Action::Set { value: Value::Apply(_), .. })
    };
    let has_functions = (0..plan.needs.len()).any(is_function);
    let mut instructions = Vec::new();
    for (location, needs) in plan.needs.iter().enumerate() {
        let action = &plan.graph.actions[location];
        meter
            .charge(1 + action.polynomials().into_iter().map(Polynomial::weight).total::<u64>())?;
        let op = op(plan, location, &mut expression, meter).unwrap_or(Op::Unknown);
        let reads = match has_functions && plan.matters[location] {
            true => action.reads().into_iter().collect_vec().into(),
            false => Box::default(),
        };
        let stopping = match op {
            _ if plan.is_walk(location) => Some(Stopping::Walk),
            _ if plan.graph.keeps_draws_open
                && plan.graph.cut_points[location] == Some(CutPoint::Loop) =>
            {
                Some(Stopping::Closed)
            }
            _ if plan.graph.cut_points[location].is_some() || *action == Action::End => {
                Some(Stopping::All)
            }
            _ if plan.may_pause(location) => Some(Stopping::Pause),
            Op::Floor(..) | Op::Branch(..) | Op::Random(..) | Op::Extended(..) => {
                has_functions.then_some(Stopping::Stuck)
            }
            Op::Pass | Op::Set(..) | Op::Fail | Op::End | Op::Unknown => None,
        };
        let (variables, cost): (Box<[Symbol]>, _) = match stopping {
            _ if *action == Action::End => (Box::default(), plan.value.to_rational()),
            None => (Box::default(), None),
            Some(_) => (needs.listed().collect_vec().into(), Some(needs.counted())),
        };
        let basis = forms
            .as_ref()
            .map(|bases| &bases[location])
            .filter(|basis| basis.len() < variables.len());
        let stop = stopping.zip(cost).map(|(stopping, cost)| StopPoint {
            stopping,
            variables,
            forms: basis
                .map(|basis| basis.iter().map(|form| expression(whole(form))).collect_vec().into()),
            cost: expression(cost),
        });
        let ends = uniform_ends(&plan.graph, location).filter(|_| matches!(op, Op::Random(..)));
        let uniform = ends.map(|ends| Box::new(ends.map_each(&mut expression)));
        let next = plan.successors(location).into();
        instructions.push(Instruction { op, reads, next, stop, uniform });
    }
    Ok(instructions.into())
}

/// The ends of a uniform draw that may be wide, if spans are used.
fn uniform_ends(graph: &CutGraph, location: Location) -> Option<[Polynomial<Rational>; 2]> {
    let [low, high] = match graph.actions[location].draw()?.1 {
        Law::Between { low, high } => [low.to_rational()?, high.to_rational()?],
        Law::Fixed(Distribution::DiscreteUniform { count }) => {
            [Polynomial::zero(), Polynomial::constant(count.as_rational()? - Rational::ONE)]
        }
        _ => return None,
    };
    let is_narrow = (&high - &low).as_constant().is_some_and(|last| last < NARROW.into());
    let has_spans = graph.uses(Shortcut::Spans) && graph.uses(Shortcut::Polytopes);
    (has_spans && !is_narrow).then_some([low, high])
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
        if action.extended_operation().is_none()
            && polynomials.iter().all(|argument| argument.as_constant().is_some())
        {
            return Some(Box::default());
        }
        let polynomials = polynomials.into_iter().map(Polynomial::to_rational).try_collect_vec()?;
        // Only the proportions of weights matter, and whole numbers are quicker.
        let weights = polynomials.iter().filter(|_| are_weights);
        let scale = weights.fold(Rational::ONE, |scale, weight| {
            common_denominator(&weight.scaled(&scale)) * scale
        });
        Some(
            polynomials
                .iter()
                .map(|argument| expression(argument.scaled(&scale)))
                .collect_vec()
                .into(),
        )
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
        Action::Set { target, value: Value::Draw(_), .. } => {
            match (plan.average(location, meter), plan.graph.tails_of(location)) {
                (Some(mean), _) => Op::Set(*target, expression(mean.to_rational()?)),
                (None, Some(tails)) => {
                    Op::Extended(ExtendedOp::Draw(*target, tails), arguments(false)?)
                }
                (None, None) => Op::Random(Some(*target), arguments(false)?),
            }
        }
        Action::Branch { condition, .. } => {
            Op::Branch(expression(condition.polynomial.to_rational()?), condition.relation)
        }
        Action::Choose { .. } => Op::Random(None, arguments(true)?),
        Action::Set { target, value: Value::Entry { array, .. }, .. } => {
            Op::Extended(ExtendedOp::Entry(*target, *array), arguments(false)?)
        }
        Action::Set { target, value: Value::Reduce { array, reduction }, .. } => {
            Op::Extended(ExtendedOp::Reduce(*target, *array, *reduction), Box::default())
        }
        Action::Set { target, value: Value::Apply(_), .. } => {
            Op::Extended(ExtendedOp::Apply(*target), arguments(false)?)
        }
        Action::Fill { array, .. } => Op::Extended(ExtendedOp::Fill(*array), arguments(false)?),
        Action::Store { array, .. } => Op::Extended(ExtendedOp::Store(*array), arguments(false)?),
        Action::Step { .. } => unreachable!("steps have been turned into assignments"),
    })
}

fn whole(form: &Polynomial<Rational>) -> Polynomial<Rational> {
    form.scaled(&common_denominator(form))
}
