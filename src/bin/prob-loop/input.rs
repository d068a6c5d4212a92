//! Reading the file that a command is about.

use std::io::{self, Write};
use std::path::Path;

use prob_loop::{Analysis, Loop, Program};

use crate::arguments::{Language, Parameters, Settings};
use crate::refusal::{self, Refusal};

/// The loop or program in `file`, or on standard input for `-`. Its warnings go to standard error.
pub fn read(file: &Path, language: Language) -> Result<Program, Refusal> {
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
pub fn with_values(file: &Path, parameters: &Parameters) -> Result<Program, Refusal> {
    Ok(read(file, parameters.language)?.with_some(parameters.values.iter().cloned())?)
}

pub fn analysis(file: &Path, settings: &Settings) -> Result<Analysis<()>, Refusal> {
    Ok(with_values(file, &settings.parameters)?.analysis().budget(settings.budget))
}
