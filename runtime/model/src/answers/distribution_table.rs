//! Prints a distribution as a table with bars. Where the values are too many for a screen or a
//! picture, neighbours share a row.

use std::fmt;
use std::ops::Range;

use super::ValueDistribution;
use crate::algebra::{Rational, Round};

const MOST_ROWS: usize = 40;
/// The longest bar, in characters.
const BAR: usize = 40;
/// The bars that end within a character, by eighths.
const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
/// The significant digits of a probability.
const DIGITS: usize = 4;
/// A value that is longer than this as a fraction is rounded.
const LONGEST_VALUE: usize = 40;
/// A *tail* is the values at one end that together have one part in this many of the probability.
const TAIL_PARTS: i64 = 1_000;

/// The values from `first` to `last`, whose probability lies between `lower` and `upper`.
pub struct ValueRange {
    /// The least value.
    pub first: Rational,
    /// The greatest value.
    pub last: Rational,
    /// The lower end of the probability.
    pub lower: Rational,
    /// The upper end of the probability.
    pub upper: Rational,
}

/// All values of a distribution, in a few rows.
pub struct GroupedValues {
    /// The rows, in rising order.
    pub rows: Vec<ValueRange>,
    /// The indices of the rows that are not tails.
    pub middle: Range<usize>,
    /// The width that those rows share, if any. They begin at its multiples, counted from the least value.
    pub width: Option<Rational>,
}

#[doc(hidden)]
impl ValueDistribution {
    /// One row for each value, or if those are more than `most`, about that many rows.
    pub fn grouped(&self, most: usize) -> GroupedValues {
        let count = self.values.len();
        let mut below = vec![Rational::ZERO];
        for (index, entry) in self.values.iter().enumerate() {
            below.push(&below[index] + &entry.lower);
        }
        let (total, mut start, mut end) = (&below[count], 0, count);
        if count > most {
            let tail = total / Rational::from(TAIL_PARTS);
            while start + 1 < end && below[start + 1] < tail {
                start += 1;
            }
            let before_tail = total - &tail;
            while start + 1 < end && below[end - 1] > before_tail {
                end -= 1;
            }
        }
        let (mut cuts, mut width) = (Vec::from_iter(start..=end), None);
        if end - start > most {
            let (even, common) = self.even_cuts(start..end, most);
            // Behind a long tail, one row of an even width would hide most of the distribution.
            let is_crowded = Rational::from(2) * (&below[even[1]] - &below[start]) > *total;
            if is_crowded && even[1] > start + 1 {
                cuts = doubling_cuts(start..end);
            } else {
                (cuts, width) = (even, Some(common));
            }
        }
        let first_row = usize::from(cuts[0] > 0);
        let middle = first_row..first_row + cuts.len() - 1;
        cuts.insert(0, 0);
        cuts.push(count);
        cuts.dedup();
        let mut rows = Vec::new();
        for pair in cuts.windows(2) {
            rows.push(self.range(pair[0]..pair[1], &below[pair[1]] - &below[pair[0]], total));
        }
        GroupedValues { rows, middle, width }
    }

    /// The indices at which the ranges of one width that cover `indices` begin and end, and that
    /// width. It is a round multiple of the least gap, so that evenly spaced values fill all alike.
    fn even_cuts(&self, indices: Range<usize>, most: usize) -> (Vec<usize>, Rational) {
        let value = |index: usize| &self.values[index].value;
        let span = value(indices.end - 1) - value(indices.start);
        let mut gap = span.clone();
        for index in indices.start + 1..indices.end {
            gap = gap.min(value(index) - value(index - 1));
        }
        let least = span / Rational::from(most as u64 - 1);
        let unit = Rational::power_of_ten((&least / &gap).decimal_exponent()) * gap;
        let mut width = unit.clone();
        for factor in [2, 5, 10] {
            if width < least {
                width = &unit * Rational::from(factor);
            }
        }
        let (mut cuts, mut limit) = (Vec::new(), value(0).clone());
        let mut index = 0;
        while index < self.values.len() {
            if *value(index) >= limit {
                if index >= indices.end {
                    break;
                } else if index <= indices.start {
                    cuts.clear();
                }
                cuts.push(index);
                limit = (((value(index) - value(0)) / &width).floor() + Rational::ONE) * &width
                    + value(0);
            }
            index += 1;
        }
        cuts.push(index);
        (cuts, width)
    }

