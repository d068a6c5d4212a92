//! Finds witnesses that runs may go on for ever (not AST), or for an infinite mean time (not PAST),
//! since a failed search for a proof of termination shows neither. Each is a submartingale on
//! a *trap*: a set of cells in which a run can cycle while its state grows without bound. A *cell*
//! is a set of states at one location.

use super::context::{Draft, WitnessContext};
use super::routes::{RouteGoal, routes};
use super::template::{Basis, Template, is_random, witness_of};
use crate::solving::Constraints;
use prob_loop_certificate::{
    Checked, Number, Poly, Refusal, Route, Theorem, Witness, not_ast, not_past, refuse,
};
use prob_loop_model::algebra::Rational;
use prob_loop_model::collections::{Consume, SortedSet};

type CellSet = SortedSet<usize>;

const MAX_TRAPS: usize = 8;
const MAX_TRAP_CELLS: usize = 300;
/// For a drift that fades: the distance at which to begin, and the share of it by which a step may
/// fall.
const DISTANCES: [(i64, i64); 4] = [(0, 2), (8, 4), (128, 32), (4_096, 512)];
const LONG_EXIT: &str = "a later loop takes long";

pub fn refute_ast(context: &WitnessContext) -> Checked<Draft> {
    let graph = &context.partition.graph;
    let mut last_refusal = refuse("some witness rises on average in a part of a loop");
    let distances =
        if context.has_varying_probabilities() { &DISTANCES[..] } else { &DISTANCES[..1] };
    let closed = closed_cells(context);
    let on_closed =
        (!closed.is_empty()).then(|| witness_of(closed.iter().map(|&cell| (cell, Poly::one()))));
    let on_traps = traps(context)
        .into_iter()
        .filter(|trap| !trap.is_subset(&closed))
        .flat_map(|trap| candidates(&trap, context));
    for rising in on_closed.into_iter().chain(on_traps) {
        for &(distance, share) in distances {
            let witness = witness_of(
                rising.iter().map(|(&cell, value)| (cell, value - Poly::constant(distance))),
            );
            let (shift, fall) = (Poly::constant(distance.max(1)), Rational::new(1, share));
            let holds = context
                .check_on_trial(&mut |verifier| not_ast(graph, &witness, &shift, &fall, verifier));
            match holds.and_then(|()| routes_from_start(&witness, context)) {
                Ok(reach) => {
                    return Ok(context.draft(Theorem::NotAst {
                        witness,
                        shift,
                        fall: Number(fall),
                        reach,
                    }));
                }
                Err(refusal) => last_refusal = Err(refusal),
            }
        }
    }
    last_refusal
}

pub fn refute_past(context: &WitnessContext) -> Checked<Draft> {
    let graph = &context.partition.graph;
    let mut last_refusal = refuse("some witness does not fall on average in a part of a loop");
    let traps = traps(context);
    let simple = traps
        .iter()
        .flat_map(|trap| candidates(trap, context))
        .map(|witness| (witness, Witness::new()));
    for (witness, afterwards) in
        simple.chain(traps.iter().filter_map(|trap| with_long_exit(trap, context).ok()))
    {
        let holds = context
            .check_on_trial(&mut |verifier| not_past(graph, &witness, &afterwards, verifier));
        match holds.and_then(|()| routes_from_start(&witness, context)) {
            Ok(reach) => return Ok(context.draft(Theorem::NotPast { witness, afterwards, reach })),
            Err(refusal) => last_refusal = Err(refusal),
        }
    }
    last_refusal
}

fn routes_from_start(witness: &Witness, context: &WitnessContext) -> Checked<Vec<Route>> {
    let mut is_done = vec![false; context.partition.entries.len()];
    let found = routes(RouteGoal::Positive(witness), &mut is_done, context);
    if is_done[0] { Ok(found) } else { refuse("a state from which runs stay is reached") }
}

/// The cells from which no path leads to the end.
fn closed_cells(context: &WitnessContext) -> CellSet {
    let successors = &context.partition.successors;
    let mut sources = vec![Vec::new(); successors.len() + 1];
    for (cell, targets) in successors.iter().enumerate() {
        for next in targets {
            sources[next.unwrap_or(successors.len())].push(cell);
        }
    }
    let (mut closed, mut pending) =
        (CellSet::from_iter(1..successors.len()), vec![successors.len()]);
    while let Some(cell) = pending.pop() {
        pending.extend(sources[cell].iter().filter(|source| closed.remove(source)));
    }
    closed
}

/// Sets of cells in which a run can cycle for ever, while its state grows without bound.
fn traps(context: &WitnessContext) -> Vec<CellSet> {
    let partition = context.partition;
    let unbounded: CellSet = partition.unbounded_steps().collect();
    let mut traps = context.cyclic_components(&|_, transition| {
        unbounded.contains(&partition.origins[transition.from])
    });
    for &step in unbounded.iter().take(MAX_TRAPS) {
        let cycles =
            context.cyclic_components(&|_, transition| partition.origins[transition.from] == step);
        traps.extend(cycles.into_iter().filter(|cells| !traps.contains(cells)).collect_vec());
    }
    // The paths that leave a trap pass cells between steps, where the witness is already negative.
    for trap in &mut traps {
        trap.extend(
            (1..partition.origins.len())
                .filter(|&cell| trap.contains(&partition.origins[cell]))
                .collect_vec(),
        );
    }
    traps.retain(|trap| trap.len() <= MAX_TRAP_CELLS);
    traps.truncate(MAX_TRAPS);
    traps
}

