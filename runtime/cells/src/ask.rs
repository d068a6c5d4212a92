//! Says which programs the cells take, and reduces each question to mean payoffs.

use super::effort::Effort;
use super::numeric::enclosure;
use super::problem::{Aim, Found, Problem, enclose};
use super::quantile::{Placing, QuantileSearch};
use super::symbolic::{Assumed, Decay, Graph, MajorantRules, Majorants, Plan, Poly, numeric};
use super::time::Steps;
use prob_loop_model::algebra::{FloatInterval, Interval, Meter, Polynomial, Rational};
use prob_loop_model::answers::{Attempt, End, FrontierBounds, Goal, Quantity, Stop, unmet};
use prob_loop_model::checked::{Action, Law, Observation, Program, Question, Value};

/// The fraction of the work for a question whose known ends are unlikely to be bettered.
const SLOW_SHARE: u64 = 128;

/// What the variables of a program can hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StateKind {
    /// Nothing that cells would help with.
    Discrete,
    /// A loop scales a fraction and carries one from round to round, so its exact values may never repeat.
    Dense,
    /// A draw is continuous.
    Continuous,
}

/// A quick look at the text of `program`.
pub fn state_kind(program: &Program) -> StateKind {
    let is_whole = |symbol| program.is_whole(&Polynomial::symbol(symbol));
    let (mut is_scaled, mut is_carried) = (false, false);
    for (location, node) in program.nodes().iter().enumerate() {
        let (target, value) = match &node.action {
            Action::Set { target, value, .. } => (*target, value),
            Action::Fill { .. }
            | Action::Store { .. }
            | Action::Step { .. }
            | Action::Branch { .. }
            | Action::Choose { .. }
            | Action::Fail { .. }
            | Action::End => continue,
        };
        let scales = match value {
            Value::Draw(Law::Fixed(law)) if law.is_continuous() => return StateKind::Continuous,
            Value::Exact(value) => value.terms().iter().any(|(monomial, factor)| {
                let is_shift =
                    monomial.degree() == 1 && factor.as_rational().is_none_or(Rational::is_integer);
                !is_shift && monomial.powers().any(|(symbol, _)| !is_whole(symbol))
            }),
            Value::Apply(_) => !is_whole(target),
            Value::Draw(_) | Value::Floor(_) | Value::Entry { .. } | Value::Reduce { .. } => false,
        };
        if program.loops().iter().any(|cycle| cycle.nodes.contains(&location)) {
            let sources = || program.sources(node.action.reads());
            is_scaled |= scales;
            is_carried = is_carried || (!is_whole(target) && sources().contains(&target));
        }
    }
    if is_scaled && is_carried { StateKind::Dense } else { StateKind::Discrete }
}

/// Narrows `known`, if the state of the program holds real numbers.
///
/// `steps` is what other engines know about `mean(steps)` of the program. It takes every question but
/// a variance, and arrays only if they are small.
pub fn answer(
    program: &Program,
    question: &Question,
    known: Quantity,
    goal: &Goal,
    steps: &dyn FrontierBounds,
    effort: &Effort,
) -> Quantity {
    let observed = question.observation().cloned().unwrap_or_else(|| {
        let value = Polynomial::symbol(program.steps());
        Observation { program: program.clone(), from: program.end(), value }
    });
    let kind = state_kind(&observed.program);
    if kind == StateKind::Discrete
        || goal.ends_work(&known)
        || matches!(question, Question::Variance(_))
    {
        return known;
    }
    let has_arrays = !observed.program.arrays().is_empty();
    let scalarised =
        observed.scalarised().ok_or_else(|| Stop::Unmet("the arrays are too large".to_owned()));
    let found = scalarised.and_then(|Observation { program, value, .. }| {
        let asker = Asker {
            program: &program,
            value: numeric(&value)?,
            known: &known,
            goal,
            steps,
            has_arrays,
            effort,
        };
        if !asker.has_real_state()? {
            return Ok(None);
        }
        let is_safe = asker.is_safe() || (!question.can_fail() && steps.never_fails());
        if is_safe {
            asker.answer_if_promising(question).map(Some)
        } else {
            unmet("it is not shown that no run fails")
        }
    });
    let Found { range, shortfall } = match found {
        Ok(Some(found)) => found,
        Err(stop) if kind == StateKind::Continuous => {
            Found { range: FloatInterval::ANY, shortfall: Some(stop) }
        }
        Ok(None) | Err(_) => return known,
    };
    let known = known.meet(quantity(range));
    let advice = match shortfall.filter(|_| !goal.is_met(&known)) {
        Some(Stop::Unmet(reason)) => Some(format!("the real numbers are not subdivided further, since {reason}")),
        Some(Stop::Budget) => Some("the real numbers were subdivided as finely as the budget allows; a larger one may help".to_owned()),
        None => None,
    };
    Quantity { advice, ..known }
}

