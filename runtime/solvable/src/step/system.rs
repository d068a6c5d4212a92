//! The analysis's working copy of a loop. Unlike the user's model, the copy may be simplified,
//! restarted from another state or given another guard. The proof rules need this to argue about
//! related loops.

use std::sync::Arc;

use super::assignments::{backward_slice, certain_assignment, reads, symbols_in};
use super::draws;
use prob_loop_model::algebra::{
    Domain, Meter, Metered, Names, Polynomial, Scalar, Substitution, Symbol, merge,
};
use prob_loop_model::answers::abridged;
use prob_loop_model::checked::{Assignment, Assumption, Branch, Condition, Distribution, Model};
use prob_loop_model::collections::{Consume, SortedSet};

/// A draw with at most this many values is easier to treat as a choice.
const SMALL_CHOICE: usize = 16;

/// A loop with the symbols and the shape of a [`Model`].
#[derive(Clone, Debug)]
pub struct LoopSystem {
    /// The number of variables. The symbols after them are the draws.
    pub variables: usize,
    /// The law of each draw.
    pub draws: Vec<Distribution>,
    /// Unlike in a model, several start values may share a draw.
    pub start: Vec<Assignment>,
    /// The comparisons that must all hold for the loop to go on.
    pub guard: Vec<Condition>,
    /// The updates, in order.
    pub body: Vec<Assignment>,
    /// The admissible values of the parameters.
    pub domain: Domain,
    /// What the loop assumes of its parameters.
    pub assumptions: Vec<Assumption>,
    /// What the program that the loop was rewritten from assumes only if a run reaches some place.
    pub requirements_if_reached: Vec<Assumption>,
    /// The names of the symbols and the parameters.
    pub names: Arc<Names>,
}

impl LoopSystem {
    /// The loop as it is written.
    pub fn new(model: &Model) -> Self {
        Self {
            variables: model.variables().len(),
            draws: model.draws().to_vec(),
            start: model.start().to_vec(),
            guard: model.guard().to_vec(),
            body: model.body().to_vec(),
            domain: model.domain().clone(),
            assumptions: model.assumptions().to_vec(),
            requirements_if_reached: model.requirements_if_reached(),
            names: model.names().clone(),
        }
    }

    /// A loop that runs as long as this one, without constant variables and unread updates.
    pub fn simplified(mut self, meter: &Meter) -> Metered<Self> {
        self.slice();
        self.expand_draws(SMALL_CHOICE, meter)?;
        self.fold_constants(meter)?;
        self.slice();
        Ok(self)
    }

    /// This loop started from `values`, whose symbols past the draws are uniform on (0, 1).
    pub fn restarted(&self, values: &Substitution, meter: &Meter) -> Metered<Self> {
        meter.charge(self.weight())?;
        let mut system = self.clone();
        let last = values.values().filter_map(|value| value.symbols().pop_last()).greatest();
        let draws = last.map_or(0, |last| (last + 1).saturating_sub(self.variables));
        system.draws.resize(draws.max(self.draws.len()), Distribution::Uniform);
        if draws > self.draws.len() {
            Arc::make_mut(&mut system.names)
                .symbols
                .resize(self.variables + draws, "uniform(0, 1)".to_owned());
        }
        let value = |target| values.get(&target).cloned().unwrap_or_else(Polynomial::zero);
        system.start = (0..self.variables)
            .map(|target| certain_assignment(target, value(target)))
            .collect_vec();
        system.simplified(meter)
    }

    /// This loop with `variable` standing for `sign·(variable − centre)`, where `sign` is 1 or −1.
    pub fn recentre(
        &mut self,
        variable: Symbol,
        centre: &Scalar,
        sign: &Scalar,
        meter: &Meter,
    ) -> Metered<()> {
        let centre = Polynomial::constant(centre.clone());
        let old = Substitution::from_iter([(
            variable,
            Polynomial::symbol(variable).scaled(sign) + &centre,
        )]);
        for assignment in self.start.iter_mut().chain(&mut self.body) {
            substitute(assignment, &old, meter)?;
            for branch in assignment.branches.iter_mut().filter(|_| assignment.target == variable) {
                branch.value = (&branch.value - &centre).scaled(sign);
            }
        }
        for part in &mut self.guard {
            part.polynomial = part.polynomial.substitute(|symbol| old.get(&symbol), meter)?;
        }
        Ok(())
    }

    /// The size for a meter.
    pub fn weight(&self) -> u64 {
        let mut weight = self.variables as u64;
        for assignment in self.start.iter().chain(&self.body) {
            for branch in &assignment.branches {
                weight += branch.value.weight();
            }
        }
        for part in &self.guard {
            weight += part.polynomial.weight();
        }
        weight
    }

    /// The law of `symbol`, if it is a draw.
    pub fn law(&self, symbol: Symbol) -> Option<&Distribution> {
        self.draws.get(symbol.checked_sub(self.variables)?)
    }

    /// The first symbol that is neither a variable nor a draw.
    pub fn fresh_symbol(&self) -> Symbol {
        self.variables + self.draws.len()
    }

    /// The assignment to `variable` in the body, if there is one.
    pub fn update(&self, variable: Symbol) -> Option<&Assignment> {
        let index = self.body.binary_search_by_key(&variable, |update| update.target).ok()?;
        Some(&self.body[index])
    }

    /// Whether no branch of the variable's update reads its old value.
    pub fn is_overwritten(&self, variable: Symbol) -> bool {
        self.update(variable).is_some_and(|update| !reads(update).contains(&variable))
    }

