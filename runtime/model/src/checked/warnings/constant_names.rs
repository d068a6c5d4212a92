//! Warns of names such as `pi`, which other tools read as constants and a file reads as parameters.

use crate::algebra::Rational;
use crate::checked::Program;
use crate::collections::Consume;
use crate::syntax::{Diagnostic, Statement};

/// A warning at the first use of each undeclared parameter that has the name of a constant.
pub fn warnings(program: &Program, statements: &[Statement]) -> Vec<Diagnostic> {
    let scope = program.origin.scope();
    let undeclared = (0..scope.parameters.len()).filter(|&index| !scope.is_declared(index));
    let warning = |index: usize| {
        let name = &*scope.parameters[index].name;
        let (meaning, help) = match name {
            "pi" | "π" => ("the number 3.14159…", "write a decimal for the constant"),
            "e" if is_below_eulers_number(program, index) => return None,
            "e" | "E" => ("Euler's number", "write a decimal for the constant"),
            "I" => ("the imaginary unit", "use a variable for each part of a complex number"),
            "inf" | "oo" => ("infinity", "leave out a comparison that always holds"),
            "true" | "false" | "True" | "False" => ("a truth value", "write 1 or 0"),
            _ => return None,
        };
        let mut reads = Statement::all_in(statements).flat_map(Statement::reads);
        let (_, first_use) = reads.find(|(read, _)| *read == name)?;
        let message = format!("`{name}` is a positive parameter here, not {meaning}");
        let help = format!("{help}, or give the parameter another name");
        Some(Diagnostic::new(first_use, message).help(help))
    };
    undeclared.filter_map(warning).collect_vec()
}

/// A probability such as `1/2 + e` leaves no doubt that `e` is meant as a small parameter.
fn is_below_eulers_number(program: &Program, parameter: usize) -> bool {
    let range = program.domain().range(&program.parameters.meanings[parameter]);
    range.high().is_some_and(|high| high < Rational::new(27, 10))
}
