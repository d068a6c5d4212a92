//! Answers a question on finer and wider meshes, until the answer is sharp enough or the next mesh
//! would be too large. A *mesh* is a finite set of points that cut the range of the state's one
//! real number into *cells*. The answer is bounded by functions that are linear on each cell, and
//! their errors say where the next mesh should be finer.

use std::cell::RefCell;

use super::bounds::{MeshBound, MeshSystem, OffMesh};
use super::mesh::{Mesh, Refinement};
use super::network::{EdgeTarget, Network, NetworkBuilder};
use super::noise::NoiseCache;
use super::operator::Payoff;
use super::return_time::ReturnTime;
use super::steps::StepExecutor;
use prob_loop_model::algebra::{BoundSide, FloatInterval, Meter, Polynomial, Rational};
use prob_loop_model::answers::{Attempt, End, Goal, Quantity, Stop, unmet};
use prob_loop_model::checked::{Action, Law, Observation, Program, Question};
use prob_loop_model::collections::Consume;

/// The boxes of a volume in the first round. Each round has twice as many.
const FIRST_BOXES: usize = 256;
/// The most values that may define a function on one mesh.
const MAX_VALUES: usize = 2_500;
/// The most pairs of a cell and a piece that one mesh may have, for each step of the budget and in
/// all.
const PAIRS_PER_STEP: f64 = 0.25;
const MAX_PAIRS: usize = 1 << 23;
/// The most passes over the largest mesh that a tail or a quantile may take.
const PASSES: usize = 32;
const MAX_ROUNDS: usize = 14;
/// An answer without an upper end is refined only so often.
const MAX_UNBOUNDED_ROUNDS: usize = 5;
const SIDES: [BoundSide; 2] = [BoundSide::Lower, BoundSide::Upper];

/// Sharpens `known`, if the program has continuous draws and at most one real number in its state.
pub fn answer(
    program: &Program,
    question: &Question,
    mut known: Quantity,
    goal: &Goal,
    budget: u64,
) -> Quantity {
    let is_continuous = program.nodes().iter().any(|node| draws_continuously(&node.action));
    if !is_continuous || matches!(question, Question::Variance(_)) {
        return known;
    }
    let is_of_steps =
        matches!(question, Question::Quantile(observed, _) if observes_steps(observed));
    let observed = match question.observation().filter(|_| !is_of_steps) {
        Some(observed) => observed.clone(),
        None => {
            Observation { program: program.clone(), from: program.end(), value: Polynomial::zero() }
        }
    };
    let Observation { program, value, .. } = &observed.scalarised().unwrap_or(observed);
    if let Some(operation) = program.extended_operation() {
        let advice = format!("continuous draws are not subdivided, since {operation}");
        return Quantity { advice: Some(advice), ..known };
    }
    let (meter, noises) = (Meter::new(budget), NoiseCache::default());
    let executor = StepExecutor::new(program, &value.symbols(), &meter);
    let pairs = ((budget as f64 * PAIRS_PER_STEP) as usize).min(MAX_PAIRS);
    let mut refinement = Refinement::default();
    for rounds_done in 0..MAX_ROUNDS {
        if goal.ends_work(&known) {
            return Quantity { advice: None, ..known };
        }
        let boxes = FIRST_BOXES << rounds_done;
        let builder = |side| NetworkBuilder {
            executor: &executor,
            noises: &noises,
            value,
            side,
            effort: boxes,
        };
        let found = Discretisation::for_both_sides(&builder, &refinement).and_then(|sides| {
            let query = MeshQuery { sides: &sides, pairs, bounds: RefCell::default() };
            match query.answer(question, goal) {
                Err(Stop::Budget) if pairs == MAX_PAIRS => unmet("the mesh would be too large"),
                found => Ok((found?, query.bounds.into_inner())),
            }
        });
        match found {
            Ok((found, bounds)) => {
                refine(&mut refinement, bounds, found.upper.to_f64() - found.lower.to_f64());
                known = known.meet(found);
                if rounds_done >= MAX_UNBOUNDED_ROUNDS && known.upper == End::Infinity {
                    let advice = "subdividing the continuous draws gave no upper end";
                    return Quantity { advice: Some(advice.to_owned()), ..known };
                }
            }
            Err(Stop::Unmet(reason)) => {
                let further = if rounds_done > 0 { " further" } else { "" };
                let advice =
                    format!("continuous draws are not subdivided{further}, since {reason}");
                return Quantity { advice: Some(advice), ..known };
            }
            Err(Stop::Budget) => {
                let advice = "continuous draws were subdivided as finely as the budget allows: a larger one may help";
                return Quantity { advice: Some(advice.to_owned()), ..known };
            }
        }
    }
    let advice = "continuous draws were subdivided as often as this method allows";
    Quantity { advice: (!goal.is_met(&known)).then(|| advice.to_owned()), ..known }
}

