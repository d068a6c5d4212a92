//! Reads the argument of `--sweep`, such as `n=1..=200` or `p=0.1..=0.9:0.05`. The values are exact,
//! so that a step of 0.05 does reach 0.9.

use std::str::FromStr;

use prob_loop::Rational;

/// Each value takes an analysis of its own, so more than this is most likely a slip.
const MOST_VALUES: i64 = 10_000;
const FORM: &str = "expected NAME=FIRST..=LAST or NAME=FIRST..=LAST:STEP, such as n=1..=200";

/// A parameter, and the rising values that it takes. There is at least one.
#[derive(Clone)]
pub struct SweepRange {
    pub name: String,
    pub values: Vec<Rational>,
}

impl FromStr for SweepRange {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (start, rest) = text.split_once("..").ok_or(FORM)?;
        let (name, first) = start.split_once('=').ok_or(FORM)?;
        let (end, step) =
            rest.split_once(':').map_or((rest, None), |(end, step)| (end, Some(step)));
        let (last, is_inclusive) = end.strip_prefix('=').map_or((end, false), |last| (last, true));
        if name.trim().is_empty() || last.starts_with('.') {
            return Err(FORM.to_owned());
        }
        let (first, last) = (number("first value", first)?, number("last value", last)?);
        let step = match step {
            Some(step) => number("step", step)?,
            None if first.is_integer() && last.is_integer() => Rational::ONE,
            None => return Err("a range of fractions needs a step, as in p=0.1..=0.9:0.05".into()),
        };
        if !step.is_positive() {
            return Err("the step must be above 0".to_owned());
        }
        let steps = (last - &first) / &step;
        let count = if is_inclusive { steps.floor() + Rational::ONE } else { steps.ceil() };
        if !count.is_positive() {
            return Err("the range is empty: its values rise from the first to the last".to_owned());
        }
        let Some(count) = count.to_i64().filter(|&count| count <= MOST_VALUES) else {
            let count = count.significant(15, Rational::nearest);
            return Err(format!(
                "the range has {count} values, and the most is {MOST_VALUES}: give a larger `:STEP`"
            ));
        };
        let values = (0..count).map(|index| &first + &step * Rational::from(index)).collect();
        Ok(Self { name: name.trim().to_owned(), values })
    }
}

fn number(role: &str, text: &str) -> Result<Rational, String> {
    if text.trim().is_empty() {
        return Err(format!("the {role} is missing: {FORM}"));
    }
    text.parse().map_err(|error| format!("the {role} is `{text}`: {error}"))
}
