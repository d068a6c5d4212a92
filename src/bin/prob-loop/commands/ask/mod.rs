//! The command `ask` answers a question about a program: with a number, with the table of a
//! distribution, or with a number for each value of a parameter.

mod distribution;
mod number;
mod pictures;
mod sweep;

use std::io;

use prob_loop_model::checked::Program;
use prob_loop_model::syntax::{Language, read_expression};

use crate::arguments::AskOptions;
use crate::output::Output;
use crate::refusal::CommandRefusal;

pub fn run(options: &AskOptions, output: &mut Output) -> io::Result<()> {
    let AskOptions { file, question, sweep, plot, certificate, .. } = options;
    // A question that does not parse is left to the analysis, which says why.
    let written = read_expression(question, Language::Program).ok();
    let table = written.as_ref().filter(|written| Program::is_distribution(written));
    let (message, help) = match (sweep, table) {
        (Some(_), Some(_)) => (
            "`--sweep` needs a question whose answer is a number",
            "sweep one row of the distribution, as in `probability(e == 3)`",
        ),
        (Some(sweep), None) => return sweep::run(options, sweep, output),
        (None, Some(_)) if certificate.is_some() => (
            "a distribution has no certificate",
            "ask for one of its rows, as in `probability(e == 3)`",
        ),
        (None, Some(table)) => return output.show(file, distribution::ask(options, table)),
        (None, None) if plot.is_some() && written.is_some() => (
            "`--plot` has nothing to draw for a single number",
            "ask for `distribution(e)`, or add `--sweep NAME=FIRST..=LAST`",
        ),
        (None, None) => return output.show(file, number::ask(options)),
    };
    output.refuse(file, CommandRefusal::wrong_usage(message).help(Some(help)))
}