/// Refines the mesh where it kept the `bounds` of an answer apart. If a bound is missing, all cells
/// are halved.
fn refine(refinement: &mut Refinement, bounds: Vec<Option<MeshBound>>, width: f64) {
    let Some(bounds) = bounds.into_iter().try_collect_vec().filter(|bounds| !bounds.is_empty())
    else {
        refinement.halvings += 1;
        return;
    };
    refinement.widenings += u32::from(bounds.iter().any(|bound| bound.from_outside > width / 4.0));
    for bound in bounds {
        for (mode, point) in bound.worst {
            refinement.points.entry(mode).or_default().insert(point);
        }
    }
}

fn draws_continuously(action: &Action) -> bool {
    match action.draw() {
        Some((_, Law::Fixed(law))) => law.is_continuous(),
        Some((
            _,
            Law::Binomial { .. }
            | Law::Geometric { .. }
            | Law::Between { .. }
            | Law::Poisson { .. },
        ))
        | None => false,
    }
}

fn observes_steps(observed: &Observation) -> bool {
    observed.from == observed.program.end()
        && observed.value == Polynomial::symbol(observed.program.steps())
}

/// The network and the mesh for one side.
struct Discretisation {
    network: Network,
    mesh: Mesh,
    return_time: Option<ReturnTime>,
}

impl Discretisation {
    /// The discretisations for the lower side and the upper side, or a single one if it is exact.
    fn for_both_sides<'a>(
        builder: &dyn Fn(BoundSide) -> NetworkBuilder<'a>,
        refinement: &Refinement,
    ) -> Attempt<Vec<Self>> {
        let upper = builder(BoundSide::Upper).network()?;
        let program = builder(BoundSide::Upper).executor.program;
        let can_fail = program.has_failure();
        if upper.edges().any(|edge| {
            edge.target == EdgeTarget::Fail || (can_fail && edge.target == EdgeTarget::Unlisted)
        }) {
            return unmet("runs are not shown not to fail");
        }
        let mut sides = Vec::new();
        if !upper.is_exact {
            sides.push(Self::new(builder(BoundSide::Lower).network()?, refinement)?);
        }
        sides.push(Self::new(upper, refinement)?);
        Ok(sides)
    }

    fn new(network: Network, refinement: &Refinement) -> Attempt<Self> {
        let mut scale = f64::MIN_POSITIVE;
        for edge in network.edges() {
            let mut furthest = edge.offset.abs().to_f64();
            for set in [&edge.region, &edge.window] {
                for end in set.ends() {
                    furthest = furthest.max(end.abs().to_f64());
                }
            }
            let noise: f64 = edge
                .noises
                .iter()
                .map(|noise| noise.mean.high.abs() + 3.0 * noise.variance.sqrt().high)
                .total();
            scale = scale.max(noise + furthest);
        }
        let scale = power_of_two_above(1.01 * scale);
        let return_time = ReturnTime::of(&network, scale);
        let (mut widest, mut is_open) = (0.0_f64, false);
        for mode in &network.modes {
            let Some(range) = &mode.range else { continue };
            for end in range.ends() {
                widest = widest.max(end.abs().to_f64());
            }
            is_open |= range.ends().count() < 2;
        }
        let core = 2.0 * return_time.map_or(scale, |time| time.core);
        let extent = if is_open { core } else { core.max(power_of_two_above(1.01 * widest)) };
        let Some(extent) = Rational::from_f64(extent * f64::from(1 << refinement.widenings)) else {
            return unmet("the values are too large");
        };
        let network = network.staged();
        let mesh = Mesh::new(&network, refinement, &extent);
        if mesh.size > MAX_VALUES {
            unmet(format!("the mesh would have more than {MAX_VALUES} points"))
        } else {
            Ok(Self { network, mesh, return_time })
        }
    }
}

