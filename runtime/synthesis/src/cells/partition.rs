//! A *partition* holds all cells of a program, each a set of states at one location. Their
//! invariants grow to a fixed point, at which every path from a cell ends in a state of some cell,
//! and the checker then confirms them. The cells thus cover all runs, and every search for a
//! witness builds on them.

use super::draws::{lacks_formula, lacks_mean};
use super::invariants::CellInvariant;
use super::keys::{CellKeys, Granularity};
use super::paths::{SymbolicExecutor, SymbolicPath};
use super::plans::Planner;
use crate::solving::prover;
use prob_loop_certificate::{
    Cell, CellGraph, Checked, PathMove, Poly, Refusal, Refutation, SymbolTable, Verifier,
};
use prob_loop_model::algebra::Symbol;
use prob_loop_model::checked::{Location, Program};
use prob_loop_model::collections::{Consume, HashedMap, SortedSet};

/// The most cells without and with windows.
const MAX_CELLS: [usize; 2] = [400, 4_000];

/// Cells that the checker has confirmed.
pub struct Partition<'a> {
    pub graph: CellGraph<'a>,
    pub refutations: Vec<Refutation>,
    pub keys: CellKeys,
    /// The cells at steps, by their keys.
    pub named: HashedMap<Cell, usize>,
    /// For each cell, the cell at the last step before it, or the first cell. A cell at a step is
    /// its own origin.
    pub origins: Vec<usize>,
    /// For each cell, a path that stands for an arbitrary state of the cell.
    pub entries: Vec<SymbolicPath>,
    /// For each cell, the cells that it leads to. `None` is the end.
    pub successors: Vec<SortedSet<Option<usize>>>,
    /// For each cell, the variables that no witness can read there, since the checker could not
    /// take its mean on the way in, or no formula could give it.
    pub opaque: Vec<SortedSet<Symbol>>,
}

struct GrowingCell {
    invariant: CellInvariant,
    cell: Cell,
    origin: usize,
}

impl<'a> Partition<'a> {
    pub fn new(granularity: Granularity, executor: SymbolicExecutor<'_, 'a>) -> Checked<Self> {
        let SymbolTable { program, meter, .. } = *executor.symbols;
        let keys = CellKeys::new(granularity, executor);
        let (nodes, named) = grow_to_fixed_point(&keys, executor)?;

        // Cells that only the early, smaller invariants led to are left out.
        let (mut order, mut places) = (vec![0], vec![None; nodes.len()]);
        let mut cells: Vec<Cell> = Vec::new();
        places[0] = Some(0);
        while let Some(&old) = order.get(cells.len()) {
            let mut cell = nodes[old].cell.clone();
            for path_move in &mut cell.plan {
                if let PathMove::Land(next) = path_move {
                    *next = *places[*next].get_or_insert_with(|| {
                        order.push(*next);
                        order.len() - 1
                    });
                }
            }
            cells.push(cell);
        }
        let origins = order.iter().map(|&old| places[nodes[old].origin].unwrap_or(0)).collect_vec();
        let named = named.into_iter().filter(|((_, origin), _)| origin.is_none());
        let named = named.filter_map(|((key, _), old)| Some((key, places[old]?))).collect();

        let mut refutations = Vec::new();
        let graph = CellGraph::confirm(
            &cells,
            Verifier::new(SymbolTable::new(program, meter), &mut prover(meter, &mut refutations)),
        )?;
        let executor = SymbolicExecutor { symbols: &graph.symbols, ..executor };
        let mut entries = Vec::new();
        for entry in &graph.entries {
            entries.push(executor.path(entry.clone())?);
        }
        let mut successors = vec![SortedSet::new(); cells.len()];
        let mut opaque = vec![SortedSet::new(); cells.len()];
        for transition in &graph.transitions {
            for outcome in &transition.outcomes {
                successors[transition.from].insert(outcome.to);
                let Some(to) = outcome.to else { continue };
                for (&variable, value) in &outcome.state.values {
                    if lacks_mean(value, &graph.symbols)
                        || transition.from == 0 && lacks_formula(value, &graph.symbols)
                    {
                        opaque[to].insert(variable);
                    }
                }
            }
        }
        Ok(Self { graph, refutations, keys, named, origins, entries, successors, opaque })
    }

    /// The cells at which a step begins.
    pub fn steps(&self) -> impl Iterator<Item = usize> + '_ {
        (0..self.entries.len()).filter(|&cell| self.is_step(cell))
    }

    /// The cells at which a step begins and some variable has no bound.
    pub fn unbounded_steps(&self) -> impl Iterator<Item = usize> + '_ {
        self.steps().filter(|&cell| self.is_unbounded(cell))
    }

    pub fn location(&self, cell: usize) -> Location {
        self.graph.cells[cell].location
    }

    pub fn is_step(&self, cell: usize) -> bool {
        self.graph.symbols.program.is_step(self.location(cell))
    }

    /// Whether some variable has no bound in `cell`.
    pub fn is_unbounded(&self, cell: usize) -> bool {
        self.entries[cell]
            .polyhedron
            .is_unbounded(&|symbol| symbol >= self.graph.symbols.variable(0))
    }
}

/// A key and, for a cell between steps, its origin, since the key alone may not show which step
/// came before.
type CellName = (Cell, Option<usize>);

/// Plans each cell and grows the invariants of the cells that its paths land in, until nothing
/// changes.
fn grow_to_fixed_point(
    keys: &CellKeys,
    executor: SymbolicExecutor,
) -> Checked<(Vec<GrowingCell>, HashedMap<CellName, usize>)> {
    let (SymbolicExecutor { symbols, summary }, granularity) = (executor, &keys.granularity);
    let mut planner = Planner::default();
    if granularity.stops_at_heads {
        planner.cuts.extend(symbols.program.loops().iter().map(|cycle| cycle.nodes.start));
    }
    let variables =
        summary.live[Program::START].iter().filter(|&&symbol| symbols.is_variable(symbol));
    let start = Cell {
        values: variables.map(|&variable| (variable, Poly::zero())).collect_vec(),
        ..Cell::default()
    };
    let mut nodes = vec![GrowingCell {
        invariant: CellInvariant::new(Cell::default(), true, executor)?,
        cell: start,
        origin: 0,
    }];
    let (mut named, mut queue) = (HashedMap::new(), SortedSet::single((Program::START, 0)));
    while let Some((_, index)) = queue.pop_first() {
        if index > 0 {
            nodes[index].cell = nodes[index].invariant.grow(executor)?;
        }
        let mut plan = planner.plan(&nodes[index].cell, keys, executor)?;
        for (place, path, key) in plan.landings {
            let (location, count) = (key.location, nodes.len());
            let origin = (!symbols.program.is_step(location)).then_some(nodes[index].origin);
            let next = *named.entry((key.clone(), origin)).or_insert(count);
            if next == count {
                if count > MAX_CELLS[usize::from(!granularity.windows.is_empty())] {
                    return Err(Refusal::TooLarge);
                }
                let invariant = CellInvariant::new(key, granularity.is_coarse, executor)?;
                nodes.push(GrowingCell {
                    invariant,
                    cell: Cell::default(),
                    origin: origin.unwrap_or(next),
                });
            }
            if nodes[next].invariant.receive(&path, executor)? {
                queue.insert((location, next));
            }
            plan.moves[place] = PathMove::Land(next);
        }
        nodes[index].cell.plan = plan.moves;
    }
    Ok((nodes, named))
}
