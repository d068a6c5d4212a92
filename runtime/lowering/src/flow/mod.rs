//! The *flow*: a function with all its calls inlined, as blocks of assignments to numbers and
//! arrays. This module makes it small and plain, and writes it as a syntax tree for the checker.

mod coalesce;
mod floors;
mod graph;
mod idioms;
mod liveness;
mod lookups;
mod simplify;
mod steps;
mod tangled;
mod tree;

pub use graph::{
    Block, BlockId, Exit, Flow, Instruction, Loop, Operation, Origin, Purpose, Term, Test,
    Variable, as_variable,
};

use prob_loop_model::syntax::SyntaxTree;

/// The program that serves `purpose`. The start of each span in it is an index into the origins.
pub fn program(mut flow: Flow, purpose: Purpose) -> SyntaxTree {
    simplify::keep_what_serves(&mut flow, purpose);
    floors::drop_needless(&mut flow);
    simplify::simplify(&mut flow);
    idioms::translate(&mut flow);
    simplify::simplify(&mut flow);
    simplify::straighten(&mut flow);
    lookups::hoist(&mut flow);
    steps::hoist(&mut flow);
    tangled::list_singly(&mut flow);
    coalesce::coalesce(&mut flow);
    tree::write(&flow, purpose)
}