struct Asker<'a> {
    /// It has the nodes of the question, and no arrays.
    program: &'a Program,
    value: Poly,
    known: &'a Quantity,
    goal: &'a Goal,
    steps: &'a dyn FrontierBounds,
    /// Whether the program had arrays. What is known of its locations then does not apply.
    has_arrays: bool,
    effort: &'a Effort,
}

impl<'a> Asker<'a> {
    fn problem(&self, graph: Graph<'a>, assumed: Assumed) -> Attempt<Problem<'a>> {
        Problem::new(graph, assumed, self.effort)
    }

    fn graph(&self) -> Graph<'a> {
        Graph::new(self.program, self.value.clone())
    }

    fn has_real_state(&self) -> Attempt<bool> {
        let meter: &Meter = &self.effort.exact;
        Ok(Plan::new(self.graph(), Assumed::Nothing, meter)?.draws_continuously()
            || self.problem(self.graph(), Assumed::Ending)?.network.has_dense_values)
    }

    /// Whether intervals, or the exact parts of the states, show that no run fails.
    fn is_safe(&self) -> bool {
        let is_shown = |Problem { outline, network }: Problem| {
            !outline.can_fail() || (network.is_complete() && !network.reaches_failure)
        };
        !self.program.has_failure()
            || self
                .problem(Graph::new(self.program, Poly::zero()), Assumed::Nothing)
                .is_ok_and(is_shown)
    }

    fn is_enough(&self, range: FloatInterval) -> bool {
        self.goal.ends_work(&self.known.clone().meet(quantity(range)))
    }

    fn share(&self) -> f64 {
        match self.goal {
            Goal::Within(share) => share.to_f64(),
            Goal::Decide(..) => 0.0,
        }
    }

    /// A loop with endless modes takes long to give even one digit, and one with several real numbers
    /// to give the order of magnitude. So it gets little work if other engines have found that much.
    fn answer_if_promising(&self, question: &Question) -> Attempt<Found> {
        let (FloatInterval { low, high }, ticks) =
            (enclosure(&self.known.range()), &self.effort.ticks);
        let is_within = |share: f64| high - low < share * low.max(-high) && self.share() > 0.0;
        let is_slow = |Problem { network, .. }: Problem| {
            network.has_cycle()
                && (network.spaces.iter().any(|space| space.axes.len() > 1)
                    || (is_within(0.5) && !network.is_complete()))
        };
        let is_slow =
            is_within(4.0) && self.problem(self.graph(), Assumed::Ending).is_ok_and(is_slow);
        let share = if is_slow { SLOW_SHARE } else { 1 };
        ticks.at_most(ticks.left() / share, || self.answer(question))
    }

    fn answer(&self, question: &Question) -> Attempt<Found> {
        let aim = Aim { is_met: &|range| self.is_enough(range), share: self.share() };
        match question {
            Question::MeanSteps => self.mean_steps(aim),
            Question::Mean(_) => self.mean(aim),
            Question::Probability(_) => self.bounded(self.graph(), aim),
            Question::Outlasts { limit, .. } => match limit.as_rational() {
                Some(limit) if limit.is_negative() => {
                    Ok(Found { range: FloatInterval::ONE, shortfall: None })
                }
                Some(limit) => self.bounded(Graph::outlasting(self.program, limit), aim),
                None => unmet("a parameter has no value"),
            },
            Question::Quantile(_, level) => self.quantile(level),
            Question::Variance(_) => unmet("a variance is found from two means"),
        }
    }

    /// The mean payoff over all runs, with the range of the payoffs as its only envelope.
    fn bounded(&self, graph: Graph<'a>, aim: Aim) -> Attempt<Found> {
        let problem = self.problem(graph, Assumed::Safe)?;
        let payoffs = problem.outline.payoffs();
        let FloatInterval { low, high } = enclosure(&payoffs);
        if low.is_infinite() && high.is_infinite() {
            return unmet("nothing bounds the runs beyond the cells");
        }
        let is_met = &|range: FloatInterval| (aim.is_met)(range.within(low, high));
        let (mut envelopes, meter) =
            (problem.envelopes(&payoffs, None, self.effort)?, &self.effort.exact);
        if let Some(decay) = problem
            .network
            .most_steps()
            .map_or_else(|| Decay::find(&problem.outline, meter), |_| None)
        {
            envelopes = envelopes.with_decay(&problem.network, &decay, meter)?;
        }
        let found = problem.enclose(envelopes, Aim { is_met, ..aim }, self.effort)?;
        Ok(Found { range: found.range.within(low, high), ..found })
    }

