//! One *engine*, or method of analysis, lists the states of a program one by one, and may not be
//! able to list them all. This is the interface through which other engines bound the rest for it.
//!
//! The *frontier* is the set of states that runs reach but whose successors are not listed. An
//! answer is only as narrow as the bounds on the runs that go on from there.

use super::Quantity;
use crate::algebra::{Interval, Polynomial, Rational, Symbol};
use crate::checked::{ArrayId, Location};

/// In [`FrontierBounds::formulas`], the symbols from this one on stand for the entries of all arrays
/// in turn.
pub const FIRST_ENTRY: Symbol = 1 << 28;

/// What other engines know about the runs that reach the frontier. The methods may be slow, so
/// they are called only if listing is not enough.
///
/// A *counter* is a variable that only adds a fixed multiple of itself to the final value.
pub trait FrontierBounds {
    /// Whether runs are shown almost surely not to fail.
    fn never_fails(&self) -> bool;

    /// Whether runs are shown almost surely to end.
    fn surely_ends(&self) -> bool;

    /// Bounds for the runs from `state` at `location`, which is the head of a loop or the step
    /// after its guard.
    fn bounds_from(&self, location: Location, state: &LoopHeadState) -> FutureBounds;

    /// For `mean(steps)`: an upper bound on what any set of runs adds to the mean, if the
    /// probability of that set is at most `share`.
    fn steps_of_share(&self, _share: &Rational) -> Option<Rational> {
        None
    }

    /// Bounds on one side of [`FutureBounds::value`] for all states at a location at once, as sets
    /// of polynomials in the variables and entries. At any state that runs reach, some member of each set is a
    /// bound. Unless the question is `mean(steps)`, the polynomials include what the counters hold,
    /// and runs must almost surely end.
    fn formulas(&self, _location: Location, _is_upper: bool) -> Vec<Vec<Polynomial<Rational>>> {
        Vec::new()
    }

    /// Makes a slow search, if there is one, after which the other methods may give closer bounds.
    /// Returns what the search has shown about the answer itself.
    fn search_for_bounds(&self) -> Option<Quantity> {
        None
    }
}

/// Stands for the other engines where they have no bounds to give.
pub struct Unaided<'a> {
    /// As [`FrontierBounds::never_fails`].
    pub never_fails: &'a dyn Fn() -> bool,
}

impl Unaided<'_> {
    /// Knows nothing at all.
    pub const WHOLLY: Self = Self { never_fails: &|| false };
}

impl FrontierBounds for Unaided<'_> {
    fn never_fails(&self) -> bool {
        (self.never_fails)()
    }

    fn surely_ends(&self) -> bool {
        false
    }

    fn bounds_from(&self, _: Location, _: &LoopHeadState) -> FutureBounds {
        FutureBounds::UNKNOWN
    }
}

/// A state at the head of a loop, which runs reach with positive probability.
pub struct LoopHeadState<'a> {
    /// The variables that are known. Some run gets here with all these values.
    pub values: &'a [(Symbol, Rational)],
    /// What the counters add to the final value. The values of those are not known.
    pub counted: &'a Polynomial<Rational>,
    /// An entry of an array, if it is rational. One that nothing reads again may be given as 0.
    pub entry: &'a dyn Fn(ArrayId, usize) -> Option<Rational>,
}

impl LoopHeadState<'_> {
    /// The value of a polynomial, if it reads only known variables.
    pub fn evaluate(&self, polynomial: &Polynomial<Rational>) -> Option<Rational> {
        let value = |symbol| Some(&self.values.iter().find(|(known, _)| *known == symbol)?.1);
        let is_known = polynomial.symbols().into_iter().all(|symbol| value(symbol).is_some());
        is_known.then(|| polynomial.evaluate(|symbol| value(symbol).expect("it is known")))
    }
}

/// Bounds for the runs from one state.
#[derive(Clone, Debug)]
pub struct FutureBounds {
    /// Encloses the probability of ending.
    pub ending: Interval,
    /// Encloses the mean of the final value less what its counters hold now, where a run that never
    /// ends has the value 0. For `mean(steps)`, it encloses the mean of the steps to come. A finite
    /// end also says that the part of the value on that side of 0 has a finite mean.
    pub value: Interval,
}

impl FutureBounds {
    /// Bounds that say nothing.
    pub const UNKNOWN: Self = Self { ending: Interval::ALL, value: Interval::ALL };

    /// Whether bounds from different sources leave no value.
    pub fn is_crossed(&self) -> bool {
        let is_crossed =
            |range: &Interval| range.low().zip(range.high()).is_some_and(|(low, high)| low > high);
        is_crossed(&self.ending) || is_crossed(&self.value)
    }
}
