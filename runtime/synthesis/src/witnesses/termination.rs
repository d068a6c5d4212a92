//! Finds witnesses that runs end: in finite mean time (PAST), by Foster's criterion, or almost
//! surely (AST), by a lexicographic sequence of supermartingales. `docs/internals/certificates.md`
//! has the theorems.
//!
//! Both need functions of the state that do not rise on average. This file finds them by linear
//! programs, and adds to the sequence until every step of the program is shown to be taken only
//! finitely often.

use super::context::{Draft, WitnessContext};
use super::routes::{RouteGoal, routes};
use super::template::{Basis, Template, witness_of};
use crate::solving::Constraints;
use prob_loop_certificate::{
    Checked, Poly, Refusal, Round, Theorem, Transition, Witness, is_rare_by_logarithm,
    is_rare_by_witness, refuse,
};
use prob_loop_model::algebra::Rational;
use prob_loop_model::checked::Location;
use prob_loop_model::collections::{Consume, MapEach, PushAll, SortedSet};

/// What is added to a distance before its logarithm is taken, as a multiple of the parameters.
const SHIFTS: [i64; 3] = [1, 32, 4_096];

/// Foster's criterion: ways out of some cells, and a witness that falls in the others.
pub fn past(basis: Basis, context: &WitnessContext) -> Checked<Draft> {
    let partition = context.partition;
    let mut has_way_out = vec![false; partition.entries.len()];
    let escapes = routes(RouteGoal::Out(&SortedSet::new()), &mut has_way_out, context);
    if escapes.is_empty() {
        return refuse("some cell has a way out that is always likely enough");
    }
    if partition.steps().all(|cell| has_way_out[cell]) {
        return Ok(context.draft(Theorem::Past { escapes, witness: Witness::new() }));
    }
    let mut constraints = Constraints::new(&context.symbols);
    let cells =
        (1..has_way_out.len()).filter(|&cell| !has_way_out[cell] || partition.is_unbounded(cell));
    let template = Template::new(cells, basis, &mut constraints, context)?;
    template.require_non_negative(false, &mut constraints, context)?;
    let greatest_rise = constraints.non_negative_unknown() * context.parameter_size();
    for transition in context.transitions() {
        let allowed =
            if has_way_out[transition.from] { greatest_rise.clone() } else { -&transition.steps() };
        constraints
            .require(&transition.start.facts, allowed - template.drift(transition, context)?)?;
    }
    let solution =
        constraints.minimise(&[], "some witness falls in the cells without a way out")?;
    let draft = context.draft(Theorem::Past { escapes, witness: template.solved(&solution) });
    Ok(Draft { ceiling: &draft.ceiling + solution.substitute_into(&greatest_rise), ..draft })
}

/// Adds rounds until every step is rare, which is to say taken only finitely often. Only a
/// `thorough` search looks for routes and logarithms.
pub fn ast(thorough: bool, context: &WitnessContext) -> Checked<Draft> {
    let transitions = &context.partition.graph.transitions;
    let mut rounds = AstRounds {
        context,
        found: Vec::new(),
        is_rare: transitions.iter().map(|transition| transition.from == 0).collect_vec(),
        has_way_out: vec![false; context.partition.entries.len()],
    };
    // Listed cells are many, and their routes cost less than their linear program.
    if !context.partition.keys.granularity.windows.is_empty() {
        rounds.try_ways_out();
    }
    while let Some(step) = rounds.last_open_step() {
        let statement = &context.symbols.program.nodes()[step].statement;
        if !(rounds.try_linear_witness()?
            || thorough && (rounds.try_ways_out() || rounds.try_logarithm()?))
        {
            return refuse(&format!(
                "some witness keeps moving and does not rise on average in `{statement}`"
            ));
        }
    }
    Ok(context.draft(Theorem::Ast(rounds.found)))
}

struct AstRounds<'r, 'd, 'a> {
    context: &'r WitnessContext<'d, 'a>,
    found: Vec<Round>,
    /// For each transition, whether the rounds so far show that it is taken only finitely often.
    is_rare: Vec<bool>,
    has_way_out: Vec<bool>,
}

