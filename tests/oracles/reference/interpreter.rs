//! Runs a loop on exact fractions, along all its runs or along one.

use std::collections::BTreeMap;

use num_traits::{One, Zero};

use super::Number;
use super::draws::{Infinite, Weighted, law};
use super::tree::{Assignment, Comparison, Expr, Program};

pub type State = BTreeMap<char, Number>;
pub type Distribution = BTreeMap<State, Number>;

/// Enumeration gives up beyond this many states, or this many bits in a value.
const MAX_STATES: usize = 130;
const MAX_BITS: u64 = 1200;
/// One run is cheap to follow, and an early jump can look like a broken bound for long.
const MAX_BITS_ON_A_PATH: u64 = 8192;

impl Expr {
    /// The value of an expression without draws.
    pub fn value(&self, state: &State) -> Number {
        match self {
            Self::Number(value) => value.clone(),
            Self::Name(name) => state[name].clone(),
            Self::Binary(a, operator, b) => apply(&a.value(state), *operator, &b.value(state)),
            Self::Power(base, exponent) => base.value(state).pow(*exponent),
            Self::Draw(..) => panic!("`{self}` has no single value"),
        }
    }

    pub fn has_draw(&self) -> bool {
        self.nodes().iter().any(|node| matches!(node, Self::Draw(..)))
    }

    pub fn law(&self, state: &State, infinite: Infinite) -> Option<Weighted<Number>> {
        match self {
            Self::Draw(name, arguments) => {
                law(name, &arguments.iter().map(|e| e.value(state)).collect::<Vec<_>>(), infinite)
            }
            Self::Binary(left, operator, right) if self.has_draw() => {
                let (left, right) = (left.law(state, infinite)?, right.law(state, infinite)?);
                let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
                Some(pairs.map(|((a, p), (b, q))| (apply(a, *operator, b), p * q)).collect())
            }
            Self::Power(base, exponent) => {
                let base = base.law(state, infinite)?.into_iter();
                Some(base.map(|(value, weight)| (value.pow(*exponent), weight)).collect())
            }
            _ => Some(vec![(self.value(state), Number::one())]),
        }
    }
}

fn apply(left: &Number, operator: char, right: &Number) -> Number {
    match operator {
        '+' => left + right,
        '-' => left - right,
        '*' => left * right,
        _ => left / right,
    }
}

impl Assignment {
    /// The probability of every branch, the last included.
    pub fn chances(&self, state: &State) -> Vec<Number> {
        let mut chances: Vec<Number> = self.probabilities.iter().map(|p| p.value(state)).collect();
        chances.push(Number::one() - chances.iter().sum::<Number>());
        chances
    }

    fn possible_branches(&self, state: &State) -> Weighted<&Expr> {
        self.branches.iter().zip(self.chances(state)).filter(|(_, p)| !p.is_zero()).collect()
    }
}

impl Comparison {
    fn holds(&self, state: &State) -> bool {
        let order = self.left.value(state).cmp(&self.right.value(state));
        match self.relation {
            ">" => order.is_gt(),
            ">=" => order.is_ge(),
            "<" => order.is_lt(),
            "<=" => order.is_le(),
            _ => order.is_ne(),
        }
    }
}

pub fn certain(state: State) -> Distribution {
    Distribution::from([(state, Number::one())])
}

/// The distribution after `assignments`, unless it is too large or has no stand-in.
pub fn run(
    assignments: &[Assignment],
    before: Distribution,
    infinite: Infinite,
) -> Option<Distribution> {
    assignments.iter().try_fold(before, |before, assignment| {
        let mut after = Distribution::new();
        for (state, mass) in before {
            for (branch, chance) in assignment.possible_branches(&state) {
                for (value, weight) in branch.law(&state, infinite)? {
                    let mut next = state.clone();
                    next.insert(assignment.target, short(value, MAX_BITS)?);
                    *after.entry(next).or_default() += &mass * &chance * weight;
                }
            }
            if after.len() > MAX_STATES {
                return None;
            }
        }
        Some(after)
    })
}

/// Runs `assignments` along one outcome, which the numbers from `choose` select.
pub fn follow(
    assignments: &[Assignment],
    state: &mut State,
    mut choose: impl FnMut() -> usize,
) -> Option<()> {
    for assignment in assignments {
        let branches = assignment.possible_branches(state);
        let mut values = branches[choose() % branches.len()].0.law(state, Infinite::Points)?;
        let (value, _) = values.swap_remove(choose() % values.len());
        state.insert(assignment.target, short(value, MAX_BITS_ON_A_PATH)?);
    }
    Some(())
}

fn short(value: Number, limit: u64) -> Option<Number> {
    (value.numer().bits() + value.denom().bits() <= limit).then_some(value)
}

impl Program {
    pub fn goes_on(&self, state: &State) -> bool {
        self.guard.iter().all(|part| part.holds(state))
    }

    pub fn starts(&self, infinite: Infinite) -> Option<Distribution> {
        run(&self.start, certain(State::new()), infinite)
    }

    /// Whether the guard holds at one of the start's sample points.
    pub fn is_entered(&self) -> bool {
        self.starts(Infinite::Points)
            .is_some_and(|starts| starts.keys().any(|state| self.goes_on(state)))
    }

    /// The exact distribution after one iteration from `state`.
    pub fn successors(&self, state: &State) -> Option<Distribution> {
        run(&self.body, certain(state.clone()), Infinite::Refuse)
    }

    /// For n = 0, 1, …, the states of the runs with `T > n`, for as long as they can be listed.
    pub fn survivors(&self) -> impl Iterator<Item = Distribution> {
        let infinite = Infinite::Refuse;
        let alive = |mut states: Distribution| {
            states.retain(|state, _| self.goes_on(state));
            states
        };
        let next =
            move |states: &Distribution| run(&self.body, states.clone(), infinite).map(alive);
        std::iter::successors(self.starts(infinite).map(alive), next)
    }
}
