//! Loops that are read at run time, in the format of loop files.

mod error;

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use prob_loop_runtime::analysis::Analysis;
use prob_loop_runtime::model::{self, Model, ParameterError, ParameterValue};
use prob_loop_runtime::simulation::Simulator;
use prob_loop_runtime::syntax::limits::MAX_SIZE;
use prob_loop_runtime::syntax::{self, Language, Mistake, Span};

pub use self::error::{LoopError, Problem};

/// No encoding takes more than four bytes for one of UTF-8, after a byte-order mark.
const MAX_ENCODED_SIZE: usize = 4 * (MAX_SIZE + 1);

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
pub struct Loop {
    model: Arc<model::Program>,
    analysis: Analysis<()>,
    /// What [`Self::to_rust`] names the struct after.
    title: Arc<str>,
}

impl Loop {
    /// Reads a loop file.
    ///
    /// # Errors
    /// If the file cannot be read, or as [`Self::from_bytes`].
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, LoopError> {
        let path = path.as_ref();
        let read = File::open(path).map_err(LoopError::unreadable).and_then(Self::from_reader);
        let title = path.file_stem().unwrap_or_default().to_string_lossy().into();
        Ok(Self { title, ..read.map_err(|error| error.in_file(path))? })
    }

    /// Reads a loop from a stream, and no further than the limit on its size.
    ///
    /// # Errors
    /// If the stream fails, or as [`Self::from_bytes`].
    pub fn from_reader(reader: impl io::Read) -> Result<Self, LoopError> {
        let mut bytes = Vec::new();
        reader
            .take(MAX_ENCODED_SIZE as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(LoopError::unreadable)?;
        Self::from_bytes(&bytes)
    }

    /// Reads a loop in UTF-8, UTF-16 or UTF-32. Comments may be in any encoding.
    ///
    /// # Errors
    /// All independent mistakes, if this is not a Prob-solvable loop within the limits.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoopError> {
        if bytes.len() > MAX_ENCODED_SIZE {
            return Err(LoopError::refused(
                String::new(),
                vec![Mistake::TooLarge.at(Span::default())],
            ));
        }
        let text = syntax::decode(bytes);
        match model::read(&text, Language::Loop) {
            Ok(model) => Ok(Self::new(model, "".into())),
            Err(mistakes) => Err(LoopError::refused(text, mistakes)),
        }
    }

    /// The names of the variables that make up the state.
    pub fn variables(&self) -> impl Iterator<Item = &str> {
        let state = self.model.variables().iter().filter(|variable| !variable.is_temporary);
        state.map(|variable| &*variable.name)
    }

    /// The names of the parameters that have no value. The unknown start of `x` is `x_start`.
    pub fn parameters(&self) -> impl Iterator<Item = &str> {
        self.model.parameters().iter().map(|parameter| &*parameter.name)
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
        let exact = values.into_iter().map(|(name, value)| {
            model::exact_value(name.as_ref(), &value).map(|value| (name, value))
        });
        let model = self.model.bind_named(exact.collect::<Result<Vec<_>, _>>()?)?;
        model.bind(&[])?;
        Ok(Self::new(model, Arc::clone(&self.title)))
    }

    /// The exact analysis. Its closures get `()`, and return an [`Expr`](crate::Expr) from text.
    pub fn analysis(&self) -> Analysis<()> {
        self.analysis.clone()
    }

    /// The simulator, whose runs are those of the same loop written with the macro.
    ///
    /// # Errors
    /// If a parameter has no value yet. See [`Self::with`].
    pub fn simulator(&self) -> Result<Simulator, ParameterError> {
        Ok(Simulator::new(as_loop(&self.model.bind(&[])?)))
    }

    /// The same loop as a [`prob_loop!`](crate::prob_loop) call, named after its file.
    ///
    /// An unknown start becomes the difference of two positive parameters.
    pub fn to_rust(&self) -> String {
        self.model.to_rust(&self.title)
    }

    fn new(model: model::Program, title: Arc<str>) -> Self {
        let model = Arc::new(model);
        Self { analysis: Analysis::new(as_loop(&model), ()), model, title }
    }
}

fn as_loop(program: &model::Program) -> Arc<Model> {
    program.as_loop().expect("it was checked as a loop").clone()
}

impl FromStr for Loop {
    type Err = LoopError;

    fn from_str(text: &str) -> Result<Self, LoopError> {
        Self::from_bytes(text.as_bytes())
    }
}
