//! The command `ask` answers a question about a program: with a number, with the table of a
//! distribution, or with a number for each value of a parameter.

mod distribution;
mod number;
mod pictures;
mod sweep;

use std::io;

use crate::arguments::AskOptions;
use crate::output::Output;
use crate::refusal::CommandRefusal;

pub fn run(options: &AskOptions, output: &mut Output) -> io::Result<()> {
    let AskOptions { file, question, sweep, plot, certificate, .. } = options;
    let is_table = distribution::is_asked(question);
    let (message, help) = match sweep {
        Some(_) if is_table => (
            "`--sweep` needs a question whose answer is a number",
            "sweep one row of the distribution, as in `probability(e == 3)`",
        ),
        Some(sweep) => return sweep::run(options, sweep, output),
        None if is_table && certificate.is_some() => (
            "a distribution has no certificate",
            "ask for one of its rows, as in `probability(e == 3)`",
        ),
        None if is_table => return output.show(file, distribution::ask(options)),
        None if plot.is_some() => (
            "`--plot` has nothing to draw for a single number",
            "ask for `distribution(e)`, or add `--sweep NAME=FIRST..=LAST`",
        ),
        None => return output.show(file, number::ask(options)),
    };
    output.refuse(file, CommandRefusal::wrong_usage(message).help(Some(help)))
}
