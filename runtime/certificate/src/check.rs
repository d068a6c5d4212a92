//! Checks a whole certificate, and so is the entry point of the checker. Each *part* of a
//! certificate has *cells*, which are locations with invariants, and *arguments*, which each apply
//! one theorem to those cells. The cells are checked first, as the arguments rest on them. What the
//! arguments show is gathered in [`Findings`].

use super::cell_graph::CellGraph;
use super::format::{Argument, Atom, Certificate, Poly, Refutation, Theorem};
use super::refusal::{Checked, Refusal, ensure, refuse};
use super::subject::Subject;
use super::symbols::SymbolTable;
use super::verifier::{Evidence, Verifier};
use super::{bounds, nontermination, routes, termination};
use prob_loop_model::algebra::{Meter, Polynomial};
use prob_loop_model::checked::{Observation, Program};

/// What checked arguments show, for all admissible parameters. Runs almost surely do not fail.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// Whether the program is AST, if that is known.
    pub ast: Option<bool>,
    /// Whether it is PAST.
    pub past: Option<bool>,
    bounds: Vec<ConfirmedBound>,
}

/// A bound on the mean of the steps, or of the observed value, where an endless run counts as 0.
#[derive(Clone, Debug)]
pub struct ConfirmedBound {
    /// Whether it is an upper bound, and not a lower one.
    pub is_upper: bool,
    /// Whether it bounds the steps, and not the observed value.
    pub is_of_steps: bool,
    /// The bound is the greatest of these polynomials in the parameters and `atoms`.
    pub formula: Vec<Poly>,
    /// The reciprocals, powers and floors that the formula uses.
    pub atoms: Vec<Atom>,
    /// The symbol of the first atom.
    pub first_atom: usize,
    needs_ast: bool,
}

impl Findings {
    /// The bounds that hold. One with a witness for its noise holds only if the program is AST.
    pub fn bounds(&self) -> impl Iterator<Item = &ConfirmedBound> {
        self.bounds.iter().filter(|bound| !bound.needs_ast || self.ast == Some(true))
    }

    /// Checks `argument`, and adds what it shows. `payoff` is the value that the part observes.
    pub fn confirm(
        &mut self,
        graph: &CellGraph,
        argument: &Argument,
        payoff: Option<&Polynomial>,
        evidence: Evidence,
    ) -> Checked<()> {
        graph.symbols.meter.charge(graph.cells.len() as u64)?;
        let symbols = graph.symbols.with_atoms(&argument.atoms)?;
        let ceiling = graph.entries[0].value(&argument.ceiling, &symbols)?;
        let verifier = &Verifier::new(symbols, evidence).with_ceiling(ceiling)?;
        match &argument.theorem {
            Theorem::Bound(bound) => {
                bounds::confirm(graph, bound, payoff, verifier)?;
                if payoff.is_none() && bound.noise.is_none() {
                    (self.ast, self.past) = (Some(true), Some(true));
                }
                self.bounds.push(ConfirmedBound {
                    is_upper: bound.upper,
                    is_of_steps: payoff.is_none(),
                    formula: bound.formula.clone(),
                    atoms: argument.atoms.clone(),
                    first_atom: graph.symbols.first_atom(),
                    needs_ast: bound.noise.is_some(),
                });
            }
            Theorem::Past { escapes, witness } => {
                termination::past(graph, escapes, witness, verifier)?;
                (self.ast, self.past) = (Some(true), Some(true));
            }
            Theorem::Ast(rounds) => {
                termination::ast(graph, rounds, verifier)?;
                self.ast = Some(true);
            }
            Theorem::NotPast { witness, afterwards, reach } => {
                nontermination::not_past(graph, witness, afterwards, verifier)?;
                routes::reach(graph, reach, witness, verifier)?;
                self.past = Some(false);
            }
            Theorem::NotAst { witness, shift, fall, reach } => {
                nontermination::not_ast(graph, witness, shift, &fall.0, verifier)?;
                routes::reach(graph, reach, witness, verifier)?;
                (self.ast, self.past) = (Some(false), Some(false));
            }
        }
        Ok(())
    }
}

/// What `certificate` shows of `program`. `observed` is the value that its question asks about.
pub fn check(
    program: &Program,
    observed: Option<&Observation>,
    certificate: &Certificate,
    meter: &Meter,
) -> Checked<Findings> {
    if !certificate.is_for(program) {
        return Err(Refusal::Foreign);
    }
    ensure(!certificate.parts.is_empty(), "runs do not fail")?;
    let mut findings = Findings::default();
    for part in &certificate.parts {
        ensure(observed.is_some() || !part.observes, "its question observes a value")?;
        let observed = observed.filter(|_| part.observes);
        let Some(Subject { program, payoff }) = &Subject::new(program, observed, part.scalarised)
        else {
            return refuse("its arrays are small");
        };
        if part.scalarised {
            meter.charge(program.nodes().len() as u64)?;
        }
        meter.charge(program.variables().len() as u64)?;
        let graph = replay(&part.refutations, |evidence| {
            CellGraph::confirm(
                &part.cells,
                Verifier::new(SymbolTable::new(program, meter), evidence),
            )
        })?;
        for argument in &part.arguments {
            replay(&argument.refutations, |evidence| {
                findings.confirm(&graph, argument, payoff.as_ref(), evidence)
            })?;
        }
    }
    Ok(findings)
}

/// Does `work` with `refutations` as the evidence, in order.
fn replay<T>(refutations: &[Refutation], work: impl FnOnce(Evidence) -> Checked<T>) -> Checked<T> {
    let mut left = refutations.iter();
    let missing = || refuse("each obligation has its identity");
    let result = work(&mut |_| left.next().cloned().map_or_else(missing, Ok))?;
    ensure(left.next().is_none(), "each identity has its obligation")?;
    Ok(result)
}
