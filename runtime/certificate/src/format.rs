//! The data types of what a certificate holds, which its maker and the checker share. Each *part*
//! of it covers the states with *cells*, which are locations with invariants, and has *arguments*,
//! which each apply one theorem to those cells. None of it is believed until it is checked.

use std::collections::BTreeMap;

use prob_loop_model::algebra::{Polynomial, Rational, Symbol};
use prob_loop_model::checked::Location;

/// The version of the format.
#[cfg(feature = "serde")]
pub const FORMAT: u32 = 1;

/// A polynomial in the parameters, then the variables, then the atoms of an [`Argument`].
pub type Poly = Polynomial<Rational>;

/// A function of the state in some cells. It is 0 in the others.
pub type Witness = BTreeMap<usize, Poly>;

/// Sums of terms. Each is one more fact for those after it, and the last is a false one.
pub type Refutation = Vec<Vec<RefutationTerm>>;

macro_rules! stored {
    ($($item:item)*) => {$(
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        #[cfg_attr(
            feature = "serde",
            derive(serde::Serialize, serde::Deserialize),
            serde(rename_all = "snake_case", deny_unknown_fields)
        )]
        $item
    )*};
}

stored! {
    /// Evidence for claims about one program, which a small checker confirms without any search.
    ///
    /// With the feature `serde` it can be stored, as `docs/internals/certificates.md` describes.
    pub struct Certificate {
        pub(crate) format: Version,
        /// The fingerprint of the program, which only serves to name a mix-up.
        pub(crate) program: String,
        pub(crate) parameters: BTreeMap<String, Number>,
        pub(crate) question: Option<String>,
        pub(crate) parts: Vec<Part>,
    }

    /// One way to cut the program's states into cells, and the arguments that use it.
    pub struct Part {
        /// Whether the program goes on to work out the value that the question asks about.
        pub observes: bool,
        /// Whether each entry of an array is a variable. Otherwise nothing is known of the entries.
        #[cfg_attr(feature = "serde", serde(default, skip_serializing_if = "std::ops::Not::not"))]
        pub scalarised: bool,
        /// Every run starts in the first cell.
        pub cells: Vec<Cell>,
        /// The evidence for the obligations of the cells, in order.
        pub refutations: Vec<Refutation>,
        /// The uses of theorems on these cells.
        pub arguments: Vec<Argument>,
    }

    /// The states at one location that meet some conditions.
    #[derive(Default)]
    pub struct Cell {
        /// The node of the program's graph.
        pub location: Location,
        /// A variable, a modulus, and what the variable exceeds a multiple of that by.
        pub residues: Vec<(Symbol, Number, Number)>,
        /// A variable, and what it equals.
        pub values: Vec<(Symbol, Poly)>,
        /// Inequalities that hold in the cell.
        pub facts: Vec<Inequality>,
        /// Cases, and for each case every path to the next cells, depth first.
        pub plan: Vec<PathMove>,
    }

    /// `value > 0`, or `value >= 0`.
    pub struct Inequality {
        /// What is compared with 0.
        pub value: Poly,
        /// Whether 0 itself is excluded.
        pub strict: bool,
    }

    /// What to do at one place of a path.
    #[cfg_attr(feature = "serde", serde(rename = "Move"))]
    pub enum PathMove {
        /// Two cases: it holds, and it does not.
        Split(Inequality),
        /// A case for each remainder of a whole variable.
        Residues(Symbol, u32),
        /// No state gets here.
        Absurd,
        /// Do the action. A choice takes every arm, and a draw becomes a symbol.
        Next,
        /// The condition of the branch holds.
        Then,
        /// It does not.
        Otherwise,
        /// A path for each value of the draw.
        Values,
        /// A path for each stretch of a uniform draw between these points.
        Parts(Vec<Poly>),
        /// The state is in this cell.
        Land(usize),
        /// The run ends. In a route it may instead be out of its loop for good.
        Finish,
        /// In a route: only this arm of the choice.
        Pick(usize),
        /// In a route: only this value of a discrete draw.
        Exactly(Poly),
        /// In a route: only these values of a continuous draw.
        Within(Number, Number),
        /// In a route: the state is in this cell, and the witness is above 0.
        Arrive(usize),
    }

    /// A positive number, times a square, times some of the facts.
    #[cfg_attr(feature = "serde", serde(rename = "Term"))]
    pub struct RefutationTerm(pub Number, pub Option<Poly>, pub Vec<usize>);

    /// A function that no polynomial gives.
    pub enum Atom {
        /// One over a value that is shown to be above 0 wherever that matters.
        Reciprocal(Poly),
        /// A positive number to a power.
        Power(Number, Poly),
        /// A value, rounded down.
        Floor(Poly),
    }

    /// One use of a theorem.
    pub struct Argument {
        /// What the symbols after the variables stand for.
        pub atoms: Vec<Atom>,
        /// A positive function of the parameters, which stands for "bounded".
        pub ceiling: Poly,
        /// The theorem, with its witnesses.
        pub theorem: Theorem,
        /// The evidence for the obligations of the theorem, in order.
        pub refutations: Vec<Refutation>,
    }

    /// A theorem of `docs/internals/certificates.md`, with what is needed to apply it.
    pub enum Theorem {
        /// A mean is bounded by a formula.
        Bound(MeanBound),
        /// The witness falls by 1 a step, except in cells that have a way out.
        Past {
            /// The ways out.
            escapes: Vec<Route>,
            /// The ranking supermartingale.
            witness: Witness,
        },
        /// Round by round, transitions are shown to be taken only finitely often.
        Ast(Vec<Round>),
        /// The witness does not fall on average.
        NotPast {
            /// The submartingale.
            witness: Witness,
            /// A lower bound on the mean time that remains.
            afterwards: Witness,
            /// Routes to a state in which the witness is above 0.
            reach: Vec<Route>,
        },
        /// The witness rises faster than its noise can bring it back.
        NotAst {
            /// The submartingale.
            witness: Witness,
            /// A positive function of the parameters, which is added to the witness.
            shift: Poly,
            /// The greatest share of the shifted witness that one transition may lose.
            fall: Number,
            /// Routes to a state in which the witness is above 0.
            reach: Vec<Route>,
        },
    }

    /// A bound on the mean of the steps, or of the observed value if the part has one.
    #[cfg_attr(feature = "serde", serde(rename = "Bound"))]
    pub struct MeanBound {
        /// Whether the formula is an upper bound, and not a lower one.
        pub upper: bool,
        /// The bound is the greatest of these functions of the parameters.
        pub formula: Vec<Poly>,
        /// A bound on what is still to come, as a function of the state.
        pub witness: Witness,
        /// What pays for the witness's noise. Without it, the witness is never negative.
        pub noise: Option<Witness>,
    }

    /// One component of a lexicographic proof of AST.
    pub enum Round {
        /// A way out of the loop from one cell.
        Escape(Route),
        /// A witness that is never negative and does not rise on average.
        Settle(Witness),
        /// A witness whose logarithm does not rise on average.
        SettleLogarithm(Witness),
    }

    /// Paths of positive probability from every state of a cell.
    pub struct Route {
        /// The cell in which the route starts.
        pub cell: usize,
        /// Falls by 1 on each path that comes back to the cell.
        pub rank: Poly,
        /// The tree of paths, depth first.
        pub moves: Vec<PathMove>,
    }
}

