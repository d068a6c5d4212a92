//! The ways that a run can take from one cut to the next, as a tree of tests and choices.
//!
//! All its values are polynomials in the variables at the first cut, in one draw, and in *defined*
//! symbols, which stand for the operations that are not polynomials.

use super::graph::Poly;
use prob_loop_model::algebra::{Interval, Rational, Symbol};
use prob_loop_model::checked::{Elementary, Location, Relation};
use prob_loop_model::collections::SortedMap;

/// What a defined symbol is, as a function of a polynomial in the earlier symbols.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Definition {
    /// The polynomial itself. Its powers then need not be multiplied out.
    Same,
    Floor,
    Reciprocal,
    Elementary(Elementary),
}

impl Definition {
    /// The values for those `arguments` that are in the domain.
    pub fn image(self, arguments: &Interval) -> Interval {
        match self {
            Self::Same => arguments.clone(),
            Self::Floor => {
                let floor = |end: Option<Rational>| end.map(|end| end.floor());
                Interval::closed(floor(arguments.low()), floor(arguments.high()))
            }
            Self::Reciprocal => arguments.reciprocal(),
            Self::Elementary(function) => function.image(arguments),
        }
    }
}

/// A node of a tree, with the indices of its children. `V` is a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Fork<V = Poly> {
    /// The first child is taken if the relation holds.
    Test(V, Relation, [usize; 2]),
    /// Each child with its probability.
    Choice(Vec<(V, usize)>),
    /// The index of a leaf.
    Leaf(usize),
}

/// The value of each variable. One that is missing is 0.
pub type Values = SortedMap<Symbol, Poly>;

/// How a way through a tree ends.
pub enum Exit {
    /// At a cut, with the values of its pivots and counters.
    Cut(Location, Values),
    /// At a draw with infinitely many values, of which those that the tree lacks are taken. The weight
    /// of this way is at least the square root of their probability.
    Tail(Location, Values),
    /// With this payoff.
    End(Poly),
    Failure,
    /// No run takes this way.
    Impossible,
}

#[derive(Default)]
pub struct Tree {
    /// Those of the symbols after the draw's.
    pub definitions: Vec<(Definition, Poly)>,
    /// The last is the root.
    pub forks: Vec<Fork>,
    pub exits: Vec<Exit>,
}
