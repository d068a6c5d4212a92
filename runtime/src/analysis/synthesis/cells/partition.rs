//! All cells of a program, grown until every path lands in one, and then confirmed by the checker.

use std::collections::{BTreeSet, HashMap};

use super::keys::{Grain, Keys};
use super::paths::{Path, Stepper};
use super::plans::Planner;
use super::shapes::Shape;
use crate::analysis::synthesis::solving::prover;
use crate::certificate::{
    Cell, Chain, Checked, Judge, Move, Poly, Refusal, Refutation, Symbols, is_step,
};
use crate::model::{Location, Program};

/// The most cells without and with windows.
const MAX_CELLS: [usize; 2] = [400, 4_000];

/// Cells that the checker has confirmed.
pub struct Partition<'a> {
    pub chain: Chain<'a>,
    pub refutations: Vec<Refutation>,
    pub keys: Keys,
    /// The cells at steps, by their keys.
    pub named: HashMap<Cell, usize>,
    /// For each cell, the cell at the last step before it, or the first cell. A step is its own.
    pub origins: Vec<usize>,
    /// For each cell, any of its states.
    pub entries: Vec<Path>,
    /// For each cell, those that it leads to. `None` is the end.
    pub successors: Vec<BTreeSet<Option<usize>>>,
}

struct Node {
    shape: Shape,
    cell: Cell,
    origin: usize,
}

impl<'a> Partition<'a> {
    pub fn new(grain: Grain, stepper: Stepper<'_, 'a>) -> Checked<Self> {
        let Symbols { program, meter, .. } = *stepper.symbols;
        let keys = Keys::new(grain, stepper);
        let (nodes, named) = grown(&keys, stepper)?;

        // Cells that only the early, smaller invariants led to are left out.
        let (mut order, mut places) = (vec![0], vec![None; nodes.len()]);
        let mut cells: Vec<Cell> = Vec::new();
        places[0] = Some(0);
        while let Some(&old) = order.get(cells.len()) {
            let mut cell = nodes[old].cell.clone();
            for step in &mut cell.plan {
                if let Move::Land(next) = step {
                    *next = *places[*next].get_or_insert_with(|| {
                        order.push(*next);
                        order.len() - 1
                    });
                }
            }
            cells.push(cell);
        }
        let origins = order.iter().map(|&old| places[nodes[old].origin].unwrap_or(0)).collect();
        let named = named.into_iter().filter(|own| own.0.1.is_none());
        let named = named.filter_map(|((key, _), old)| Some((key, places[old]?))).collect();

        let mut refutations = Vec::new();
        let chain = Chain::confirm(
            &cells,
            Judge::new(Symbols::new(program, meter), &mut prover(meter, &mut refutations)),
        )?;
        let stepper = Stepper { symbols: &chain.symbols, ..stepper };
        let entries = chain
            .entries
            .iter()
            .map(|entry| stepper.path(entry.clone()))
            .collect::<Checked<_>>()?;
        let mut successors = vec![BTreeSet::new(); cells.len()];
        for transition in &chain.transitions {
            successors[transition.from]
                .extend(transition.outcomes.iter().map(|outcome| outcome.to));
        }
        Ok(Self { chain, refutations, keys, named, origins, entries, successors })
    }

    /// The cells at which a step begins.
    pub fn steps(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.entries.len()).filter(|&cell| self.is_step(cell))
    }

    /// Those of them in which some variable has no bound.
    pub fn endless_steps(&self) -> impl Iterator<Item = usize> + '_ {
        self.steps().filter(|&cell| self.is_endless(cell))
    }

    pub fn location(&self, cell: usize) -> Location {
        self.chain.cells[cell].location
    }

    pub fn is_step(&self, cell: usize) -> bool {
        is_step(self.chain.symbols.program, self.location(cell))
    }

    /// Whether some variable has no bound in `cell`.
    pub fn is_endless(&self, cell: usize) -> bool {
        self.entries[cell].polyhedron.is_endless(&|own| own >= self.chain.symbols.variable(0))
    }
}

/// A cell between steps is also named by the step before it, whose key it may no longer show.
type Name = (Cell, Option<usize>);

/// Plans each cell and grows those that it lands in, until nothing changes.
fn grown(keys: &Keys, stepper: Stepper) -> Checked<(Vec<Node>, HashMap<Name, usize>)> {
    let (Stepper { symbols, survey }, grain) = (stepper, &keys.grain);
    let mut planner = Planner::default();
    if grain.stops_at_heads {
        planner.cuts.extend(symbols.program.loops().iter().map(|cycle| cycle.nodes.start));
    }
    let variables = survey.live[Program::START].iter().filter(|&&own| symbols.is_variable(own));
    let start =
        Cell { values: variables.map(|&own| (own, Poly::zero())).collect(), ..Cell::default() };
    let mut nodes =
        vec![Node { shape: Shape::new(Cell::default(), true, stepper)?, cell: start, origin: 0 }];
    let (mut named, mut queue) = (HashMap::new(), BTreeSet::from([(Program::START, 0)]));
    while let Some((_, index)) = queue.pop_first() {
        if index > 0 {
            nodes[index].cell = nodes[index].shape.grow(stepper)?;
        }
        let mut plan = planner.plan(&nodes[index].cell, keys, stepper)?;
        for (place, path, key) in plan.landings {
            let (location, count) = (key.location, nodes.len());
            let origin = (!is_step(symbols.program, location)).then_some(nodes[index].origin);
            let next = *named.entry((key.clone(), origin)).or_insert(count);
            if next == count {
                if count > MAX_CELLS[usize::from(!grain.windows.is_empty())] {
                    return Err(Refusal::TooLarge);
                }
                let shape = Shape::new(key, grain.is_coarse, stepper)?;
                nodes.push(Node { shape, cell: Cell::default(), origin: origin.unwrap_or(next) });
            }
            if nodes[next].shape.receive(&path, stepper)? {
                queue.insert((location, next));
            }
            plan.moves[place] = Move::Land(next);
        }
        nodes[index].cell.plan = plan.moves;
    }
    Ok((nodes, named))
}
