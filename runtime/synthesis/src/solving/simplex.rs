//! Linear programs, solved exactly by the simplex method on sparse rows.
//!
//! Floating point would lose a drift of 10^-30, and tight witnesses leave no room for rounding.

use std::mem::take;

use prob_loop_model::algebra::{Meter, Metered, Rational};
use prob_loop_model::collections::{Consume, PushAll, StableSort};

/// After this many pivots without progress, Bland's rule takes over, which cannot cycle.
const MAX_STALLS: usize = 40;

/// An affine function of the columns.
#[derive(Clone, Debug, Default)]
pub struct Row {
    pub constant: Rational,
    /// In the order of the columns, and without zeros.
    pub terms: Vec<(usize, Rational)>,
}

impl Row {
    fn find(&self, column: usize) -> Result<usize, usize> {
        self.terms.binary_search_by(|term| term.0.cmp(&column))
    }

    /// What `column` equals if this row is 0.
    fn solved_for(mut self, column: usize) -> Self {
        let index = self.find(column).expect("a pivot is in its row");
        let factor = -Rational::ONE / self.terms.remove(index).1;
        self.constant = &self.constant * &factor;
        for term in &mut self.terms {
            term.1 = &term.1 * &factor;
        }
        self
    }

    fn substitute(&mut self, column: usize, value: &Self, meter: &Meter) -> Metered<()> {
        let Ok(index) = self.find(column) else { return Ok(()) };
        let factor = self.terms.remove(index).1;
        let sizes = value.terms.iter().map(|term| term.1.weight());
        let size = sizes.fold(factor.weight().max(value.constant.weight()), u64::max);
        meter.charge(size * size * (1 + value.terms.len() as u64) + self.terms.len() as u64 / 8)?;
        self.constant = &self.constant + &factor * &value.constant;
        let mut merged = Vec::with_capacity(self.terms.len() + value.terms.len());
        let mut old_terms = take(&mut self.terms).into_iter().peekable();
        for (column, coefficient) in &value.terms {
            while let Some(term) = old_terms.next_if(|term| term.0 < *column) {
                merged.push(term);
            }
            let mut sum = coefficient * &factor;
            if let Some(term) = old_terms.next_if(|term| term.0 == *column) {
                sum = &sum + &term.1;
            }
            if !sum.is_zero() {
                merged.push((*column, sum));
            }
        }
        merged.push_all(old_terms);
        self.terms = merged;
        Ok(())
    }
}

/// Rows that must be 0, in columns that are free or at least 0.
#[derive(Default)]
pub struct LinearProgram {
    is_free: Vec<bool>,
    pub equations: Vec<Row>,
}

struct Tableau<'a> {
    /// Each row is the value of its basic column.
    rows: Vec<Row>,
    basic: Vec<usize>,
    objectives: Vec<Row>,
    meter: &'a Meter,
}

impl LinearProgram {
    pub fn column(&mut self, is_free: bool) -> usize {
        self.is_free.push(is_free);
        self.is_free.len() - 1
    }

    /// A solution that minimises the objectives in lexicographic order, as far as they are bounded.
    pub fn minimise(self, objectives: Vec<Row>, meter: &Meter) -> Metered<Option<Vec<Rational>>> {
        let Self { is_free, equations } = self;
        let mut tableau = Tableau { rows: equations, basic: Vec::new(), objectives, meter };
        let mut free = Vec::new();
        for column in (0..is_free.len()).rev().filter(|&column| is_free[column]) {
            let rows = tableau.rows.iter().enumerate().filter(|(_, row)| row.find(column).is_ok());
            if let Some((index, _)) = rows.least_by_key(|(_, row)| row.terms.len()) {
                let value = tableau.rows.swap_remove(index).solved_for(column);
                tableau.substitute(column, &value)?;
                free.push((column, value));
            } else {
                tableau.substitute(column, &Row::default())?;
            }
        }
        if !tableau.find_basis(is_free.len())? || !tableau.make_feasible()? {
            return Ok(None);
        }
        tableau.optimise()?;
        let mut values = vec![Rational::ZERO; is_free.len()];
        for (row, &column) in tableau.rows.into_iter().zip(&tableau.basic) {
            values[column] = row.constant;
        }
        for (column, row) in free.into_iter().rev() {
            let terms = row.terms.iter().map(|(source, factor)| factor * &values[*source]);
            values[column] = row.constant + terms.sum::<Rational>();
        }
        Ok(Some(values))
    }
}

