//! [`Loop`] is a Prob-solvable loop that is read from text at run time. A loop is *Prob-solvable*
//! if each update is linear in its own variable and polynomial in earlier ones. It serves callers
//! that cannot write the loop in a macro.

use std::io;
use std::path::Path;
use std::str::FromStr;

use prob_loop_analysis::Analysis;
use prob_loop_model::checked::{ParameterError, ParameterValue};
use prob_loop_model::syntax::Language;
use prob_loop_simulation::Simulator;

use super::{LoopError, Problem, Program};

/// A checked loop that was read from text, in the format of loop files. Clones are cheap.
///
/// It passes the same checker as [`prob_loop!`](crate::prob_loop), and has the same analysis and
/// the same runs.
///
/// ```
/// use prob_loop::{Answer, Expr, Loop};
///
/// let walk: Loop = "
/// x = x0
/// while x > 0:
///     x = x - 1 @ 2/3; x + 1
/// ".parse()?;
/// assert_eq!(walk.parameters().collect::<Vec<_>>(), ["x0"]);
/// assert_eq!(walk.analysis().termination().past(), Answer::Yes);
///
/// let x: Expr = "x".parse()?;
/// let mean = walk.with([("x0", 10)])?.analysis().moment(|()| x)?;
/// assert_eq!(mean.at(6)?.to_string(), "8");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Loop(Program);

impl Loop {
    /// Reads a loop file.
    ///
    /// # Errors
    /// If the file cannot be read, or as [`Self::from_bytes`].
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, LoopError> {
        Program::read_path(path.as_ref(), Language::Loop).map(Self)
    }

    /// Reads a loop from a stream, and no further than the limit on its size.
    ///
    /// # Errors
    /// If the stream fails, or as [`Self::from_bytes`].
    pub fn from_reader(reader: impl io::Read) -> Result<Self, LoopError> {
        Program::read_stream(reader, Language::Loop).map(Self)
    }

    /// Reads a loop in UTF-8, UTF-16 or UTF-32. Comments may be in any encoding.
    ///
    /// # Errors
    /// All independent mistakes, if this is not a Prob-solvable loop within the limits.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoopError> {
        Program::read(bytes, Language::Loop).map(Self)
    }

    /// What the text may mean otherwise than its author thinks, such as a parameter named `pi`.
    pub fn warnings(&self) -> Vec<Problem> {
        self.0.warnings()
    }

    /// The names of the variables that make up the state.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        self.0.variables()
    }

    /// The names of the parameters that have no value. The unknown start of `x` is `x_start`.
    pub fn parameters(&self) -> impl Iterator<Item = &str> {
        self.0.parameters()
    }

    /// The loop with an exact value for every parameter, as in `with([("c", 2), ("x0", 10)])`.
    ///
    /// The unknown start of a variable may also be given under that variable's name.
    ///
    /// # Errors
    /// If a name is missing, unknown or repeated, or the values are not admissible.
    pub fn with<N: AsRef<str>, V: ParameterValue>(
        &self,
        values: impl IntoIterator<Item = (N, V)>,
    ) -> Result<Self, ParameterError> {
        self.0.with(values).map(Self)
    }

    /// As [`Self::with`], but parameters that are not named stay open.
    ///
    /// # Errors
    /// If a name is unknown or repeated, or the values are not admissible.
    pub fn with_some<N: AsRef<str>, V: ParameterValue>(
        &self,
        values: impl IntoIterator<Item = (N, V)>,
    ) -> Result<Self, ParameterError> {
        self.0.with_some(values).map(Self)
    }

    /// The exact analysis. Its closures get `()`, and return an [`Expr`](crate::Expr) from text.
    pub fn analysis(&self) -> Analysis<()> {
        self.0.analysis()
    }

    /// The simulator, whose runs are those of the same loop written with the macro.
    ///
    /// # Errors
    /// If a parameter has no value yet. See [`Self::with`].
    pub fn simulator(&self) -> Result<Simulator, ParameterError> {
        self.0.simulator()
    }

    /// The same loop as a [`prob_loop!`](crate::prob_loop) call, named after its file.
    ///
    /// An unknown start becomes the difference of two positive parameters.
    pub fn to_rust(&self) -> String {
        self.0.to_rust()
    }
}

impl From<Loop> for Program {
    fn from(Loop(program): Loop) -> Self {
        program
    }
}

impl FromStr for Loop {
    type Err = LoopError;

    fn from_str(text: &str) -> Result<Self, LoopError> {
        Self::from_bytes(text.as_bytes())
    }
}
