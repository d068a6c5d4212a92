//! Witnesses that runs stay: for ever, or for an infinite mean time.

use std::collections::BTreeSet;

use super::desk::{Desk, Draft};
use super::routes::{Target, routes};
use super::template::{Basis, Template, is_random};
use crate::algebra::Rational;
use crate::analysis::synthesis::solving::Constraints;
use crate::certificate::{
    Checked, Number, Poly, Refusal, Route, Theorem, Witness, not_ast, not_past, refuse,
};

type Cells = BTreeSet<usize>;

const MAX_TRAPS: usize = 8;
const MAX_TRAP_CELLS: usize = 300;
/// Where the drift fades: how far out to begin, and the share of that by which a step may fall.
const DISTANCES: [(i64, i64); 4] = [(0, 2), (8, 4), (128, 32), (4_096, 512)];
const LONG_EXIT: &str = "a later loop takes long";

pub fn against_ast(desk: &Desk) -> Checked<Draft> {
    let chain = &desk.partition.chain;
    let mut miss = refuse("some witness rises on average in a part of a loop");
    let distances = if desk.has_varying_odds() { &DISTANCES[..] } else { &DISTANCES[..1] };
    let closed = closed(desk);
    let sure =
        (!closed.is_empty()).then(|| closed.iter().map(|&cell| (cell, Poly::one())).collect());
    let others = traps(desk)
        .into_iter()
        .filter(|trap| !trap.is_subset(&closed))
        .flat_map(|trap| candidates(&trap, desk));
    for rising in sure.into_iter().chain(others) {
        for &(distance, share) in distances {
            let witness: Witness =
                rising.iter().map(|(&cell, own)| (cell, own - Poly::constant(distance))).collect();
            let (shift, fall) = (Poly::constant(distance.max(1)), Rational::new(1, share));
            let holds = desk.trial(&mut |judge| not_ast(chain, &witness, &shift, &fall, judge));
            match holds.and_then(|()| reach(&witness, desk)) {
                Ok(reach) => {
                    return Ok(desk.draft(Theorem::NotAst {
                        witness,
                        shift,
                        fall: Number(fall),
                        reach,
                    }));
                }
                Err(refusal) => miss = Err(refusal),
            }
        }
    }
    miss
}

pub fn against_past(desk: &Desk) -> Checked<Draft> {
    let chain = &desk.partition.chain;
    let mut miss = refuse("some witness does not fall on average in a part of a loop");
    let traps = traps(desk);
    let simple = traps
        .iter()
        .flat_map(|trap| candidates(trap, desk))
        .map(|witness| (witness, Witness::new()));
    for (witness, afterwards) in
        simple.chain(traps.iter().filter_map(|trap| with_long_exit(trap, desk).ok()))
    {
        let holds = desk.trial(&mut |judge| not_past(chain, &witness, &afterwards, judge));
        match holds.and_then(|()| reach(&witness, desk)) {
            Ok(reach) => return Ok(desk.draft(Theorem::NotPast { witness, afterwards, reach })),
            Err(refusal) => miss = Err(refusal),
        }
    }
    miss
}

fn reach(witness: &Witness, desk: &Desk) -> Checked<Vec<Route>> {
    let mut is_done = vec![false; desk.partition.entries.len()];
    let found = routes(Target::Positive(witness), &mut is_done, desk);
    if is_done[0] { Ok(found) } else { refuse("a state from which runs stay is reached") }
}

/// The cells from which no path leads to the end.
fn closed(desk: &Desk) -> Cells {
    let successors = &desk.partition.successors;
    let mut sources = vec![Vec::new(); successors.len() + 1];
    for (cell, all) in successors.iter().enumerate() {
        all.iter().for_each(|next| sources[next.unwrap_or(successors.len())].push(cell));
    }
    let (mut closed, mut pending) = (Cells::from_iter(1..successors.len()), vec![successors.len()]);
    while let Some(cell) = pending.pop() {
        pending.extend(sources[cell].iter().filter(|own| closed.remove(own)));
    }
    closed
}

/// Sets of cells that a run can go round in for ever, further and further out.
fn traps(desk: &Desk) -> Vec<Cells> {
    let partition = desk.partition;
    let endless: Cells = partition.endless_steps().collect();
    let mut traps = desk.circuits(&|_, own| endless.contains(&partition.origins[own.from]));
    for &step in endless.iter().take(MAX_TRAPS) {
        let own = desk.circuits(&|_, own| partition.origins[own.from] == step);
        traps.extend(own.into_iter().filter(|own| !traps.contains(own)).collect::<Vec<_>>());
    }
    // The paths that leave a trap pass cells between steps, where the witness is already negative.
    for trap in &mut traps {
        trap.extend(
            (1..partition.origins.len())
                .filter(|&own| trap.contains(&partition.origins[own]))
                .collect::<Vec<_>>(),
        );
    }
    traps.retain(|trap| trap.len() <= MAX_TRAP_CELLS);
    traps.truncate(MAX_TRAPS);
    traps
}

