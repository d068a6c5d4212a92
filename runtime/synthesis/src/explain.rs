//! Confirmed arguments in words.

use super::cells::loops_around;
use super::printer::Printer;
use prob_loop_certificate::{Argument, Cell, Part, Poly, Round, Theorem, Witness};
use prob_loop_model::answers::{Claim, Proof, Rule, abridged};
use prob_loop_model::checked::Program;
use prob_loop_model::collections::SortedSet;

/// A proof shows this many cells.
const MAX_SHOWN: usize = 6;

/// A proof for each argument of `parts` that is about termination.
pub fn proofs(program: &Program, parts: &[Part]) -> Vec<Proof> {
    let parts = parts.iter().filter(|part| !part.observes);
    parts
        .flat_map(|part| part.arguments.iter().filter_map(|own| proof(program, &part.cells, own)))
        .collect()
}

fn proof(program: &Program, cells: &[Cell], argument: &Argument) -> Option<Proof> {
    let first_atom = program.parameters().len() + program.variables().len();
    let scene =
        Scene { program, cells, printer: Printer::new(program, &argument.atoms, first_atom) };
    let begin = |claim, idea: &str| Proof::new(Rule::Certificate, claim).because(idea);
    let proof = match &argument.theorem {
        Theorem::Bound(bound) if bound.noise.is_none() => {
            let proof = begin(
                Claim::Past,
                "The witness is never negative, and falls by at least 1 a step on average.",
            );
            let most = abridged(scene.printer.formula(&bound.formula));
            scene
                .showing(proof, &[&bound.witness])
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
            let ways = scene.listed(escapes.iter().map(|route| scene.place(route.cell)));
            scene.showing(begin(Claim::Past, idea), &[witness]).fact("way out", ways)
        }
        Theorem::Ast(rounds) => {
            let witnesses = rounds.iter().filter_map(|round| match round {
                Round::Settle(own) | Round::SettleLogarithm(own) => Some(own),
                Round::Escape(_) => None,
            });
            let idea = match rounds.iter().any(|round| matches!(round, Round::SettleLogarithm(_))) {
                true => {
                    "Each witness in turn, or its logarithm, does not rise on average and so must settle, which it cannot while runs go on."
                }
                false => {
                    "Each witness in turn is never negative and does not rise on average, so it must settle, which it cannot while runs go on."
                }
            };
            let proof = scene.showing(begin(Claim::Ast, idea), &Vec::from_iter(witnesses));
            let ways = rounds.iter().filter_map(|round| {
                if let Round::Escape(own) = round { Some(own.cell) } else { None }
            });
            match scene.listed(ways.map(|cell| scene.place(cell))) {
                ways if ways.is_empty() => proof,
                ways => proof.fact("way out", ways),
            }
        }
        Theorem::NotPast { witness, afterwards, .. } if afterwards.is_empty() => {
            let idea = "The witness gets above 0, does not fall on average and has bounded noise, so it takes infinitely long on average to get back.";
            scene.showing(begin(Claim::NotPast, idea), &[witness])
        }
        Theorem::NotPast { witness, afterwards, .. } => {
            let idea = "The first witness does not fall on average, and the second shows that a run which leaves its loop has about as many steps still to go.";
            scene.showing(begin(Claim::NotPast, idea), &[witness, afterwards])
        }
        Theorem::NotAst { witness, .. } => {
            let idea = match witness.values().all(|own| own.as_constant().is_some()) {
                true => {
                    "Some runs reach the states in which the witness is above 0, and never leave them."
                }
                false => {
                    "The witness gets above 0 and then rises faster than its noise, so some runs never come back."
                }
            };
            scene.showing(begin(Claim::NotAst, idea), &[witness])
        }
    };
    Some(proof)
}

struct Scene<'s> {
    program: &'s Program,
    cells: &'s [Cell],
    printer: Printer<'s>,
}

impl Scene<'_> {
    /// Adds the witnesses where steps begin, and the invariant there.
    fn showing(&self, mut proof: Proof, witnesses: &[&Witness]) -> Proof {
        let steps =
            || (0..self.cells.len()).filter(|&own| self.program.is_step(self.cells[own].location));
        let texts = witnesses.iter().filter_map(|witness| {
            let shown: Vec<usize> = steps().filter(|cell| witness.contains_key(cell)).collect();
            let values: SortedSet<String> =
                shown.iter().map(|cell| self.printer.text(&witness[cell])).collect();
            match values.first() {
                Some(only) if values.len() == 1 && shown.len() == steps().count() => {
                    Some(abridged(only.clone()))
                }
                Some(_) => Some(self.listed(shown.iter().map(|cell| {
                    format!("{} {}", self.printer.text(&witness[cell]), self.place(*cell))
                }))),
                None => None,
            }
        });
        proof.witness = texts.reduce(|all, next| all + "; then " + &next);
        let known: Vec<usize> = steps().filter(|&own| !self.conditions(own).is_empty()).collect();
        for &cell in known.iter().take(MAX_SHOWN) {
            let is_first = known.iter().find(|&&own| self.is_beside(own, cell)) == Some(&cell);
            let text = [
                (!is_first).then(|| "or".to_owned()),
                Some(self.conditions(cell)),
                self.cycle(cell),
            ];
            proof = proof
                .fact("invariant", abridged(Vec::from_iter(text.into_iter().flatten()).join(" ")));
        }
        match known.len().saturating_sub(MAX_SHOWN) {
            0 => proof,
            left => proof.fact("invariant", format!("or one of {left} more cases")),
        }
    }

    fn is_beside(&self, cell: usize, other: usize) -> bool {
        self.cells[cell].location == self.cells[other].location
    }

    /// The loop of `cell`, if there are several.
    fn cycle(&self, cell: usize) -> Option<String> {
        let cycle = loops_around(self.program, self.cells[cell].location).last();
        cycle
            .filter(|_| self.program.loops().len() > 1)
            .map(|own| format!("in `{}`", own.statement))
    }

    fn listed(&self, items: impl Iterator<Item = String>) -> String {
        let mut all: Vec<String> = items.collect();
        if all.len() > MAX_SHOWN {
            let left = all.split_off(MAX_SHOWN - 1).len();
            all.push(format!("and {left} more"));
        }
        all.into_iter().map(abridged).collect::<Vec<_>>().join("; ")
    }

    /// As much as tells `cell` from the others.
    fn place(&self, cell: usize) -> String {
        let has_others = (0..self.cells.len()).any(|own| own != cell && self.is_beside(own, cell));
        let conditions = Some(self.conditions(cell)).filter(|own| has_others && !own.is_empty());
        let parts =
            self.cycle(cell).into_iter().chain(conditions.map(|own| format!("where {own}")));
        parts.reduce(|all, next| all + " " + &next).unwrap_or_else(|| "in every state".to_owned())
    }

    fn conditions(&self, cell: usize) -> String {
        let Cell { residues, values, facts, .. } = &self.cells[cell];
        let name = |variable: &usize| self.printer.expanded(&Poly::symbol(*variable));
        let values = values
            .iter()
            .map(|(own, value)| format!("{} == {}", name(own), self.printer.expanded(value)));
        let residues = residues
            .iter()
            .filter(|own| self.cells[cell].values.iter().all(|value| value.0 != own.0));
        let residues = residues
            .map(|(own, modulus, rest)| format!("{} % {} == {}", name(own), modulus.0, rest.0));
        values
            .chain(facts.iter().map(|fact| self.printer.fact(fact)))
            .chain(residues)
            .collect::<Vec<_>>()
            .join(" and ")
    }
}
