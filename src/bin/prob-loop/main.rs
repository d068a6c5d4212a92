//! The command line: the checker, the analysis and the simulator, for loop files.

mod analyse;
mod arguments;
mod decimal;
mod output;
mod refusal;
mod simulate;

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use prob_loop::{Loop, Rational};

use crate::arguments::{Arguments, Command};
use crate::output::Output;
use crate::refusal::{Refusal, Status};

fn main() -> ExitCode {
    let Arguments { command, json } = Arguments::parse();
    let mut output = Output::new(json);
    match run(&command, &mut output) {
        // A reader that has seen enough, such as `head`, is no failure.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
            ExitCode::from(Status::Refused as u8)
        }
        _ => ExitCode::from(output.status() as u8),
    }
}

fn run(command: &Command, output: &mut Output) -> io::Result<()> {
    match command {
        Command::Check(check) => {
            check.files.iter().try_for_each(|file| output.show(file, analyse::check(file, check)))
        }
        Command::Moments(moments) => output.show(&moments.question.file, analyse::moments(moments)),
        Command::Bounds(question) => output.show(&question.file, analyse::bounds(question)),
        Command::Simulate(options) => output.show(&options.file, simulate::simulate(options)),
        Command::ToRust { file } => output.show(file, analyse::to_rust(file)),
    }
}

/// The loop in `file`, or on standard input for `-`, with `values` if there are any.
fn read(file: &Path, values: &[(String, Rational)]) -> Result<Loop, Refusal> {
    let read = if file == Path::new("-") {
        Loop::from_reader(io::stdin())
    } else {
        Loop::from_path(file)
    }?;
    if values.is_empty() { Ok(read) } else { Ok(read.with(values.iter().cloned())?) }
}
