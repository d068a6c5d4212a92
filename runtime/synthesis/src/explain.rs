//! Describes each confirmed argument as a [`Proof`] for the user: the idea of its theorem, its
//! witnesses and its invariants.
//!
//! An *argument* is one use of a theorem in a certificate. Its raw polynomials are written for the
//! checker, so this file puts them in words and in the program's own names.

use super::cells::loops_around;
use super::printer::FormulaPrinter;
use prob_loop_certificate::{Argument, Cell, Part, Poly, Round, Subject, Theorem, Witness};
use prob_loop_model::answers::{Claim, Proof, Rule, abridged};
use prob_loop_model::checked::Program;
use prob_loop_model::collections::{Consume, PushAll, SortedSet};

/// A proof shows at most this many cells.
const MAX_SHOWN: usize = 6;

/// A proof for each argument of `parts` that is about termination.
pub fn proofs(program: &Program, parts: &[Part]) -> Vec<Proof> {
    let mut proofs = Vec::new();
    for part in parts.iter().filter(|part| !part.observes) {
        let subject = Subject::new(program, None, part.scalarised).expect("the part is confirmed");
        for argument in &part.arguments {
            proofs.push_all(proof(&subject.program, &part.cells, argument));
        }
    }
    proofs
}

fn proof(program: &Program, cells: &[Cell], argument: &Argument) -> Option<Proof> {
    let first_atom = program.parameters().len() + program.variables().len();
    let writer = ProofWriter {
        program,
        cells,
        printer: FormulaPrinter::new(program, &argument.atoms, first_atom),
    };
    let begin = |claim, idea: &str| Proof::new(Rule::Certificate, claim).because(idea);
    let proof = match &argument.theorem {
        Theorem::Bound(bound) if bound.noise.is_none() => {
            let proof = begin(
                Claim::Past,
                "The witness is never negative, and falls by at least 1 a step on average.",
            );
            let most = abridged(writer.printer.formula(&bound.formula));
            writer
                .with_witnesses(proof, &[&bound.witness])
                .hence(format!("the mean of the steps is at most {most}"))
        }
        Theorem::Bound(_) => return None,
        Theorem::Past { escapes, witness } => {
            let idea = match witness.is_empty() {
                true => "From every state, a run of luck of bounded length leaves the loop.",
                false => {
                    "The witness falls on average, except in states from which a run of luck leaves the loop."
                }
            };
            let ways =
                writer.abridged_list(escapes.iter().map(|route| writer.cell_phrase(route.cell)));
            writer.with_witnesses(begin(Claim::Past, idea), &[witness]).fact("way out", ways)
        }
        Theorem::Ast(rounds) => {
            let (mut witnesses, mut ways_out) = (Vec::new(), Vec::new());
            for round in rounds {
                match round {
                    Round::Settle(witness) | Round::SettleLogarithm(witness) => {
                        witnesses.push(witness)
                    }
                    Round::Escape(route) => ways_out.push(route.cell),
                }
            }
            let idea = match rounds.iter().any(|round| matches!(round, Round::SettleLogarithm(_))) {
                true => {
                    "Each witness in turn, or its logarithm, does not rise on average and so must settle, which it cannot while runs go on."
                }
                false => {
                    "Each witness in turn is never negative and does not rise on average, so it must settle, which it cannot while runs go on."
                }
            };
            let proof = writer.with_witnesses(begin(Claim::Ast, idea), &witnesses);
            match writer.abridged_list(ways_out.iter().map(|&cell| writer.cell_phrase(cell))) {
                ways if ways.is_empty() => proof,
                ways => proof.fact("way out", ways),
            }
        }
        Theorem::NotPast { witness, afterwards, .. } if afterwards.is_empty() => {
            let idea = "The witness gets above 0, does not fall on average and has bounded noise, so it takes infinitely long on average to get back.";
            writer.with_witnesses(begin(Claim::NotPast, idea), &[witness])
        }
        Theorem::NotPast { witness, afterwards, .. } => {
            let idea = "The first witness does not fall on average, and the second shows that a run which leaves its loop has about as many steps still to go.";
            writer.with_witnesses(begin(Claim::NotPast, idea), &[witness, afterwards])
        }
        Theorem::NotAst { witness, .. } => {
            let idea = match witness.values().all(|value| value.as_constant().is_some()) {
                true => {
                    "Some runs reach the states in which the witness is above 0, and never leave them."
                }
                false => {
                    "The witness gets above 0 and then rises faster than its noise, so some runs never come back."
                }
            };
            writer.with_witnesses(begin(Claim::NotAst, idea), &[witness])
        }
    };
    Some(proof)
}