/// A fraction that is stored with a limit on its digits.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Number(pub Rational);

/// Stored as [`FORMAT`]. Nothing else is read, so that another format is refused for that reason.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Version;

impl Certificate {
    /// The parameters that had values when it was made.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, Rational)> {
        self.parameters.iter().map(|(name, value)| (name.as_str(), value.0.clone()))
    }

    /// The question that it answers, unless it is about termination alone.
    pub fn question(&self) -> Option<&str> {
        self.question.as_deref()
    }
}

impl Atom {
    /// The argument of the function.
    pub fn operand(&self) -> &Poly {
        let (Self::Reciprocal(value) | Self::Power(_, value) | Self::Floor(value)) = self;
        value
    }
}

impl Inequality {
    /// `value > 0`.
    pub fn positive(value: Poly) -> Self {
        Self { value, strict: true }
    }

    /// `value >= 0`.
    pub fn non_negative(value: Poly) -> Self {
        Self { value, strict: false }
    }

    /// The two halves of `value == 0`.
    pub fn zero(value: Poly) -> [Self; 2] {
        [Self::non_negative(-&value), Self::non_negative(value)]
    }

    /// The inequality that holds exactly where this one does not.
    pub fn negated(&self) -> Self {
        Self { value: -&self.value, strict: !self.strict }
    }

    /// Whether the inequality holds, if its value is a number.
    pub fn truth(&self) -> Option<bool> {
        let number = self.value.as_constant()?;
        Some(number.is_positive() || number.is_zero() && !self.strict)
    }
}
