//! The command `prob-loop`, which checks, analyses and simulates loops and programs in files.

mod arguments;
mod certificate;
mod commands;
mod decimal;
mod destination;
mod input;
mod output;
mod refusal;
mod sweep_range;

use std::io::{self, Write};
use std::process::ExitCode;

use clap::Parser;

use crate::arguments::Arguments;
use crate::output::Output;
use crate::refusal::Status;

fn main() -> ExitCode {
    let Arguments { command, json } = Arguments::parse();
    let mut output = Output::new(json);
    match commands::run(&command, &mut output) {
        // A reader that has seen enough, such as `head`, is no failure.
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            let _ = writeln!(io::stderr(), "error: cannot write the output: {error}");
            ExitCode::from(Status::Refused as u8)
        }
        _ => ExitCode::from(output.status() as u8),
    }
}
