//! What the second interpreter shows of the answer to a question, and whether an answer fits that.

use prob_loop::{Quantity, ValueDistribution};

use crate::campaign::Checked;

/// The rounding of the second interpreter.
pub const SLACK: f64 = 1e-9;

/// Some questions, each with what is known of its answer.
pub type Expected = Vec<(String, Truth)>;

#[derive(Clone, Debug, PartialEq)]
pub enum Truth {
    Within([f64; 2]),
    /// The program or the question can fail, so there is no answer.
    CanFail,
    /// There is no answer, and not even a probability may have a finite end.
    Undefined,
    /// The answer is a distribution.
    Table {
        sample: Sample,
        /// The probabilities are among the runs of the sample, and not among all.
        is_conditional: bool,
    },
}

impl Truth {
    pub fn check(&self, question: &str, answer: &Quantity) -> Checked {
        let fits = match self {
            Self::Within(truth) => overlaps(ends(answer), *truth),
            Self::CanFail => is_widest(question, answer),
            Self::Undefined => ends(answer) == [f64::NEG_INFINITY, f64::INFINITY],
            Self::Table { .. } => false,
        };
        ensure!(fits, "{question} is {answer}, but the runs show {self:?}");
        Ok(())
    }

    pub fn check_table(&self, question: &str, table: &ValueDistribution) -> Checked {
        let (rows, rest) = (table.values(), table.rest().to_f64());
        let Self::Table { sample, is_conditional } = self else {
            ensure!(rows.is_empty() && rest == 1.0, "{question} is {table:?}, but {self:?}");
            return Ok(());
        };
        ensure!(rows.is_sorted_by(|a, b| a.value < b.value), "{question} is out of order");
        let total = if *is_conditional { sample.mass() + sample.unseen } else { 1.0 };
        let mut others = sample.mass();
        for row in rows {
            let (value, mass) = (row.value.to_f64(), sample.mass_at(row.value.to_f64()));
            let truth = [mass / total, (mass + sample.unseen) / total];
            let found = row.probability();
            ensure!(
                overlaps(ends(&found), truth),
                "{question} gives {value} the probability {found}, but the runs show {truth:?}"
            );
            others -= mass;
        }
        let others = others / total;
        ensure!(others <= rest + SLACK, "{question} has the rest {rest}, but leaves out {others}");
        Ok(())
    }
}

/// The final values of some runs.
#[derive(Clone, Debug, PartialEq)]
pub struct Sample {
    /// The values in rising order, with their probabilities.
    pub values: Vec<(f64, f64)>,
    /// The probability of the other runs that may belong to it.
    pub unseen: f64,
}

impl Sample {
    pub fn new(mut values: Vec<(f64, f64)>, unseen: f64) -> Self {
        values.sort_by(|a, b| a.0.total_cmp(&b.0));
        Self { values, unseen }
    }

    pub fn mass(&self) -> f64 {
        self.total(|_| 1.0)
    }

    /// The sum of `term` over the values, weighted by their probabilities.
    pub fn total(&self, term: impl Fn(f64) -> f64) -> f64 {
        self.values.iter().map(|(value, mass)| term(*value) * mass).sum()
    }

    pub fn largest_size(&self) -> f64 {
        self.values.iter().map(|(value, _)| value.abs()).fold(0.0, f64::max)
    }

    /// Bounds on the least value up to which the probabilities add up to a number within `shares`.
    pub fn quantile(&self, [least, most]: [f64; 2]) -> [f64; 2] {
        [least * (1.0 - SLACK) - self.unseen, most * (1.0 + SLACK)].map(|share| {
            let mut left = share;
            let found = self.values.iter().find(|(_, mass)| (left -= mass, left <= 0.0).1);
            if share <= 0.0 { f64::NEG_INFINITY } else { found.map_or(f64::INFINITY, |run| run.0) }
        })
    }

    fn mass_at(&self, value: f64) -> f64 {
        let reach = 1e-12 * (1.0 + value.abs());
        let first = self.values.partition_point(|run| run.0 < value - reach);
        self.values[first..].iter().take_while(|run| run.0 <= value + reach).map(|run| run.1).sum()
    }
}

pub fn around(value: f64, share: f64) -> [f64; 2] {
    [value - share * (1.0 + value.abs()), value + share * (1.0 + value.abs())]
}

pub fn overlaps([lower, upper]: [f64; 2], [least, most]: [f64; 2]) -> bool {
    let slack = |end: f64| if end.is_finite() { SLACK * (1.0 + end.abs()) } else { 0.0 };
    lower <= upper && lower <= most + slack(most) && least - slack(least) <= upper
}

pub fn ends(quantity: &Quantity) -> [f64; 2] {
    [quantity.lower().to_f64(), quantity.upper().to_f64()]
}

pub fn is_narrow(answer: &Quantity) -> bool {
    let [lower, upper] = ends(answer);
    upper.is_finite() && upper - lower <= 1e-3 * upper.abs()
}

pub fn is_table(question: &str) -> bool {
    question.starts_with("distribution")
}

/// Whether `answer` says nothing about `question`. For a table, it is the share of the runs in it.
pub fn is_widest(question: &str, answer: &Quantity) -> bool {
    let ([lower, upper], is_share) =
        (ends(answer), question.starts_with('p') || is_table(question));
    lower <= 0.0 && upper >= if is_share { 1.0 } else { f64::INFINITY }
}

/// Such as `mean`, or `mean given`.
pub fn kind(question: &str) -> String {
    match question.split_once('(') {
        _ if ["mean(steps)", "probability(steps > 6)"].contains(&question) => question.to_owned(),
        Some((name, rest)) if rest.contains(" given ") => format!("{name} given"),
        parts => parts.map_or(question, |(name, _)| name).to_owned(),
    }
}