impl Tableau<'_> {
    fn substitute(&mut self, column: usize, value: &Row) -> Metered<()> {
        self.meter.charge(1 + self.rows.len() as u64 / 8)?;
        let mut rows = self.rows.iter_mut().chain(&mut self.objectives);
        rows.try_for_each(|row| row.substitute(column, value, self.meter))
    }

    fn drop_columns(&mut self, is_zero: &dyn Fn(usize) -> bool) {
        for row in self.rows.iter_mut().chain(&mut self.objectives) {
            row.terms.retain(|term| !is_zero(term.0));
        }
    }

    /// Solves each equation for a column. Returns false if an equation plainly has no solution.
    fn find_basis(&mut self, columns: usize) -> Metered<bool> {
        let mut uses = vec![0; columns];
        loop {
            // Terms of one sign that add up to 0 are all 0.
            let mut is_zero = vec![false; columns];
            uses.fill(0);
            for row in &self.rows {
                self.meter.charge(1 + row.terms.len() as u64 / 8)?;
                for term in &row.terms {
                    uses[term.0] += 1;
                }
                let sign = row.terms.first().map_or(row.constant.sign(), |term| term.1.sign());
                if row.terms.iter().all(|term| term.1.sign() == sign) {
                    if row.constant.is_zero() {
                        for term in &row.terms {
                            is_zero[term.0] = true;
                        }
                    } else if row.constant.sign() == sign {
                        return Ok(false);
                    }
                }
            }
            if !is_zero.contains(&true) {
                break;
            }
            self.drop_columns(&|column| is_zero[column]);
        }
        self.rows.stable_sort_by_key(|row| row.terms.len());
        let mut index = 0;
        while index < self.rows.len() {
            let row = take(&mut self.rows[index]);
            let cost =
                |term: &&(usize, Rational)| (uses[term.0], term.1.sign() == row.constant.sign());
            match row.terms.iter().least_by_key(cost) {
                None if row.constant.is_zero() => _ = self.rows.remove(index),
                None => return Ok(false),
                Some(&(column, _)) => {
                    self.enter(index, column, row)?;
                    self.basic.push(column);
                    index += 1;
                }
            }
        }
        Ok(true)
    }

    fn enter(&mut self, index: usize, column: usize, equation: Row) -> Metered<()> {
        let value = equation.solved_for(column);
        self.substitute(column, &value)?;
        self.rows[index] = value;
        Ok(())
    }

    fn pivot(&mut self, index: usize, column: usize) -> Metered<()> {
        let leaving = std::mem::replace(&mut self.basic[index], column);
        let mut equation = take(&mut self.rows[index]);
        let place = equation.find(leaving).expect_err("a basic column is in no row");
        equation.terms.insert(place, (leaving, -Rational::ONE));
        self.enter(index, column, equation)
    }

    /// Raises each negative row to 0, and lets no other become negative.
    fn make_feasible(&mut self) -> Metered<bool> {
        for index in 0..self.rows.len() {
            let mut stalls = 0;
            while self.rows[index].constant.is_negative() {
                let row = &self.rows[index];
                let Some((column, slope)) = entering_column(row, true, stalls) else {
                    return Ok(false);
                };
                let needed = -&row.constant / slope;
                let leaving_row =
                    self.leaving_row(column, &mut stalls).filter(|(_, room)| *room < needed);
                self.pivot(leaving_row.map_or(index, |(blocker, _)| blocker), column)?;
            }
        }
        Ok(true)
    }

    fn optimise(&mut self) -> Metered<()> {
        for index in 0..self.objectives.len() {
            let mut stalls = 0;
            while let Some((column, _)) = entering_column(&self.objectives[index], false, stalls) {
                let Some((row, _)) = self.leaving_row(column, &mut stalls) else { return Ok(()) };
                self.pivot(row, column)?;
            }
            let costly = take(&mut self.objectives[index]);
            self.drop_columns(&|column| costly.find(column).is_ok());
        }
        Ok(())
    }

    /// The row that first falls to 0 as `column` rises, and how far it can rise.
    fn leaving_row(&self, column: usize, stalls: &mut usize) -> Option<(usize, Rational)> {
        let limits = self.rows.iter().enumerate().filter_map(|(index, row)| {
            let slope = &row.terms[row.find(column).ok()?].1;
            let tie = if *stalls < MAX_STALLS { row.terms.len() } else { self.basic[index] };
            (slope.is_negative() && !row.constant.is_negative())
                .then(|| (-&row.constant / slope, tie, index))
        });
        let (room, _, index) = limits.least()?;
        *stalls = if room.is_zero() { *stalls + 1 } else { 0 };
        Some((index, room))
    }
}

/// A column that makes `row` rise, or fall, with its slope.
fn entering_column(row: &Row, should_rise: bool, stalls: usize) -> Option<(usize, Rational)> {
    let mut helpful = row.terms.iter().filter(|term| term.1.is_positive() == should_rise);
    let best = if stalls < MAX_STALLS {
        helpful.greatest_by_key(|term| term.1.abs())
    } else {
        helpful.next()
    };
    best.cloned()
}
