//! Bounds the mean number of steps from every state. Such a bound shows that runs end, and gives the
//! majorants of any payoff that a step changes by a bounded amount.
//!
//! If the state contracts, runs from far out soon come to a bounded *core*. Let `H` bound how long that
//! takes, and suppose that `M` bounds the steps from the core. Then `H + M` bounds them everywhere. If
//! with that envelope the cells give less than `M` on all of the core, the supposition was right.
//! Otherwise, as for a walk with a drift, the bound is that of a certificate.

use super::effort::{Effort, History};
use super::numeric::Approximation;
use super::problem::Problem;
use super::symbolic::{
    Assumed, Contraction, Graph, MajorantRules, Majorants, Outline, Plan, Poly, Reach, TimeBound,
    absolute, greater,
};
use prob_loop_model::algebra::{Interval, Rational};
use prob_loop_model::answers::{Attempt, FrontierBounds};
use prob_loop_model::checked::{Location, Program};
use prob_loop_model::collections::Consume;

/// The first and the last value that `M` is supposed to have.
const FIRST_SUPPOSED: f64 = 256.0;
const LAST_SUPPOSED: f64 = 1e13;

/// The mean of the steps of a program.
pub struct Steps<'a> {
    pub problem: Problem<'a>,
    contraction: Option<Contraction>,
    /// What other engines know about it, if that applies to the locations of this program.
    certified: Option<&'a dyn FrontierBounds>,
    effort: &'a Effort,
}

impl<'a> Steps<'a> {
    pub fn new(
        program: &'a Program,
        certified: Option<&'a dyn FrontierBounds>,
        effort: &'a Effort,
    ) -> Attempt<Self> {
        // Each step from which a path leads to the end then costs 1. A cycle of other steps has no
        // guess that a sweep lowers, and so no upper bound.
        let plan = Plan::new(Graph::of_steps(program), Assumed::Ending, &effort.exact)?;
        let outline = Outline::new(plan, &effort.exact)?;
        let contraction = MajorantRules::new(&outline, &effort.exact).contraction();
        // A core that is not everything lies at the steps, so those then need cells.
        let reach = if contraction.as_ref().is_some_and(|found| found.is_partial) {
            Reach::Step
        } else {
            Reach::Draw
        };
        Ok(Self { problem: Problem::of(outline, reach, effort)?, contraction, certified, effort })
    }

    /// The majorants, and the cells if it took some to prove them.
    pub fn majorants(&self) -> Option<(Majorants, Option<Approximation<'_>>)> {
        let Self { problem, certified, effort, .. } = self;
        let rules = MajorantRules::new(&problem.outline, &effort.exact);
        if let Some(steps) = problem.network.most_steps() {
            return Some((rules.within_steps(steps)?, None));
        }
        let by_formulas =
            || Some((rules.completed(certified_bounds(problem, (*certified)?, effort))?, None));
        let by_cells = || {
            effort.ticks.at_most(effort.ticks.left() / 4 * 3, || {
                by_core(problem, self.contraction.as_ref()?, &rules, effort)
            })
        };
        by_cells().or_else(by_formulas).or_else(|| {
            (*certified)?.search_for_bounds();
            by_formulas()
        })
    }

    pub fn time_bound(&self) -> Option<TimeBound> {
        let (plan, mut bound) = (&self.problem.outline.plan, TimeBound::new());
        let program = plan.graph.program;
        for (step, majorant) in
            self.majorants()?.0.into_iter().filter(|(location, _)| program.is_step(*location))
        {
            let to_come =
                majorant.coefficients_in(program.steps()).into_iter().next().unwrap_or_default();
            bound.insert(step, (to_come, plan.forms[step].clone()));
        }
        Some(bound)
    }
}

fn by_core<'p>(
    problem: &'p Problem,
    Contraction { function, radii, is_partial }: &Contraction,
    rules: &MajorantRules,
    effort: &'p Effort,
) -> Option<(Majorants, Option<Approximation<'p>>)> {
    let Problem { outline, network } = problem;
    network.is_complete().then_some(())?;
    let majorants = |from_core: f64| {
        let rest = Poly::symbol(outline.plan.graph.program.steps())
            + Poly::constant(Rational::from_f64(from_core)?);
        rules.completed(function.iter().map(|(step, to_core)| (*step, to_core + &rest)).collect())
    };
    let envelopes = |supposed: f64| {
        problem.envelopes(&Interval::NON_NEGATIVE, Some(&majorants(supposed)?), effort).ok()
    };
    let (mut supposed, mut history) = (FIRST_SUPPOSED, History::new(effort));
    let mut approximation = problem.approximation(envelopes(supposed)?, effort).ok()?;
    for (index, space) in network.spaces.iter().enumerate() {
        if !is_partial || radii.contains_key(&space.location) {
            let radius = |axis| {
                radii
                    .get(&space.location)
                    .and_then(|radii| radii.get(axis))
                    .copied()
                    .unwrap_or(f64::INFINITY)
            };
            approximation.add_core(index, &space.axes.iter().map(radius).collect_vec()).ok()?;
        }
    }
    loop {
        let round = approximation.round(1.0).ok()?;
        // A step at which no segment begins is 1 away from the next that does.
        let found = round.core.high.ceil() + 1.0;
        if found < supposed {
            *approximation.envelopes() = envelopes(found)?;
            approximation.forget_core();
            return Some((majorants(found)?, Some(approximation)));
        }
        history.add(round.from_cells / supposed);
        if round.core.low > supposed / 8.0 {
            supposed = Some(16.0 * supposed).filter(|supposed| *supposed < LAST_SUPPOSED)?;
            *approximation.envelopes() = envelopes(supposed)?;
        } else if round.bytes > super::problem::MAX_BYTES
            || history.has_stalled(false)
            || !approximation.refine(0.0).ok()?
        {
            return None;
        }
    }
}

/// The majorants at those heads and steps for which `certified` has a formula.
fn certified_bounds(
    problem: &Problem,
    certified: &dyn FrontierBounds,
    effort: &Effort,
) -> Majorants {
    let (plan, mut bounds) = (&problem.outline.plan, Majorants::new());
    // A formula bounds only a mean, which is not enough for a majorant at a draw.
    let suits = |location: &&Location| {
        plan.graph.is_landmark(**location) && plan.graph.actions[**location].draw().is_none()
    };
    for &location in problem.outline.cuts.keys().filter(suits) {
        let each = certified.formulas(location, true).into_iter().filter_map(|pieces| {
            let mut majorant = Poly::zero();
            for piece in &pieces {
                majorant =
                    greater(&majorant, &absolute(&plan.in_pivots(location, piece, &effort.exact)?));
            }
            Some(majorant)
        });
        if let Some(best) = each.least_by_key(Poly::degree) {
            // One more step covers a formula that leaves out the step at which it stands.
            bounds.insert(location, best + Poly::one() + Poly::symbol(plan.graph.program.steps()));
        }
    }
    bounds
}
