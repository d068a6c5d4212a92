//! Solves a loop with few reachable states by Gaussian elimination.

use num_traits::{One, Zero};

use super::Number;
use super::draws::Infinite;
use super::interpreter::{Distribution, State};
use super::tree::Program;

const MAX_STATES: usize = 30;

pub struct Solution {
    pub termination_probability: Number,
    /// `None` is infinite.
    pub expected_steps: Option<Number>,
}

/// The exact numbers, if the runs stay within a few states until they end.
pub fn solve(program: &Program) -> Option<Solution> {
    let starts = program.starts(Infinite::Refuse)?;
    let mut states: Vec<State> = starts.keys().filter(|s| program.goes_on(s)).cloned().collect();
    let mut rows: Vec<Distribution> = Vec::new();
    while let Some(state) = states.get(rows.len()) {
        let row = program.successors(state)?;
        let found = row.keys().filter(|next| program.goes_on(next) && !states.contains(next));
        states.extend(found.cloned().collect::<Vec<_>>());
        rows.push(row);
        if states.len() > MAX_STATES {
            return None;
        }
    }
    let ends = |row: &Distribution| -> Number {
        row.iter().filter(|(state, _)| !program.goes_on(state)).map(|(_, mass)| mass).sum()
    };
    let masses = |row: &Distribution| -> Vec<Number> {
        states.iter().map(|state| row.get(state).cloned().unwrap_or_default()).collect()
    };

    // Row k says: unknown k = Σ row[j]·unknown j + a constant, which is in column `size` for the
    // probability and in the next for the mean time. The last row is the start.
    let size = states.len();
    let equation = |row, steps| [masses(row), vec![ends(row), steps]].concat();
    let mut system: Vec<Vec<Number>> =
        rows.iter().map(|row| equation(row, Number::one())).collect();
    system.push(equation(&starts, Number::zero()));
    for k in 0..size {
        let leaves = Number::one() - std::mem::take(&mut system[k][k]);
        let pivot = system[k].clone();
        for row in &mut system[k + 1..] {
            let mass = std::mem::take(&mut row[k]);
            // A state that is never left ends no run, so the mass that enters it is lost.
            if !mass.is_zero() && !leaves.is_zero() {
                let factor = mass / &leaves;
                let terms = row.iter_mut().zip(&pivot).filter(|(_, term)| !term.is_zero());
                terms.for_each(|(entry, term)| *entry += &factor * term);
            }
        }
    }
    let (probability, steps) = (&system[size][size], &system[size][size + 1]);
    Some(Solution {
        termination_probability: probability.clone(),
        expected_steps: probability.is_one().then(|| steps.clone()),
    })
}
