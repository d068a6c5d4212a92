//! The command line: the checker, the analysis and the simulator, for loop files.

mod analyse;
mod arguments;
mod ask;
mod certificate;
mod decimal;
mod input;
mod output;
mod picture;
mod refusal;
mod simulate;
mod values;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::arguments::{Arguments, Command};
use crate::output::Output;
use crate::refusal::Status;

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
        Command::Ask(options) => output.show(&options.file, ask::ask(options)),
        Command::Verify(options) => output.show(&options.file, certificate::verify(options)),
        Command::Moments(moments) => output.show(&moments.question.file, analyse::moments(moments)),
        Command::Bounds(question) => output.show(&question.file, analyse::bounds(question)),
        Command::Simulate(options) => output.show(&options.file, simulate::simulate(options)),
        Command::ToRust { file, language } => output.show(file, analyse::to_rust(file, *language)),
    }
}