/// The witnesses to try: a linear one that rises as much as it can, and then the distance from each
/// facet.
fn candidates<'c>(
    trap: &CellSet,
    context: &'c WitnessContext,
) -> impl Iterator<Item = Witness> + use<'c> {
    let rising = rising_witness(trap, context);
    let steps = trap.iter().filter(|&&cell| context.partition.is_step(cell)).take(2);
    let facets = steps
        .flat_map(|&cell| context.facets(cell))
        .take(4)
        .filter(|_| !matches!(rising, Err(Refusal::NotShown(_))));
    let distances = facets.map(|facet| {
        let distance = facet + Poly::constant(u8::from(context.symbols.is_whole(facet)));
        witness_of(trap.iter().map(|&cell| (cell, distance.clone())))
    });
    let distances: Vec<Witness> = distances.collect_vec();
    rising.into_iter().chain(distances)
}

fn rising_witness(trap: &CellSet, context: &WitnessContext) -> Checked<Witness> {
    let mut constraints = Constraints::new(&context.symbols);
    let (template, height) = growing_template(trap, &mut constraints, context)?;
    let least = constraints.unit_unknown();
    for transition in context.transitions().filter(|transition| trap.contains(&transition.from)) {
        let changes = template.changes(transition, context)?;
        let needed =
            if is_random(transition, &changes, context) { least.clone() } else { Poly::zero() };
        constraints.require(
            &transition.start.facts,
            transition.mean(&changes, &context.symbols)? - needed,
        )?;
    }
    let solution = constraints.minimise(&[-&least, -&height], "some witness does not fall")?;
    Ok(witness_of(template.0.iter().map(|(&cell, value)| (cell, solution.substitute_into(value)))))
}

/// A template that grows by 1 a unit along the unbounded directions of `trap`, and its height near
/// the boundary, up to 1.
fn growing_template(
    trap: &CellSet,
    constraints: &mut Constraints,
    context: &WitnessContext,
) -> Checked<(Template, Poly)> {
    let template = Template::new(trap.iter().copied(), Basis::LINEAR, constraints, context)?;
    let (height, mut slopes) = (constraints.unknown(), Vec::new());
    constraints.require(&[], Poly::one() - &height)?;
    for &cell in trap.iter().filter(|&&cell| context.partition.is_step(cell)) {
        let near = template.value_at_distance(cell, 0, context)?;
        slopes.push(template.value_at_distance(cell, 1, context)? - &near - Poly::one());
        constraints.require(&[], near - &height)?;
    }
    constraints.equate(&slopes.into_iter().sum());
    Ok((template, height))
}

/// A witness whose large jumps are paid for by the time that remains after it leaves `trap`.
fn with_long_exit(trap: &CellSet, context: &WitnessContext) -> Checked<(Witness, Witness)> {
    let (partition, mut constraints) = (context.partition, Constraints::new(&context.symbols));
    let last = trap.iter().map(|&cell| partition.location(cell)).greatest().unwrap_or(0);
    let later: CellSet =
        (1..partition.entries.len()).filter(|&cell| partition.location(cell) > last).collect();
    if later.is_empty() || later.len() > MAX_TRAP_CELLS {
        return refuse(LONG_EXIT);
    }
    let afterwards =
        Template::new(later.iter().copied(), Basis::LINEAR, &mut constraints, context)?;
    let template = Template::new(trap.iter().copied(), Basis::LINEAR, &mut constraints, context)?;
    let (most, height) = (constraints.non_negative_unknown(), constraints.unit_unknown());
    for &cell in trap.iter().filter(|&&cell| partition.is_step(cell)) {
        constraints.require(&[], template.value_at_distance(cell, 0, context)? - &height)?;
    }
    for transition in context
        .transitions()
        .filter(|transition| trap.contains(&transition.from) || later.contains(&transition.from))
    {
        let (mut rises, mut paid) = (template.changes(transition, context)?, most.clone());
        if later.contains(&transition.from) {
            rises = afterwards
                .changes(transition, context)?
                .into_iter()
                .map(|change| change + transition.steps())
                .collect_vec();
        } else {
            let mut remaining = Vec::new();
            for outcome in &transition.outcomes {
                remaining.push(afterwards.value_at(outcome.to, &outcome.state, context)?);
            }
            paid = paid + transition.mean(&remaining, &context.symbols)?;
            for (outcome, remaining) in transition.outcomes.iter().zip(remaining) {
                constraints.require(&outcome.state.facts, remaining)?;
            }
        }
        constraints.require(&transition.start.facts, transition.mean(&rises, &context.symbols)?)?;
        for (outcome, rise) in transition
            .outcomes
            .iter()
            .zip(&rises)
            .filter(|_| is_random(transition, &rises, context))
        {
            constraints.require(&outcome.state.facts, &paid - rise)?;
        }
    }
    let solution = constraints.minimise(&[-&height], LONG_EXIT)?;
    if solution.substitute_into(&height).is_zero() {
        return refuse(LONG_EXIT);
    }
    Ok((template.solved(&solution), afterwards.solved(&solution)))
}
