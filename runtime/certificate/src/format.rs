//! What a certificate holds. None of it is believed until it is checked.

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
pub type Refutation = Vec<Vec<Term>>;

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
    /// With the feature `serde` it can be stored, as `docs/certificates.md` describes.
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
        /// Every run starts in the first.
        pub cells: Vec<Cell>,
        pub refutations: Vec<Refutation>,
        pub arguments: Vec<Argument>,
    }

    /// The states at one location that meet some conditions.
    #[derive(Default)]
    pub struct Cell {
        pub location: Location,
        /// A variable, a modulus, and what the variable exceeds a multiple of that by.
        pub residues: Vec<(Symbol, Number, Number)>,
        /// A variable, and what it equals.
        pub values: Vec<(Symbol, Poly)>,
        pub facts: Vec<Inequality>,
        /// Cases, and for each case every path to the next cells, depth first.
        pub plan: Vec<Move>,
    }

    /// `value > 0`, or `value >= 0`.
    pub struct Inequality {
        pub value: Poly,
        pub strict: bool,
    }

    /// What to do at one place of a path.
    pub enum Move {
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

    /// A number that is at least 0, times a square, times some of the facts.
    pub struct Term(pub Number, pub Option<Poly>, pub Vec<usize>);

    /// A function that no polynomial gives.
    pub enum Atom {
        /// One over a value that is shown to be above 0 wherever that matters.
        Reciprocal(Poly),
        /// A positive number to a power.
        Power(Number, Poly),
        Floor(Poly),
    }

    /// One use of a theorem.
    pub struct Argument {
        pub atoms: Vec<Atom>,
        /// A positive function of the parameters, which stands for "bounded".
        pub ceiling: Poly,
        pub theorem: Theorem,
        pub refutations: Vec<Refutation>,
    }

    pub enum Theorem {
        Bound(Bound),
        /// The witness falls by 1 a step, except in cells that have a way out.
        Past { escapes: Vec<Route>, witness: Witness },
        /// Round by round, transitions are shown to be taken only finitely often.
        Ast(Vec<Round>),
        /// The witness does not fall on average. `afterwards` is at most the time that remains.
        NotPast { witness: Witness, afterwards: Witness, reach: Vec<Route> },
        /// The witness rises faster than its noise can bring it back.
        NotAst { witness: Witness, shift: Poly, fall: Number, reach: Vec<Route> },
    }

    /// A bound on the mean of the steps, or of the observed value if the part has one.
    pub struct Bound {
        pub upper: bool,
        /// The bound is the greatest of these functions of the parameters.
        pub formula: Vec<Poly>,
        pub witness: Witness,
        /// What pays for the witness's noise. Without it, the witness is never negative.
        pub noise: Option<Witness>,
    }

    pub enum Round {
        Escape(Route),
        /// A witness that is never negative and does not rise on average.
        Settle(Witness),
        /// A witness whose logarithm does not rise on average.
        SettleLogarithm(Witness),
    }

    /// Paths of positive probability from every state of a cell.
    pub struct Route {
        pub cell: usize,
        /// Falls by 1 on each path that comes back to the cell.
        pub rank: Poly,
        pub moves: Vec<Move>,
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
    /// What it is a function of.
    pub fn operand(&self) -> &Poly {
        let (Self::Reciprocal(value) | Self::Power(_, value) | Self::Floor(value)) = self;
        value
    }
}

impl Inequality {
    pub fn positive(value: Poly) -> Self {
        Self { value, strict: true }
    }

    pub fn non_negative(value: Poly) -> Self {
        Self { value, strict: false }
    }

    /// The two halves of `value == 0`.
    pub fn zero(value: Poly) -> [Self; 2] {
        [Self::non_negative(-&value), Self::non_negative(value)]
    }

    pub fn negated(&self) -> Self {
        Self { value: -&self.value, strict: !self.strict }
    }

    /// Whether it holds, if it is a matter of numbers.
    pub fn truth(&self) -> Option<bool> {
        let number = self.value.as_constant()?;
        Some(number.is_positive() || number.is_zero() && !self.strict)
    }
}
