//! Certified bounds for the runs that leave the listed states.

use super::certified::{findings, subject};
use crate::algebra::{Contact, Floor, Interval, Polynomial, Rational};
use crate::analysis::answers::Verdict;
use crate::analysis::chain::{Beyond, Head, Rest};
use crate::analysis::synthesis::{Remainder, remainder};
use crate::model::{Location, Observation, Program, Question};

pub struct Remainders {
    value: Option<Remainder>,
    ending: Option<Remainder>,
}

impl Remainders {
    /// The bounds that matter to `question`, if any is found.
    pub fn find(
        program: &Program,
        question: &Question,
        verdict: &Verdict,
        budget: u64,
    ) -> Option<Self> {
        let known = findings(verdict);
        let search = |observed: Option<&Observation>| {
            Some(remainder(program, observed, &known, budget)).filter(|found| !found.is_empty())
        };
        let one = || Observation {
            program: program.clone(),
            from: program.end(),
            value: Polynomial::one(),
        };
        let (value, ending) = match question {
            Question::MeanSteps | Question::Mean(_) if known.ast == Some(true) => {
                (search(subject(question, &known)?), None)
            }
            Question::Mean(_) | Question::Probability(_) if known.ast != Some(true) => {
                (None, search(Some(&one())))
            }
            _ => return None,
        };
        (value.is_some() || ending.is_some()).then_some(Self { value, ending })
    }
}

impl Beyond for Remainders {
    fn never_fails(&self) -> bool {
        true
    }

    fn surely_ends(&self) -> bool {
        false
    }

    /// A variable that is not listed is a counter or does not matter, so it may as well be 0. The
    /// bounds hold on all of a certificate's invariant, whether or not a run gets there.
    fn rest(&self, location: Location, head: &Head) -> Rest {
        let mut state =
            vec![Rational::ZERO; head.values.iter().map(|own| own.0 + 1).max().unwrap_or(0)];
        head.values.iter().for_each(|(symbol, value)| state[*symbol] = value.clone());
        let at_least = |end: Option<Rational>| {
            end.map_or(Interval::ALL, |end| Interval::above(Floor::at(end, Contact::Closed)))
        };
        let range = |bounds: &Option<Remainder>| {
            let [lower, upper] =
                bounds.as_ref().map_or([None, None], |own| own.at(location, &state));
            at_least(lower).meet(&-&at_least(upper.map(|end| -end)))
        };
        Rest { ending: range(&self.ending), value: range(&self.value) }
    }
}
