//! Witnesses that runs end.

use std::collections::BTreeSet;

use super::desk::{Desk, Draft};
use super::routes::{Target, routes};
use super::template::{Basis, Template};
use crate::algebra::Rational;
use crate::analysis::synthesis::solving::Constraints;
use crate::certificate::{
    Checked, Poly, Refusal, Round, Theorem, Transition, Witness, logarithm_settles, refuse, settles,
};
use crate::model::Location;

/// What is added to a distance before its logarithm is taken, as a multiple of the parameters.
const SHIFTS: [i64; 3] = [1, 32, 4_096];

/// Foster's criterion: ways out of some cells, and a witness that falls in the others.
pub fn past(basis: Basis, desk: &Desk) -> Checked<Draft> {
    let partition = desk.partition;
    let mut has_way_out = vec![false; partition.entries.len()];
    let escapes = routes(Target::Out(&BTreeSet::new()), &mut has_way_out, desk);
    if escapes.is_empty() {
        return refuse("some cell has a way out that is always likely enough");
    }
    if partition.steps().all(|cell| has_way_out[cell]) {
        return Ok(desk.draft(Theorem::Past { escapes, witness: Witness::new() }));
    }
    let mut constraints = Constraints::new(&desk.symbols);
    let cells =
        (1..has_way_out.len()).filter(|&cell| !has_way_out[cell] || partition.is_endless(cell));
    let template = Template::new(cells, basis, &mut constraints, desk)?;
    template.require_non_negative(false, &mut constraints, desk)?;
    let most = constraints.amount() * desk.size();
    for transition in desk.transitions() {
        let allowed =
            if has_way_out[transition.from] { most.clone() } else { -&transition.steps() };
        constraints
            .require(&transition.start.facts, allowed - template.drift(transition, desk)?)?;
    }
    let solution =
        constraints.minimise(&[], "some witness falls in the cells without a way out")?;
    let draft = desk.draft(Theorem::Past { escapes, witness: template.solved(&solution) });
    Ok(Draft { ceiling: &draft.ceiling + solution.of(&most), ..draft })
}

/// Rounds until no step is left. Only a `thorough` search looks for routes and logarithms.
pub fn ast(thorough: bool, desk: &Desk) -> Checked<Draft> {
    let transitions = &desk.partition.chain.transitions;
    let mut rounds = Rounds {
        desk,
        all: Vec::new(),
        is_rare: transitions.iter().map(|own| own.from == 0).collect(),
        has_way_out: vec![false; desk.partition.entries.len()],
    };
    // Listed cells are many, and their routes cost less than their linear program.
    if !desk.partition.keys.grain.windows.is_empty() {
        rounds.escape();
    }
    while let Some(step) = rounds.last_open_step() {
        let statement = &desk.symbols.program.nodes()[step].statement;
        if !(rounds.settle()? || thorough && (rounds.escape() || rounds.settle_logarithm()?)) {
            return refuse(&format!(
                "some witness keeps moving and does not rise on average in `{statement}`"
            ));
        }
    }
    Ok(desk.draft(Theorem::Ast(rounds.all)))
}

struct Rounds<'r, 'd, 'a> {
    desk: &'r Desk<'d, 'a>,
    all: Vec<Round>,
    /// For each transition, whether the rounds so far show that it is taken only finitely often.
    is_rare: Vec<bool>,
    has_way_out: Vec<bool>,
}

