//! [`Program`] is a program that is read from text at run time, with its analysis and simulator.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use prob_loop_analysis::Analysis;
use prob_loop_lowering::description::{Constant, Description};
use prob_loop_lowering::{Programs, lower};
use prob_loop_model::checked::{self, ParameterError, ParameterValue};
use prob_loop_model::syntax::limits::MAX_SIZE;
use prob_loop_model::syntax::{self, Language, Mistake, Span};
use prob_loop_simulation::Simulator;

use super::{LoopError, Problem};

/// No encoding takes more than four bytes for one of UTF-8, after a byte-order mark.
const MAX_ENCODED_SIZE: usize = 4 * (MAX_SIZE + 1);

/// A checked program that was read from text in the format of files, or made from a function with
/// [`model`](crate::model). Clones are cheap.
///
/// Unlike a [`Loop`](crate::Loop) it may have branches, inner loops and probabilities that read the
/// state. It passes the same checker as `prob_program!`, and has the same analysis and the same runs.
///
/// ```
/// let wait: prob_loop::Program = "
/// x = 10
/// while x > 0:
///     x = x - 1 @ p; x
/// ".parse()?;
/// let mean = wait.with([("p", "1/4")])?.analysis().ask("mean(steps)")?;
/// assert_eq!(mean.to_string(), "40");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Program {
    model: Arc<checked::Program>,
    analysis: Analysis<()>,
    text: Arc<str>,
    /// What [`Self::to_rust`] names the struct after.
    title: Arc<str>,
    is_function: bool,
}

/// What `f::program(..)` calls.
///
/// # Panics
/// If some part of the function cannot be translated, with its file and line.
#[track_caller]
pub fn program_of(description: Option<Description>, arguments: Vec<Constant>) -> Program {
    let description = description.expect("the macro has reported why there is no description");
    match lower(description, arguments) {
        Ok(Programs { result, listing, overflow, assumptions }) => {
            let program = Program::new(result, listing.into(), "".into());
            let analysis = program.analysis.of_function(assumptions, overflow);
            Program { analysis, is_function: true, ..program }
        }
        Err(message) => panic!("{message}"),
    }
}

impl Program {
    /// Reads a file.
    ///
    /// # Errors
    /// If the file cannot be read, or as [`Self::from_bytes`].
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self, LoopError> {
        Self::read_path(path.as_ref(), Language::Program)
    }

    /// Reads a program from a stream, and no further than the limit on its size.
    ///
    /// # Errors
    /// If the stream fails, or as [`Self::from_bytes`].
    pub fn from_reader(reader: impl io::Read) -> Result<Self, LoopError> {
        Self::read_stream(reader, Language::Program)
    }

    /// Reads a program in UTF-8, UTF-16 or UTF-32. Comments may be in any encoding.
    ///
    /// # Errors
    /// All independent mistakes, if this is not a program within the limits.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, LoopError> {
        Self::read(bytes, Language::Program)
    }

    /// What the text may mean otherwise than its author thinks, such as a parameter named `pi`.
    pub fn warnings(&self) -> Vec<Problem> {
        self.model.warnings().into_iter().map(|warning| Problem::new(&self.text, warning)).collect()
    }

    /// The text that [`Problem::span`] indexes: decoded, and with `\n` for each line end. For a
    /// function it is a listing of what that was lowered to.
    pub fn text(&self) -> &str {
        &self.text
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

    /// The program with an exact value for every parameter, as in `with([("c", 2), ("x0", 10)])`.
    ///
    /// The unknown start of a variable may also be given under that variable's name.
    ///
    /// # Errors
    /// If a name is missing, unknown or repeated, or the values are not admissible.
    pub fn with<N: AsRef<str>, V: ParameterValue>(
        &self,
        values: impl IntoIterator<Item = (N, V)>,
    ) -> Result<Self, ParameterError> {
        let bound = self.with_some(values)?;
        bound.model.require_values()?;
        Ok(bound)
    }

    /// As [`Self::with`], but parameters that are not named stay open.
    ///
    /// # Errors
    /// If a name is unknown or repeated, or the values are not admissible.
    pub fn with_some<N: AsRef<str>, V: ParameterValue>(
        &self,
        values: impl IntoIterator<Item = (N, V)>,
    ) -> Result<Self, ParameterError> {
        let exact = values.into_iter().map(|(name, value)| {
            checked::exact_value(name.as_ref(), &value).map(|value| (name, value))
        });
        let model = self.model.bind_named(exact.collect::<Result<Vec<_>, _>>()?)?;
        if self.is_function {
            return Ok(self.clone());
        }
        Ok(Self::new(model, self.text.clone(), self.title.clone()))
    }

    /// The exact analysis. Its closures get `()`, and return an [`Expr`](crate::Expr) from text.
    pub fn analysis(&self) -> Analysis<()> {
        self.analysis.clone()
    }

    /// The simulator, whose runs are those of the same program written with the macro.
    ///
    /// # Errors
    /// If a parameter has no value yet. See [`Self::with`].
    pub fn simulator(&self) -> Result<Simulator, ParameterError> {
        self.model.require_values()?;
        Ok(Simulator::new(self.model.clone()))
    }

    /// The same program as a call of the macro, named after its file. A function has no such form, and
    /// gives a comment that says so.
    pub fn to_rust(&self) -> String {
        if self.is_function {
            return "// This program was made from a Rust function.\n".to_owned();
        }
        self.model.to_rust(&self.title)
    }

    pub(super) fn read_path(path: &Path, language: Language) -> Result<Self, LoopError> {
        let file = File::open(path).map_err(LoopError::unreadable);
        let read = file.and_then(|file| Self::read_stream(file, language));
        let title = path.file_stem().unwrap_or_default().to_string_lossy().into();
        Ok(Self { title, ..read.map_err(|error| error.in_file(path))? })
    }

    pub(super) fn read_stream(
        reader: impl io::Read,
        language: Language,
    ) -> Result<Self, LoopError> {
        let mut bytes = Vec::new();
        reader
            .take(MAX_ENCODED_SIZE as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(LoopError::unreadable)?;
        Self::read(&bytes, language)
    }

    pub(super) fn read(bytes: &[u8], language: Language) -> Result<Self, LoopError> {
        if bytes.len() > MAX_ENCODED_SIZE {
            let mistake = Mistake::TooLarge.at(Span::default());
            return Err(LoopError::refused(String::new(), vec![mistake]));
        }
        let text = syntax::decode(bytes);
        match checked::read(&text, language) {
            Ok(model) => Ok(Self::new(model, text.into(), "".into())),
            Err(mistakes) => Err(LoopError::refused(text, mistakes)),
        }
    }

    fn new(model: checked::Program, text: Arc<str>, title: Arc<str>) -> Self {
        let model = Arc::new(model);
        Self {
            analysis: Analysis::new(Arc::clone(&model), ()),
            model,
            text,
            title,
            is_function: false,
        }
    }
}

impl FromStr for Program {
    type Err = LoopError;

    fn from_str(text: &str) -> Result<Self, LoopError> {
        Self::from_bytes(text.as_bytes())
    }
}
