//! Lays out a Prob-solvable loop as a control-flow graph, so that the engines for programs apply to
//! it too.

use std::sync::Arc;

use super::builder::Builder;
use super::program::Origin;
use super::{Assignment, Law, Model, Program, Value};
use crate::algebra::{Names, Polynomial};
use crate::syntax::{SyntaxPrinter, shortened};

impl From<Model> for Program {
    fn from(model: Model) -> Self {
        let mut names = Names::clone(&model.names);
        let mut graph = Builder::new(names.symbols.len());
        names.symbols.push("steps()".to_owned());
        let tree = model.tree();
        for assignment in &model.start {
            let name = &model.variables[assignment.target].name;
            if let Some(start) = tree.starts.iter().find(|start| start.target.text == *name) {
                graph.begin(&format!("{name} = {}", start.value));
            }
            assign(&mut graph, assignment, &model);
        }

        let statement = format!("while {}", SyntaxPrinter::VERBATIM.guard(&tree.guard));
        graph.begin(&statement);
        let (head, mut exits) = (graph.here(), Vec::new());
        for part in &model.guard {
            let tested = graph.branch(part.polynomial.clone(), part.relation);
            graph.open = tested.yes;
            exits.extend(tested.no);
        }
        graph.step();
        for (assignment, update) in model.body.iter().zip(&tree.updates) {
            graph.begin(&update.to_string());
            assign(&mut graph, assignment, &model);
        }
        graph.close_loop(head, shortened(&statement).into(), exits);
        graph.finish(model.parameters.clone(), names, Origin::Loop(Arc::new(model)))
    }
}

fn assign(graph: &mut Builder, Assignment { target, branches }: &Assignment, model: &Model) {
    let weights = branches.iter().map(|branch| Polynomial::constant(branch.probability.clone()));
    let arms = graph.choose(weights.collect(), Polynomial::one());
    let (first_draw, mut joined) = (model.variables.len(), Vec::new());
    for (branch, edges) in branches.iter().zip(arms) {
        graph.open = edges;
        for &draw in branch.value.symbols().range(first_draw..) {
            graph.set(draw, Value::Draw(Law::Fixed(model.draws[draw - first_draw].clone())));
        }
        graph.set(*target, Value::Exact(branch.value.clone()));
        joined.append(&mut graph.open);
    }
    graph.open = joined;
}
