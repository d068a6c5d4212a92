//! The commands, one to a module. For a file, each gives a result or an error that says why there
//! is none (a *refusal*).

mod ask;
mod bounds;
mod check;
mod estimate;
mod moments;
mod simulate;
mod to_rust;
mod verify;

use std::io;

use crate::arguments::Command;
use crate::output::Output;

pub fn run(command: &Command, output: &mut Output) -> io::Result<()> {
    match command {
        Command::Check(options) => {
            options.files.iter().try_for_each(|file| output.show(file, check::check(file, options)))
        }
        Command::Ask(options) => ask::run(options, output),
        Command::Estimate(options) => output.show(&options.file, estimate::estimate(options)),
        Command::Verify(options) => output.show(&options.file, verify::verify(options)),
        Command::Moments(options) => output.show(&options.subject.file, moments::moments(options)),
        Command::Bounds(subject) => output.show(&subject.file, bounds::bounds(subject)),
        Command::Simulate(options) => output.show(&options.file, simulate::simulate(options)),
        Command::ToRust { file, language } => output.show(file, to_rust::to_rust(file, *language)),
    }
}
