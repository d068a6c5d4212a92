//! The exact sums, over many runs, of the final entries of arrays, from which their means come. A
//! run in a batch reports only how it changed the initial entries, so that a short run takes little
//! time in a long array.

use super::sum::ExactSum;
use super::summary::ArraySums;
use crate::executable::Executable;
use crate::number::WideBall;
use prob_loop_model::algebra::Rational;
use prob_loop_model::collections::Consume;

/// So many changes of 32 bits fit an `i64`, also when two such sums are merged.
const MOST_SHORT_RUNS: u64 = 1 << 29;

/// For each entry of the state, the sum of its scaled final values, in four parts.
#[derive(Debug)]
pub(crate) struct EntrySums {
    /// The runs that count with the initial values, and with their changes in the other parts.
    runs_from_initial: u64,
    /// Whole changes that came one by one, until their sum outgrows 16 bits. Runs touch these at
    /// random, and so few bytes stay in the processor's cache however long the arrays are.
    recent_changes: Vec<i16>,
    /// Other whole changes that fit 32 bits, and a bound on the number of runs that made them.
    pub short_changes: Vec<i64>,
    short_runs: u64,
    /// All other terms. It is empty until there is one.
    rest: Vec<ExactSum>,
}

impl EntrySums {
    pub fn new(entries: usize) -> Self {
        let (recent_changes, short_changes) = (vec![0; entries], vec![0; entries]);
        Self {
            runs_from_initial: 0,
            recent_changes,
            short_changes,
            short_runs: 0,
            rest: Vec::new(),
        }
    }

    /// Counts the initial values for a run. The caller adds its changes.
    #[inline]
    pub fn add_initial(&mut self) {
        self.runs_from_initial += 1;
        self.count_short_runs(1);
    }

    /// Counts a change of the entry at this position by a whole number.
    #[inline]
    pub fn add_whole_change(&mut self, position: usize, change: i64) {
        let recent = &mut self.recent_changes[position];
        let sum = *recent as i64 + change;
        if sum as i16 as i64 == sum {
            *recent = sum as i16;
            return;
        }
        *recent = 0;
        if sum as i32 as i64 == sum {
            self.short_changes[position] += sum;
        } else {
            self.rest_at(position).add_whole(sum);
        }
    }

    /// Counts any other change.
    pub fn add_change(&mut self, position: usize, initial: f64, last: f64) {
        let sum = self.rest_at(position);
        sum.add(last);
        sum.add(-initial);
    }

    /// Counts all entries of a run.
    pub fn add_row(&mut self, program: &Executable, entries: &[WideBall]) {
        for &(span, scale) in &program.arrays {
            for (index, &entry) in entries[span.first..][..span.length].iter().enumerate() {
                self.rest_at(span.first + index).add_scaled(entry, scale);
            }
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.runs_from_initial += other.runs_from_initial;
        for (position, change) in other.short_changes.iter().enumerate() {
            self.short_changes[position] += change + i64::from(other.recent_changes[position]);
        }
        self.count_short_runs(other.short_runs);
        for (position, sum) in other.rest.iter().enumerate() {
            self.rest_at(position).merge(sum);
        }
    }

    /// The unscaled sums, each `copies` times over. Without `copies`, none is known.
    pub fn totals(&self, program: &Executable, copies: Option<u64>) -> Vec<ArraySums> {
        let (mut arrays, runs) = (Vec::new(), Rational::from(self.runs_from_initial));
        for (index, &(span, scale)) in program.arrays.iter().enumerate() {
            let initial = &program.code.bounded.arrays[index].initial;
            let factor = copies.zip(Rational::from_f64(scale));
            let factor = factor.map(|(copies, scale)| Rational::from(copies) / scale);
            let total = |offset: usize| {
                let position = span.first + offset;
                let recent = i64::from(self.recent_changes[position]);
                let mut total = Rational::from(self.short_changes[position] + recent);
                let initial = initial[offset.min(initial.len() - 1)].to_f64();
                if self.runs_from_initial > 0 && initial != 0.0 {
                    total = total + Rational::from_f64(initial)? * &runs;
                }
                if let Some(rest) = self.rest.get(position) {
                    total = total + rest.total()?;
                }
                factor.as_ref().map(|factor| if factor.is_one() { total } else { total * factor })
            };
            let name = program.names.arrays[index].0.clone();
            arrays.push(ArraySums { name, sums: (0..span.length).map(total).collect_vec() });
        }
        arrays
    }

    #[inline]
    fn count_short_runs(&mut self, runs: u64) {
        self.short_runs += runs;
        if self.short_runs >= MOST_SHORT_RUNS {
            for position in 0..self.short_changes.len() {
                let change = std::mem::take(&mut self.short_changes[position]);
                self.rest_at(position).add_whole(change);
            }
            self.short_runs = 0;
        }
    }

    fn rest_at(&mut self, position: usize) -> &mut ExactSum {
        if self.rest.is_empty() {
            self.rest = vec![ExactSum::new(); self.short_changes.len()];
        }
        &mut self.rest[position]
    }
}