    fn steps(&self) -> Attempt<Steps<'a>> {
        Steps::new(self.program, Some(self.steps).filter(|_| !self.has_arrays), self.effort)
    }

    fn mean_steps(&self, aim: Aim) -> Attempt<Found> {
        let (steps, Effort { ticks, .. }) = (self.steps()?, self.effort);
        let by_envelopes = |majorants: Option<&Majorants>| {
            let envelopes =
                steps.problem.envelopes(&Interval::NON_NEGATIVE, majorants, self.effort)?;
            steps.problem.enclose(envelopes, aim, self.effort)
        };
        match steps.majorants() {
            Some((_, Some(approximation))) => Ok(enclose(approximation, aim, self.effort)),
            Some((majorants, None)) => by_envelopes(Some(&majorants)),
            // Only the lower end can be found, which is worth less work.
            None => ticks.at_most(ticks.left() / 32, || by_envelopes(None)),
        }
    }

    fn mean(&self, aim: Aim) -> Attempt<Found> {
        let problem = self.problem(self.graph(), Assumed::Ending)?;
        let rules = MajorantRules::new(&problem.outline, &self.effort.exact);
        // Either way to the majorants shows that runs end, as the counters need.
        let majorants = match problem.network.most_steps() {
            Some(steps) => rules.within_steps(steps),
            None => self.steps()?.time_bound().and_then(|time| rules.by_time(&time)),
        };
        if let Some(majorants) = majorants {
            let envelopes =
                problem.envelopes(&problem.outline.payoffs(), Some(&majorants), self.effort)?;
            return problem.enclose(envelopes, aim, self.effort);
        }
        if problem.network.most_steps().is_some() || self.steps.surely_ends() {
            return self.bounded(self.graph(), aim);
        }
        let share = aim.share / 4.0;
        let is_met = &|range: FloatInterval| {
            range.high - range.low <= share.max(1e-9) * range.low.max(-range.high)
        };
        let part =
            |payoff: Poly| self.bounded(Graph::new(self.program, payoff), Aim { is_met, share });
        let sum =
            self.effort.ticks.at_most(self.effort.ticks.left() / 2, || part(self.value.clone()))?;
        let ending = part(Poly::one())?;
        let range =
            if ending.range.low > 0.0 { sum.range / ending.range } else { FloatInterval::ANY };
        Ok(Found { range, shortfall: sum.shortfall.or(ending.shortfall) })
    }

    fn quantile(&self, level: &Rational) -> Attempt<Found> {
        let is_of_steps = self.value == Poly::symbol(self.program.steps());
        let is_whole =
            self.program.is_whole(&self.value.map_coefficients(|number| number.clone().into()));
        let level = enclosure(&Interval::point(level.clone()));
        let (mut range, mut shortfall) = (enclosure(&self.known.range()), None);
        if is_of_steps {
            range.low = range.low.max(0.0);
        }
        let probe = &mut |value: f64| {
            let limit = Rational::from_f64(value).ok_or(Stop::Budget)?;
            let graph = match is_of_steps {
                true => Graph::outlasting(self.program, &limit),
                false => Graph::at_most(self.program, &self.value, &limit),
            };
            let place = |found: FloatInterval| {
                let chance = match is_of_steps {
                    true if found.high <= 0.0 => FloatInterval::ONE,
                    true => FloatInterval::ONE - found,
                    false => found,
                };
                let reaches_level = (chance.low >= level.high || chance.high < level.low)
                    .then_some(chance.low >= level.high);
                Placing { reaches_level, excess: chance.middle() - level.low }
            };
            let (aim, ticks) = (
                Aim { is_met: &|found| place(found).reaches_level.is_some(), share: 0.0 },
                &self.effort.ticks,
            );
            let found = ticks.at_most(ticks.left() / 5 * 2, || self.bounded(graph, aim))?;
            shortfall = found.shortfall.or(shortfall.take());
            Ok(place(found.range))
        };
        let is_enough = &|range| self.is_enough(range);
        let searched =
            QuantileSearch { probe, is_enough, share: self.share(), is_whole }.narrow(&mut range);
        Ok(Found { range, shortfall: searched.err().or(shortfall) })
    }
}

fn quantity(FloatInterval { low, high }: FloatInterval) -> Quantity {
    Quantity::new(
        Rational::from_f64(low).map_or(End::NegativeInfinity, End::Finite),
        Rational::from_f64(high).map_or(End::Infinity, End::Finite),
    )
}
