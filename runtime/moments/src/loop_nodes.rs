//! Finds the control-flow nodes of the start and of the one loop of a program. Moments are indexed
//! by the iterations of that loop, so several loops are refused here. A program without a loop is
//! accepted only if the guard is tested.

use std::ops::Range;

use prob_loop_model::algebra::Symbol;
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::checked::{Action, Location, Program, unnumbered};
use prob_loop_model::collections::SortedSet;

const NO_LOOP: &str = "the program has no loop that can be entered";

/// What the guard does to a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    /// Nothing: the body runs as under `while true`.
    Ignored,
    /// A run that has ended keeps its state.
    Tested,
}

/// Where the start and an iteration lie in the graph.
pub(super) struct LoopNodes {
    /// Where each iteration begins. The start consists of all earlier nodes.
    pub head: Location,
    /// The nodes of an iteration, with those of the guard if it is tested.
    pub iteration: Range<Location>,
}

impl LoopNodes {
    /// The nodes of `program`, for a question about the variables `asked`.
    pub fn new(program: &Program, guard: Guard, asked: &SortedSet<Symbol>) -> Attempt<Self> {
        if let Some(operation) = program.extended_operation() {
            return unmet(format!("moments need polynomial updates, but {operation}"));
        }
        let cycle = match (program.loops(), guard) {
            ([cycle], _) => cycle.nodes.clone(),
            ([], Guard::Tested) => program.end()..program.end(),
            ([], Guard::Ignored) => return unmet(NO_LOOP),
            ([first, second, ..], _) => {
                let (first, second) = (&first.statement, &second.statement);
                return unmet(format!(
                    "moments need a single loop, but there are `{first}` and `{second}`"
                ));
            }
        };
        for node in &program.nodes()[cycle.end..] {
            let problem = match node.action {
                Action::Set { target, .. } if asked.contains(&target) => {
                    format!("assigns `{}`", unnumbered(program.names().symbol(target)))
                }
                Action::Fail { .. } => "may fail".to_owned(),
                Action::Set { .. }
                | Action::Step { .. }
                | Action::Branch { .. }
                | Action::Choose { .. }
                | Action::Fill { .. }
                | Action::Store { .. }
                | Action::End => continue,
            };
            return unmet(format!(
                "`{}` {problem}, and is in no iteration nor before the loop",
                node.statement
            ));
        }
        let head = cycle.start;
        if guard == Guard::Tested {
            return Ok(Self { head, iteration: cycle });
        }
        let Some(step) = cycle.clone().find(|&location| program.is_step(location)) else {
            return unmet(NO_LOOP);
        };
        let mut successors =
            (step..cycle.end).flat_map(|location| program.action(location).successors());
        if successors.any(|next| next >= cycle.end) {
            return unmet("a `break` ends this loop, and cannot be ignored: ask with the guard");
        }
        Ok(Self { head, iteration: step..cycle.end })
    }

    pub fn start(&self) -> Range<Location> {
        Program::START..self.head
    }
}