impl AstRounds<'_, '_, '_> {
    /// The transitions that are not yet rare.
    fn open_transitions(&self) -> impl DoubleEndedIterator<Item = &Transition> {
        let transitions = self.context.partition.graph.transitions.iter().zip(&self.is_rare);
        transitions.filter_map(|(transition, is_rare)| (!is_rare).then_some(transition))
    }

    fn last_open_step(&self) -> Option<Location> {
        self.open_transitions()
            .rfind(|transition| transition.is_step)
            .map(|transition| transition.start.at)
    }

    /// Tries a linear witness that falls in as many transitions as it can, and grows towards
    /// infinity in the cells. Returns whether more transitions became rare.
    fn try_linear_witness(&mut self) -> Checked<bool> {
        let (context, mut constraints) = (self.context, Constraints::new(&self.context.symbols));
        let cells: SortedSet<usize> =
            self.open_transitions().map(|transition| transition.from).collect();
        let template =
            Template::new(cells.iter().copied(), Basis::LINEAR, &mut constraints, context)?;
        template.require_non_negative(true, &mut constraints, context)?;
        let mut gains = Vec::new();
        for transition in self.open_transitions() {
            gains.push(constraints.unit_unknown());
            constraints.require(
                &transition.start.facts,
                -&(template.drift(transition, context)? + &gains[gains.len() - 1]),
            )?;
        }
        for &cell in cells.iter().filter(|&&cell| {
            context.partition.is_step(cell) && context.partition.is_unbounded(cell)
        }) {
            let entry = &context.partition.entries[cell];
            let mut near = entry.polyhedron.point(&Rational::ONE);
            let far = entry.polyhedron.point(&2.into());
            // Only the variables move: a witness that grows with a parameter shows nothing.
            near.extend(
                far.iter()
                    .filter(|(symbol, _)| **symbol < context.symbols.variable(0))
                    .map(|(symbol, value)| (*symbol, value.clone())),
            );
            let value = template.value_in_cell(cell, context)?;
            let moved = far.iter().any(|(symbol, value)| near.get(symbol) != Some(value));
            let slope = context.at_point(&value, &far)? - context.at_point(&value, &near)?;
            if moved {
                gains.push(constraints.unit_unknown());
                constraints.require(&[], slope - &gains[gains.len() - 1])?;
            }
        }
        let solution = constraints
            .minimise(&[-&gains.into_iter().sum::<Poly>()], "some witness does not rise")?;
        self.adopt(Round::Settle(template.solved(&solution)))
    }

    /// Tries the logarithm of the distance from each facet. Returns whether more transitions became
    /// rare.
    fn try_logarithm(&mut self) -> Checked<bool> {
        let context = self.context;
        for component in context.cyclic_components(&|index, _| !self.is_rare[index]) {
            let steps = component.iter().filter(|&&cell| context.partition.is_step(cell)).take(2);
            for facet in steps.flat_map(|&cell| context.facets(cell)).take(4) {
                let shifts = [Poly::one()].into_iter().chain(
                    SHIFTS.map_each(|factor| context.parameter_size().scaled(&factor.into())),
                );
                for shift in shifts {
                    if self.adopt(Round::SettleLogarithm(witness_of(
                        component.iter().map(|&cell| (cell, facet + &shift)),
                    )))? {
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// Adds all ways out that are found. Returns whether more transitions became rare.
    fn try_ways_out(&mut self) -> bool {
        let transitions = &self.context.partition.graph.transitions;
        let mut rare: SortedSet<_> = transitions
            .iter()
            .filter(|transition| transition.is_step)
            .map(|transition| transition.start.at)
            .collect();
        for transition in self.open_transitions() {
            _ = rare.remove(&transition.start.at);
        }
        let found = routes(RouteGoal::Out(&rare), &mut self.has_way_out, self.context);
        let before = self.is_rare.clone();
        for (transition, is_rare) in transitions.iter().zip(&mut self.is_rare) {
            *is_rare |= self.has_way_out[transition.from];
        }
        self.found.push_all(found.into_iter().map(Round::Escape));
        self.is_rare != before
    }

    /// Keeps `round` if it makes some more transitions rare.
    fn adopt(&mut self, round: Round) -> Checked<bool> {
        let (Round::Settle(witness) | Round::SettleLogarithm(witness)) = &round else {
            return Ok(false);
        };
        let test = if matches!(round, Round::Settle(_)) {
            is_rare_by_witness
        } else {
            is_rare_by_logarithm
        };
        let is_rare = self.context.check_on_trial(&mut |verifier| {
            let mut is_rare = self.is_rare.clone();
            for (index, transition) in self.context.partition.graph.transitions.iter().enumerate() {
                is_rare[index] = is_rare[index] || test(transition, witness, verifier)?;
            }
            Ok(is_rare)
        });
        match is_rare {
            Ok(is_rare) if is_rare != self.is_rare => {
                self.is_rare = is_rare;
                self.found.push(round);
                Ok(true)
            }
            Err(Refusal::TooLarge) => Err(Refusal::TooLarge),
            _ => Ok(false),
        }
    }
}