impl Rounds<'_, '_, '_> {
    /// The transitions that are not yet rare.
    fn open(&self) -> impl DoubleEndedIterator<Item = &Transition> {
        let all = self.desk.partition.chain.transitions.iter().zip(&self.is_rare);
        all.filter_map(|(transition, is_rare)| (!is_rare).then_some(transition))
    }

    fn last_open_step(&self) -> Option<Location> {
        self.open().rfind(|own| own.is_step).map(|own| own.start.at)
    }

    /// A linear witness that falls in as many transitions as it can, and grows far out in the cells.
    fn settle(&mut self) -> Checked<bool> {
        let (desk, mut constraints) = (self.desk, Constraints::new(&self.desk.symbols));
        let cells: BTreeSet<usize> = self.open().map(|own| own.from).collect();
        let template = Template::new(cells.iter().copied(), Basis::LINEAR, &mut constraints, desk)?;
        template.require_non_negative(true, &mut constraints, desk)?;
        let mut gains = Vec::new();
        for transition in self.open() {
            gains.push(constraints.share());
            constraints.require(
                &transition.start.facts,
                -&(template.drift(transition, desk)? + &gains[gains.len() - 1]),
            )?;
        }
        for &cell in cells
            .iter()
            .filter(|&&cell| desk.partition.is_step(cell) && desk.partition.is_endless(cell))
        {
            let entry = &desk.partition.entries[cell];
            let mut near = entry.polyhedron.point(&Rational::ONE);
            let far = entry.polyhedron.point(&2.into());
            // Only the variables move: a witness that grows with a parameter shows nothing.
            near.extend(
                far.iter()
                    .filter(|own| *own.0 < desk.symbols.variable(0))
                    .map(|own| (*own.0, own.1.clone())),
            );
            let value = template.inside(cell, desk)?;
            let moved = far.iter().any(|(symbol, value)| near.get(symbol) != Some(value));
            let slope = desk.at_point(&value, &far)? - desk.at_point(&value, &near)?;
            if moved {
                gains.push(constraints.share());
                constraints.require(&[], slope - &gains[gains.len() - 1])?;
            }
        }
        let solution = constraints
            .minimise(&[-&gains.into_iter().sum::<Poly>()], "some witness does not rise")?;
        self.adopt(Round::Settle(template.solved(&solution)))
    }

    /// Tries the logarithm of the distance from each edge.
    fn settle_logarithm(&mut self) -> Checked<bool> {
        let desk = self.desk;
        for circuit in desk.circuits(&|index, _| !self.is_rare[index]) {
            let steps = circuit.iter().filter(|&&cell| desk.partition.is_step(cell)).take(2);
            for edge in steps.flat_map(|&cell| desk.edges(cell)).take(4) {
                let shifts = [Poly::one()]
                    .into_iter()
                    .chain(SHIFTS.map(|own| desk.size().scaled(&own.into())));
                for shift in shifts {
                    if self.adopt(Round::SettleLogarithm(
                        circuit.iter().map(|&cell| (cell, edge + &shift)).collect(),
                    ))? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// Adds all ways out that are found, and says whether more transitions are rare for it.
    fn escape(&mut self) -> bool {
        let transitions = &self.desk.partition.chain.transitions;
        let mut rare: BTreeSet<_> =
            transitions.iter().filter(|own| own.is_step).map(|own| own.start.at).collect();
        self.open().for_each(|own| _ = rare.remove(&own.start.at));
        let found = routes(Target::Out(&rare), &mut self.has_way_out, self.desk);
        let before = self.is_rare.clone();
        for (transition, is_rare) in transitions.iter().zip(&mut self.is_rare) {
            *is_rare |= self.has_way_out[transition.from];
        }
        self.all.extend(found.into_iter().map(Round::Escape));
        self.is_rare != before
    }

    /// Keeps `round` if it makes some more transitions rare.
    fn adopt(&mut self, round: Round) -> Checked<bool> {
        let (Round::Settle(witness) | Round::SettleLogarithm(witness)) = &round else {
            return Ok(false);
        };
        let test = if matches!(round, Round::Settle(_)) { settles } else { logarithm_settles };
        let transitions = self.desk.partition.chain.transitions.iter().zip(&self.is_rare);
        let is_rare = self.desk.trial(&mut |judge| {
            transitions
                .clone()
                .map(|(own, is_rare)| Ok(*is_rare || test(own, witness, judge)?))
                .collect::<Checked<Vec<_>>>()
        });
        match is_rare {
            Ok(is_rare) if is_rare != self.is_rare => {
                self.is_rare = is_rare;
                self.all.push(round);
                Ok(true)
            }
            Err(Refusal::TooLarge) => Err(Refusal::TooLarge),
            _ => Ok(false),
        }
    }
}
