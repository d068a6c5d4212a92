//! Reads the loop or program that a command is about, and applies the options that give its
//! parameters and its budget. The *parameters* are the constants that the file leaves open, and the
//! *budget* limits the work of the analysis.

use std::io::{self, Write};
use std::path::Path;

use prob_loop::{Analysis, Loop, Program, Simulator};

use crate::arguments::{AnalysisOptions, LanguageOption, ParameterOptions, SamplingOptions};
use crate::refusal::{self, CommandRefusal};

/// The loop or program in `file`, or on standard input for `-`. Its warnings go to standard error.
pub fn read(file: &Path, language: LanguageOption) -> Result<Program, CommandRefusal> {
    let program = match (file == Path::new("-"), language.program) {
        (true, true) => Program::from_reader(io::stdin()),
        (true, false) => Loop::from_reader(io::stdin()).map(Program::from),
        (false, true) => Program::from_path(file),
        (false, false) => Loop::from_path(file).map(Program::from),
    }?;
    for warning in program.warnings() {
        let rendered = refusal::warning(&warning, program.text(), &file.to_string_lossy());
        let _ = writeln!(io::stderr(), "{rendered}\n");
    }
    Ok(program)
}

/// The same, with the values that `--param` gives.
pub fn with_values(file: &Path, parameters: &ParameterOptions) -> Result<Program, CommandRefusal> {
    Ok(read(file, parameters.language)?.with_some(parameters.values.iter().cloned())?)
}

pub fn analysis(file: &Path, settings: &AnalysisOptions) -> Result<Analysis<()>, CommandRefusal> {
    Ok(with_values(file, &settings.parameters)?.analysis().budget(settings.budget))
}

pub fn simulator(
    program: &Program,
    sampling: &SamplingOptions,
) -> Result<Simulator, CommandRefusal> {
    let &SamplingOptions { runs, seed, max_steps, threads } = sampling;
    Ok(program.simulator()?.runs(runs).seed(seed).max_steps(max_steps).threads(threads.into()))
}
