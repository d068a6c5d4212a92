//! What one source says about a loop's `T`, and whether two sources can both be right.

use std::fmt;

use num_traits::{One, Zero};

use crate::campaign::Checked;
use crate::reference::{Number, chain::Solution};

/// The classes, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Class {
    Past,
    Null,
    NotAst,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Time {
    Finite(Number),
    Infinite,
}

/// Each field is a closed range that holds the truth.
#[derive(Clone, Debug, PartialEq)]
pub struct Knowledge {
    pub class: [Class; 2],
    pub probability: [Number; 2],
    pub steps: [Time; 2],
}

impl Knowledge {
    pub fn nothing() -> Self {
        Self {
            class: [Class::Past, Class::NotAst],
            probability: [Number::zero(), Number::one()],
            steps: [Time::Finite(Number::zero()), Time::Infinite],
        }
    }

    pub fn of_class(class: Class) -> Self {
        Self { class: [class; 2], ..Self::nothing() }
    }

    pub fn exact(solution: Solution) -> Self {
        let steps = solution.expected_steps.map_or(Time::Infinite, Time::Finite);
        let probability = solution.termination_probability;
        Self {
            probability: [probability.clone(), probability],
            steps: [steps.clone(), steps],
            ..Self::nothing()
        }
    }

    /// The knowledge of a loop that begins as each of `cases` with its probability, after `delay`
    /// iterations.
    pub fn mixed(cases: &[(Self, Number)], delay: &Number) -> Self {
        let mean_steps = |end: usize| {
            let add = |sum, (case, mass): &(Self, Number)| match &case.steps[end] {
                Time::Finite(steps) => Some(sum + steps * mass),
                Time::Infinite => None,
            };
            cases.iter().try_fold(delay.clone(), add).map_or(Time::Infinite, Time::Finite)
        };
        Self {
            class: [0, 1].map(|end| {
                cases.iter().fold(Class::Past, |worst, (case, _)| worst.max(case.class[end]))
            }),
            probability: [0, 1]
                .map(|end| cases.iter().map(|(case, mass)| &case.probability[end] * mass).sum()),
            steps: [0, 1].map(mean_steps),
        }
    }

    /// What this says of a loop whose runs each end no later.
    pub fn for_earlier_end(self) -> Self {
        let mut known = Self::nothing();
        known.class[1] = self.class[1];
        [known.probability[0], _] = self.probability;
        [_, known.steps[1]] = self.steps;
        known
    }

    pub fn is_classified(&self) -> bool {
        self.class[0] == self.class[1]
    }

    /// Adds what `source` says, unless no loop could satisfy both.
    pub fn learn(&mut self, source: impl fmt::Display, other: &Self) -> Checked {
        fn meet<T: Ord + Clone>(a: &[T; 2], b: &[T; 2]) -> [T; 2] {
            [(&a[0]).max(&b[0]).clone(), (&a[1]).min(&b[1]).clone()]
        }
        let both = Self {
            class: meet(&self.class, &other.class),
            probability: meet(&self.probability, &other.probability),
            steps: meet(&self.steps, &other.steps),
        };
        let is_possible =
            [Class::Past, Class::Null, Class::NotAst].iter().any(|class| both.allows(*class));
        ensure!(is_possible, "known:    {self}\nbut also: {other}\nby {source}");
        *self = both;
        Ok(())
    }

    fn allows(&self, class: Class) -> bool {
        let Self { class: [best, worst], probability: [least, most], steps: [fewest, longest] } =
            self;
        let fits = match class {
            Class::Past => most.is_one() && *fewest < Time::Infinite,
            Class::Null => most.is_one() && *longest == Time::Infinite,
            Class::NotAst => !least.is_one() && *longest == Time::Infinite,
        };
        fits && (best..=worst).contains(&&class) && least <= most && fewest <= longest
    }
}

impl fmt::Display for Knowledge {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [least, most] = &self.probability;
        let [fewest, longest] = self.steps.each_ref().map(|time| match time {
            Time::Finite(steps) => steps.to_string(),
            Time::Infinite => "inf".to_owned(),
        });
        write!(
            formatter,
            "class in {:?}, P(T < inf) in [{least}, {most}], E[T] in [{fewest}, {longest}]",
            self.class
        )
    }
}