/// Describes the cells and witnesses of one argument.
struct ProofWriter<'s> {
    program: &'s Program,
    cells: &'s [Cell],
    printer: FormulaPrinter<'s>,
}

impl ProofWriter<'_> {
    /// Adds the witnesses where steps begin, and the invariant there.
    fn with_witnesses(&self, mut proof: Proof, witnesses: &[&Witness]) -> Proof {
        let steps = || {
            (0..self.cells.len()).filter(|&cell| self.program.is_step(self.cells[cell].location))
        };
        let texts = witnesses.iter().filter_map(|witness| {
            let shown: Vec<usize> = steps().filter(|cell| witness.contains_key(cell)).collect_vec();
            let values: SortedSet<String> =
                shown.iter().map(|cell| self.printer.text(&witness[cell])).collect();
            match values.first() {
                Some(only) if values.len() == 1 && shown.len() == steps().count() => {
                    Some(abridged(only.clone()))
                }
                Some(_) => Some(self.abridged_list(shown.iter().map(|cell| {
                    format!("{} {}", self.printer.text(&witness[cell]), self.cell_phrase(*cell))
                }))),
                None => None,
            }
        });
        proof.witness = texts.reduce(|text, next| text + "; then " + &next);
        let known: Vec<usize> =
            steps().filter(|&cell| !self.conditions(cell).is_empty()).collect_vec();
        for &cell in known.iter().take(MAX_SHOWN) {
            let is_first =
                known.iter().find(|&&earlier| self.share_location(earlier, cell)) == Some(&cell);
            let mut words = if is_first { Vec::new() } else { vec!["or".to_owned()] };
            words.push(self.conditions(cell));
            words.push_all(self.loop_phrase(cell));
            proof = proof.fact("invariant", abridged(words.join(" ")));
        }
        match known.len().saturating_sub(MAX_SHOWN) {
            0 => proof,
            left => proof.fact("invariant", format!("or one of {left} more cases")),
        }
    }

    fn share_location(&self, cell: usize, other: usize) -> bool {
        self.cells[cell].location == self.cells[other].location
    }

    /// Words that name the loop of `cell`, if the program has several loops.
    fn loop_phrase(&self, cell: usize) -> Option<String> {
        let cycle = loops_around(self.program, self.cells[cell].location).last();
        cycle
            .filter(|_| self.program.loops().len() > 1)
            .map(|cycle| format!("in `{}`", cycle.statement))
    }

    fn abridged_list(&self, items: impl Iterator<Item = String>) -> String {
        let mut texts: Vec<String> = items.collect_vec();
        if texts.len() > MAX_SHOWN {
            let left = texts.split_off(MAX_SHOWN - 1).len();
            texts.push(format!("and {left} more"));
        }
        texts.into_iter().map(abridged).collect_vec().join("; ")
    }

    /// Words that tell `cell` from the other cells, such as "where x > 0".
    fn cell_phrase(&self, cell: usize) -> String {
        let has_others = (0..self.cells.len())
            .any(|sibling| sibling != cell && self.share_location(sibling, cell));
        let (mut words, conditions) =
            (Vec::from_iter(self.loop_phrase(cell)), self.conditions(cell));
        if has_others && !conditions.is_empty() {
            words.push(format!("where {conditions}"));
        }
        if words.is_empty() { "in every state".to_owned() } else { words.join(" ") }
    }

    fn conditions(&self, cell: usize) -> String {
        let Cell { residues, values, facts, .. } = &self.cells[cell];
        let name = |variable: &usize| self.printer.expanded(&Poly::symbol(*variable));
        let mut conditions = Vec::new();
        for (variable, value) in values {
            conditions.push(format!("{} == {}", name(variable), self.printer.expanded(value)));
        }
        for fact in facts {
            conditions.push(self.printer.fact(fact));
        }
        for (variable, modulus, rest) in residues {
            if values.iter().all(|(fixed, _)| fixed != variable) {
                conditions.push(format!("{} % {} == {}", name(variable), modulus.0, rest.0));
            }
        }
        conditions.join(" and ")
    }
}