fn power_of_two_above(value: f64) -> f64 {
    2.0 * f64::from_bits(value.to_bits() & f64::INFINITY.to_bits())
}

/// One question on one mesh.
struct MeshQuery<'a> {
    sides: &'a [Discretisation],
    pairs: usize,
    /// Each bound that was sought, or `None` where none was found. They guide the next refinement.
    bounds: RefCell<Vec<Option<MeshBound>>>,
}

impl MeshQuery<'_> {
    fn answer(&self, question: &Question, goal: &Goal) -> Attempt<Quantity> {
        let found = match question {
            Question::MeanSteps => {
                let time = self.sides.last().and_then(|discretisation| discretisation.return_time);
                self.mean(&Payoff::Nothing, time.map_or(OffMesh::Unknown, OffMesh::Returning))?
            }
            Question::Probability(_) => self.probability(&Payoff::Part(Rational::ONE))?,
            Question::Mean(_) => {
                let part = |sign: i64| self.mean(&Payoff::Part(sign.into()), OffMesh::Unknown);
                let mean = (part(1)? - part(-1)?) / self.probability(&Payoff::One)?;
                if mean.low.is_finite() && mean.high.is_finite() {
                    mean
                } else {
                    FloatInterval::ANY
                }
            }
            Question::Outlasts { limit, .. } => {
                let Some(limit) = limit.as_rational() else {
                    return unmet("a parameter has no value");
                };
                let last =
                    |side| self.survival(side, &mut |steps, _| Rational::from(steps) >= *limit);
                let [lower, upper] = [last(BoundSide::Lower)?.1, last(BoundSide::Upper)?.1];
                if limit.is_negative() {
                    FloatInterval::ONE
                } else {
                    FloatInterval { low: lower, high: upper }
                }
            }
            Question::Quantile(observed, share) if observes_steps(observed) => {
                self.quantile_of_steps(share)?
            }
            Question::Quantile(_, share) => self.quantile(share, goal)?,
            Question::Variance(_) => FloatInterval::ANY,
        };
        Ok(quantity(found))
    }

    fn system(&self, side: BoundSide, payoff: &Payoff) -> Attempt<MeshSystem<'_>> {
        let discretisation = &self.sides[(side as usize).min(self.sides.len() - 1)];
        MeshSystem::new(&discretisation.network, &discretisation.mesh, payoff, self.pairs)
            .ok_or(Stop::Budget)
    }

    /// The mean of `payoff`, or the mean of the steps if that is `Payoff::Nothing`.
    fn mean(&self, payoff: &Payoff, off_mesh: OffMesh) -> Attempt<FloatInterval> {
        let counts_steps = matches!(payoff, Payoff::Nothing);
        let upper = self.system(BoundSide::Upper, payoff)?;
        let lower =
            (self.sides.len() > 1).then(|| self.system(BoundSide::Lower, payoff)).transpose()?;
        let low = lower.as_ref().unwrap_or(&upper).bound(BoundSide::Lower, counts_steps, off_mesh);
        let high = upper.bound(BoundSide::Upper, counts_steps, off_mesh);
        let end = |bound: &Option<MeshBound>| bound.as_ref().map(|bound| bound.end.max(0.0));
        let found = FloatInterval {
            low: end(&low).unwrap_or(0.0),
            high: end(&high).unwrap_or(f64::INFINITY),
        };
        let has_no_upper_bound = matches!(off_mesh, OffMesh::Unknown) && upper.leaves_mesh();
        let mut bounds = self.bounds.borrow_mut();
        bounds.push(low);
        if !has_no_upper_bound {
            bounds.push(high);
        }
        Ok(found)
    }

    fn probability(&self, payoff: &Payoff) -> Attempt<FloatInterval> {
        Ok(self.mean(payoff, OffMesh::AtMost(1.0))?.within(0.0, 1.0))
    }

    /// The first `n` at which the bound on `P(T > n)` from `side` satisfies `is_enough`, and that
    /// bound.
    fn survival(
        &self,
        side: BoundSide,
        is_enough: &mut dyn FnMut(u64, f64) -> bool,
    ) -> Attempt<(u64, f64)> {
        let system = self.system(side, &Payoff::Nothing)?;
        let most = (PASSES * self.pairs / system.size().max(64)) as u64;
        let (mut steps, mut found) = (0, None);
        system.survival(side, &mut |end| {
            found = is_enough(steps, end).then_some((steps, end));
            steps += 1;
            found.is_some() || steps > most
        });
        found.ok_or(Stop::Budget)
    }

    fn quantile_of_steps(&self, share: &Rational) -> Attempt<FloatInterval> {
        let left = FloatInterval::from(&(Rational::ONE - share));
        let (low, _) = self.survival(BoundSide::Lower, &mut |_, end| end <= left.high)?;
        let (high, end) = self
            .survival(BoundSide::Upper, &mut |steps, end| end <= left.low || steps > 2 * low + 8)?;
        Ok(FloatInterval {
            low: low as f64,
            high: if end <= left.low { high as f64 } else { f64::INFINITY },
        })
    }

    /// Searches from 0 outwards for values on both sides, and then halves the gaps that remain.
    fn quantile(&self, share: &Rational, goal: &Goal) -> Attempt<FloatInterval> {
        let share = FloatInterval::from(share);
        let mut found = FloatInterval::ANY;
        // The hull of the values that could not be placed below or above the quantile.
        let mut unsure: Option<FloatInterval> = None;
        for pass in 0..PASSES {
            let side = SIDES[pass % 2];
            let inner = unsure.map_or([found.high, found.low][pass % 2], |unsure| side.of(unsure));
            let point = match (side.of(found), inner) {
                (outer, inner) if outer.is_finite() && inner.is_finite() => outer.midpoint(inner),
                (outer, inner) if inner.is_finite() => {
                    inner + outer.signum() * (1.0 + 7.0 * inner.abs())
                }
                (outer, _) if outer.is_finite() => {
                    outer + [1.0, -1.0][pass % 2] * (1.0 + 7.0 * outer.abs())
                }
                _ => 0.0,
            };
            let Some(limit) = Rational::from_f64(point).filter(|_| !goal.is_met(&quantity(found)))
            else {
                break;
            };
            match self.probability(&Payoff::AtMost(limit))? {
                chance if chance.high < share.low => found.low = found.low.max(point),
                chance if chance.low >= share.high => found.high = found.high.min(point),
                _ => {
                    unsure = Some(unsure.map_or(FloatInterval::exact(point), |unsure| {
                        unsure.hull(FloatInterval::exact(point))
                    }))
                }
            }
        }
        Ok(found)
    }
}

fn quantity(FloatInterval { low, high }: FloatInterval) -> Quantity {
    Quantity::new(
        Rational::from_f64(low).map_or(End::NegativeInfinity, End::Finite),
        Rational::from_f64(high).map_or(End::Infinity, End::Finite),
    )
}
