//! Lays out a Prob-solvable loop as a control-flow graph, so that the engines for programs apply to
//! it too. A loop is *Prob-solvable* if each update is linear in its own variable and polynomial in
//! earlier ones. An *engine* is one method of analysis.

use std::sync::Arc;

use super::builder::Builder;
use super::program::Origin;
use super::{Assignment, Condition, ControlFlowGraph, Distribution, Law, Model, Program, Value};
use crate::algebra::{Domain, Names, Polynomial, Symbol};
use crate::collections::{Consume, SortedSet};
use crate::syntax::{SyntaxPrinter, shortened};

/// The parts of a Prob-solvable loop, which a user wrote or a proof rule derived.
#[derive(Debug)]
pub struct LoopLayout<'a> {
    /// The number of variables. The draws are the symbols after them.
    pub variables: usize,
    /// The law of each draw.
    pub draws: &'a [Distribution],
    /// The draws that several start values read. Each is made once, before those values.
    pub shared_draws: SortedSet<Symbol>,
    /// The assignments before the loop.
    pub start: &'a [Assignment],
    /// The comparisons that must all hold for the loop to go on.
    pub guard: &'a [Condition],
    /// The updates, in order.
    pub body: &'a [Assignment],
}

/// The source text of a loop, for messages. A derived loop has none.
#[derive(Default)]
struct LoopText {
    start: Vec<Option<String>>,
    guard: String,
    body: Vec<String>,
}

impl From<Model> for Program {
    fn from(model: Model) -> Self {
        let mut names = Names::clone(&model.names);
        let layout = LoopLayout {
            variables: model.variables.len(),
            draws: &model.draws,
            shared_draws: SortedSet::new(),
            start: &model.start,
            guard: &model.guard,
            body: &model.body,
        };
        let graph = layout.build(names.symbols.len(), &LoopText::of(&model));
        names.symbols.push("steps()".to_owned());
        graph.finish(model.parameters.clone(), names, Origin::Loop(Arc::new(model)))
    }
}

impl LoopText {
    fn of(model: &Model) -> Self {
        let tree = model.tree();
        let start_text = |assignment: &Assignment| {
            let name = &model.variables[assignment.target].name;
            let start = tree.starts.iter().find(|start| start.target.text == *name)?;
            Some(format!("{name} = {}", start.value))
        };
        Self {
            start: model.start.iter().map(start_text).collect_vec(),
            guard: format!("while {}", SyntaxPrinter::VERBATIM.guard(&tree.guard)),
            body: tree.updates.iter().map(ToString::to_string).collect_vec(),
        }
    }
}

impl LoopLayout<'_> {
    /// The bare graph of the loop. The symbol after the draws counts the steps, and no variable is
    /// known to be whole.
    pub fn graph(&self, domain: Domain) -> ControlFlowGraph {
        let steps = self.variables + self.draws.len();
        self.build(steps, &LoopText::default()).finish_bare(vec![false; steps + 1], domain)
    }

    fn build(&self, steps: Symbol, text: &LoopText) -> Builder {
        let mut graph = Builder::new(steps);
        for &symbol in &self.shared_draws {
            self.draw(&mut graph, symbol);
        }
        for (index, assignment) in self.start.iter().enumerate() {
            if let Some(Some(statement)) = text.start.get(index) {
                graph.begin(statement);
            }
            self.assign(&mut graph, assignment, &self.shared_draws);
        }

        graph.begin(&text.guard);
        let (head, mut exits) = (graph.here(), Vec::new());
        for part in self.guard {
            let tested = graph.branch(part.polynomial.clone(), part.relation);
            graph.open = tested.yes;
            exits.extend(tested.no);
        }
        graph.step();
        for (index, assignment) in self.body.iter().enumerate() {
            if let Some(statement) = text.body.get(index) {
                graph.begin(statement);
            }
            self.assign(&mut graph, assignment, &SortedSet::new());
        }
        graph.close_loop(head, shortened(&text.guard).into(), exits);
        graph.mark_top_level(head);
        graph
    }

    /// Lays out an assignment, with the draws of each branch that are not already `drawn`.
    fn assign(
        &self,
        graph: &mut Builder,
        Assignment { target, branches }: &Assignment,
        drawn: &SortedSet<Symbol>,
    ) {
        let weights =
            branches.iter().map(|branch| Polynomial::constant(branch.probability.clone()));
        let arms = graph.choose(weights.collect_vec(), Polynomial::one());
        let mut joined = Vec::new();
        for (branch, edges) in branches.iter().zip(arms) {
            graph.open = edges;
            for &symbol in branch.value.symbols().difference(drawn) {
                self.draw(graph, symbol);
            }
            graph.set(*target, Value::Exact(branch.value.clone()));
            joined.append(&mut graph.open);
        }
        graph.open = joined;
    }

    /// Lays out the draw of `symbol`, unless it is a variable.
    fn draw(&self, graph: &mut Builder, symbol: Symbol) {
        if let Some(law) =
            symbol.checked_sub(self.variables).and_then(|index| self.draws.get(index))
        {
            graph.set(symbol, Value::Draw(Law::Fixed(law.clone())));
        }
    }
}