    /// The variables that the guard reads.
    pub fn guard_variables(&self) -> SortedSet<Symbol> {
        symbols_in(self.guard.iter().map(|part| &part.polynomial))
    }

    /// The variables whose values carry over from one test of the guard to the next.
    pub fn state_variables(&self) -> SortedSet<Symbol> {
        let mut state = self.guard_variables();
        for update in &self.body {
            state.extend(
                reads(update)
                    .into_iter()
                    .filter(|&symbol| symbol < self.variables && !self.is_overwritten(symbol)),
            );
        }
        state
    }

    /// The symbols of `polynomial`, and all the variables and draws that their updates depend on.
    pub fn sources(&self, polynomial: &Polynomial) -> SortedSet<Symbol> {
        let mut sources = polynomial.symbols();
        backward_slice(&self.body, &mut sources);
        sources
    }

    /// The sources of `polynomial`, and all that their start values depend on.
    pub fn origins(&self, polynomial: &Polynomial) -> SortedSet<Symbol> {
        let mut origins = self.sources(polynomial);
        backward_slice(&self.start, &mut origins);
        origins
    }

    /// Whether `symbol` is read by no start value other than that of `variable`.
    pub fn is_private_to(&self, variable: Symbol, symbol: Symbol) -> bool {
        self.start.iter().all(|start| start.target == variable || !reads(start).contains(&symbol))
    }

    /// Whether the variable keeps its start value.
    pub fn is_frozen(&self, variable: Symbol) -> bool {
        variable < self.variables
            && self.update(variable).is_none_or(|update| {
                update.branches.iter().all(|branch| branch.value == Polynomial::symbol(variable))
            })
    }

    /// A polynomial as text for a proof.
    pub fn show(&self, polynomial: &Polynomial) -> String {
        abridged(self.names.polynomial(polynomial))
    }

    /// Turns draws into branches, in each assignment that then has at most `limit` of them.
    pub fn expand_draws(&mut self, limit: usize, meter: &Meter) -> Metered<()> {
        let mut readers = vec![0; self.fresh_symbol()];
        for assignment in &self.start {
            for symbol in reads(assignment) {
                readers[symbol] += 1;
            }
        }
        for assignment in self.start.iter_mut().chain(&mut self.body) {
            // Splitting a shared draw would make its readers independent.
            for draw in reads(assignment)
                .split_off(&self.variables)
                .into_iter()
                .filter(|draw| readers[*draw] < 2)
            {
                let room = (limit + 1).saturating_sub(assignment.branches.len());
                let Some(masses) = draws::masses(&self.draws[draw - self.variables], room, meter)?
                else {
                    continue;
                };
                let (drawing, mut branches): (Vec<Branch>, Vec<Branch>) = assignment
                    .branches
                    .iter()
                    .cloned()
                    .partition(|branch| branch.value.mentions(draw));
                if branches.len() + drawing.len() * masses.len() > limit {
                    continue;
                }
                for branch in &drawing {
                    for (value, mass) in &masses {
                        let value = branch.value.replace(
                            draw,
                            &Polynomial::constant(value.clone()),
                            meter,
                        )?;
                        branches.push(Branch {
                            probability: branch.probability.times(mass, meter)?,
                            value,
                        });
                    }
                }
                assignment.branches = merged(branches, meter)?;
            }
        }
        Ok(())
    }

    /// Drops the assignments that cannot affect the guard.
    fn slice(&mut self) {
        let mut wanted = self.guard_variables();
        self.body = backward_slice(&self.body, &mut wanted).into_iter().cloned().collect_vec();
        self.start = backward_slice(&self.start, &mut wanted).into_iter().cloned().collect_vec();
    }

    /// Replaces each variable that keeps one value for ever by that value.
    fn fold_constants(&mut self, meter: &Meter) -> Metered<()> {
        let mut starts = Substitution::default();
        for assignment in &mut self.start {
            substitute(assignment, &starts, meter)?;
            if let [Branch { value, .. }] = &*assignment.branches
                && value.as_constant().is_some()
            {
                starts.insert(assignment.target, value.clone());
            }
        }
        let mut constants = starts.clone();
        constants.retain(|&variable, _| self.update(variable).is_none());
        for update in &mut self.body {
            substitute(update, &constants, meter)?;
            let Some(start) = starts.get(&update.target) else { continue };
            let mut stays = true;
            for branch in &update.branches {
                stays = stays && branch.value.replace(update.target, start, meter)? == *start;
            }
            if stays {
                constants.insert(update.target, start.clone());
            }
        }
        for part in &mut self.guard {
            part.polynomial = part.polynomial.substitute(|symbol| constants.get(&symbol), meter)?;
        }
        Ok(())
    }
}

fn substitute(assignment: &mut Assignment, values: &Substitution, meter: &Meter) -> Metered<()> {
    if reads(assignment).iter().any(|symbol| values.contains_key(symbol)) {
        for branch in &mut assignment.branches {
            branch.value = branch.value.substitute(|symbol| values.get(&symbol), meter)?;
        }
        assignment.branches = merged(std::mem::take(&mut assignment.branches), meter)?;
    }
    Ok(())
}

/// The branches, with those of equal value merged into one.
fn merged(branches: Vec<Branch>, meter: &Meter) -> Metered<Vec<Branch>> {
    let merged =
        merge(branches.into_iter().map(|branch| (branch.value, branch.probability)), meter)?;
    Ok(merged.into_iter().map(|(value, probability)| Branch { probability, value }).collect_vec())
}