    /// `lower` is the sum of the lower ends of these values, and `total` that of all values.
    fn range(&self, indices: Range<usize>, lower: Rational, total: &Rational) -> ValueRange {
        let entries = &self.values[indices];
        let (first, last) = (entries[0].value.clone(), entries[entries.len() - 1].value.clone());
        let mut upper = entries[0].upper.clone();
        if entries.len() > 1 {
            // Values that are not listed may lie between those that are.
            upper = upper + &self.rest;
            for entry in &entries[1..] {
                upper = upper + &entry.upper;
            }
            upper = upper.min(Rational::ONE - total + &lower);
        }
        ValueRange { first, last, lower, upper }
    }
}

/// Cuts after 1, 2, 3, 4, 6, 8, 12, 16 and so on values.
fn doubling_cuts(indices: Range<usize>) -> Vec<usize> {
    let (mut cuts, mut taken) = (vec![indices.start], 1_usize);
    while taken < indices.len() {
        cuts.push(indices.start + taken);
        taken += 1 << taken.ilog2().saturating_sub(1);
    }
    cuts.push(indices.end);
    cuts
}

impl ValueRange {
    /// Its value, or its first and last ones.
    pub fn label(&self) -> String {
        let text = |value: &Rational| {
            let decimal = value.significant(12, Rational::nearest);
            match value.to_string() {
                _ if decimal.parse().as_ref() == Ok(value) => decimal,
                fraction if fraction.len() <= LONGEST_VALUE => fraction,
                _ => format!("about {decimal}"),
            }
        };
        match self.first == self.last {
            true => text(&self.first),
            false => format!("{} to {}", text(&self.first), text(&self.last)),
        }
    }

    /// One decimal if both ends round to it, and otherwise both ends, rounded outwards.
    fn probability(&self, decimal: &dyn Fn(&Rational, Round) -> String) -> String {
        let nearest = decimal(&self.lower, Rational::nearest);
        if nearest == decimal(&self.upper, Rational::nearest) {
            return nearest;
        }
        let (lower, upper) = (&self.lower, &self.upper);
        format!("[{}, {}]", decimal(lower, Rational::floor), decimal(upper, Rational::ceil))
    }

    /// A bar that is solid up to the lower end, and shaded up to the upper one.
    fn bar(&self, longest: &Rational) -> String {
        let eighths =
            |end: &Rational| ((end / longest).to_f64() * (8 * BAR) as f64).round() as usize;
        let (solid, all) = (eighths(&self.lower), eighths(&self.upper));
        let shaded = (all / 8).saturating_sub(solid.div_ceil(8));
        "█".repeat(solid / 8) + EIGHTHS[solid % 8] + &"░".repeat(shaded)
    }
}

/// Prints a table with bars, in which neighbouring values share a row if there are more than 40.
///
/// A probability has four significant digits, or the places that a precision sets. Where its ends
/// differ in those digits, both print, rounded outwards.
impl fmt::Display for ValueDistribution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = formatter.precision();
        let decimal = |value: &Rational, round| match places {
            Some(places) => format!("{:.places$}", value.to_places(places, round)),
            None => value.significant(DIGITS, round),
        };
        let rows = self.grouped(MOST_ROWS).rows;
        let mut longest = &Rational::ZERO;
        for row in &rows {
            longest = longest.max(&row.upper);
        }
        let mut lines = vec![["value".to_owned(), "probability".to_owned(), String::new()]];
        for row in &rows {
            let bar = if longest.is_zero() { String::new() } else { row.bar(longest) };
            lines.push([row.label(), row.probability(&decimal), bar]);
        }
        if self.rest.is_positive() {
            let label = if rows.is_empty() { "any" } else { "other" };
            let bound = format!("at most {}", decimal(&self.rest, Rational::ceil));
            lines.push([label.to_owned(), bound, String::new()]);
        }
        let (mut left, mut middle) = (0, 0);
        for [label, probability, _] in &lines {
            (left, middle) = (left.max(label.len()), middle.max(probability.len()));
        }
        for (index, [label, probability, bar]) in lines.iter().enumerate() {
            let line = format!("{label:>left$}  {probability:<middle$}  {bar}");
            write!(formatter, "{}{}", if index == 0 { "" } else { "\n" }, line.trim_end())?;
        }
        Ok(())
    }
}