/// A linear witness that rises as much as it can, and then the distance from each edge.
fn candidates<'c>(trap: &Cells, desk: &'c Desk) -> impl Iterator<Item = Witness> + use<'c> {
    let rising = rising(trap, desk);
    let steps = trap.iter().filter(|&&cell| desk.partition.is_step(cell)).take(2);
    let edges = steps
        .flat_map(|&cell| desk.edges(cell))
        .take(4)
        .filter(|_| !matches!(rising, Err(Refusal::NotShown(_))));
    let distances = edges.map(|edge| {
        let distance = edge + Poly::constant(u8::from(desk.symbols.is_whole(edge)));
        trap.iter().map(|&cell| (cell, distance.clone())).collect()
    });
    let distances: Vec<Witness> = distances.collect();
    rising.into_iter().chain(distances)
}

fn rising(trap: &Cells, desk: &Desk) -> Checked<Witness> {
    let mut constraints = Constraints::new(&desk.symbols);
    let (template, height) = growing(trap, &mut constraints, desk)?;
    let least = constraints.share();
    for transition in desk.transitions().filter(|own| trap.contains(&own.from)) {
        let changes = template.changes(transition, desk)?;
        let needed =
            if is_random(transition, &changes, desk) { least.clone() } else { Poly::zero() };
        constraints
            .require(&transition.start.facts, transition.mean(&changes, &desk.symbols)? - needed)?;
    }
    let solution = constraints.minimise(&[-&least, -&height], "some witness does not fall")?;
    Ok(template.0.iter().map(|(&cell, own)| (cell, solution.of(own))).collect())
}

/// A template that grows by 1 a unit far out in `trap`, and how high it is near the edge, up to 1.
fn growing(trap: &Cells, constraints: &mut Constraints, desk: &Desk) -> Checked<(Template, Poly)> {
    let template = Template::new(trap.iter().copied(), Basis::LINEAR, constraints, desk)?;
    let (height, mut slopes) = (constraints.unknown(), Vec::new());
    constraints.require(&[], Poly::one() - &height)?;
    for &cell in trap.iter().filter(|&&cell| desk.partition.is_step(cell)) {
        let near = template.far_inside(cell, 0, desk)?;
        slopes.push(template.far_inside(cell, 1, desk)? - &near - Poly::one());
        constraints.require(&[], near - &height)?;
    }
    constraints.equate(&slopes.into_iter().sum());
    Ok((template, height))
}

/// A witness whose large jumps are paid for by the time that remains after it leaves `trap`.
fn with_long_exit(trap: &Cells, desk: &Desk) -> Checked<(Witness, Witness)> {
    let (partition, mut constraints) = (desk.partition, Constraints::new(&desk.symbols));
    let last = trap.iter().map(|&cell| partition.location(cell)).max().unwrap_or(0);
    let later: Cells =
        (1..partition.entries.len()).filter(|&own| partition.location(own) > last).collect();
    if later.is_empty() || later.len() > MAX_TRAP_CELLS {
        return refuse(LONG_EXIT);
    }
    let afterwards = Template::new(later.iter().copied(), Basis::LINEAR, &mut constraints, desk)?;
    let template = Template::new(trap.iter().copied(), Basis::LINEAR, &mut constraints, desk)?;
    let (most, height) = (constraints.amount(), constraints.share());
    for &cell in trap.iter().filter(|&&cell| partition.is_step(cell)) {
        constraints.require(&[], template.far_inside(cell, 0, desk)? - &height)?;
    }
    for transition in
        desk.transitions().filter(|own| trap.contains(&own.from) || later.contains(&own.from))
    {
        let (mut rises, mut paid) = (template.changes(transition, desk)?, most.clone());
        if later.contains(&transition.from) {
            rises = afterwards
                .changes(transition, desk)?
                .into_iter()
                .map(|own| own + transition.steps())
                .collect();
        } else {
            let remaining =
                transition.outcomes.iter().map(|own| afterwards.at(own.to, &own.frame, desk));
            let remaining = remaining.collect::<Checked<Vec<_>>>()?;
            paid = paid + transition.mean(&remaining, &desk.symbols)?;
            for (outcome, remaining) in transition.outcomes.iter().zip(remaining) {
                constraints.require(&outcome.frame.facts, remaining)?;
            }
        }
        constraints.require(&transition.start.facts, transition.mean(&rises, &desk.symbols)?)?;
        for (outcome, rise) in
            transition.outcomes.iter().zip(&rises).filter(|_| is_random(transition, &rises, desk))
        {
            constraints.require(&outcome.frame.facts, &paid - rise)?;
        }
    }
    let solution = constraints.minimise(&[-&height], LONG_EXIT)?;
    if solution.of(&height).is_zero() {
        return refuse(LONG_EXIT);
    }
    Ok((template.solved(&solution), afterwards.solved(&solution)))
}
