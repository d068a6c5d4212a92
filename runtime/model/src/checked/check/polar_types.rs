//! Checks the `types` block of a file in the format of the tool Polar, which declares that a
//! variable takes only some listed values. A declaration is proved or refused. It is assumed only
//! of a value that the program leaves open, such as a parameter.

use super::checker::CheckResult;
use crate::algebra::{Rational, Scalar, Symbol};
use crate::checked::scope::NameMeaning;
use crate::checked::{Program, SearchDepth, ValueFinder};
use crate::collections::{Consume, PushAll, StableSort};
use crate::syntax::limits::{MAX_STEPS, MAX_VALUES};
use crate::syntax::{Diagnostic, Expr, Finite, Name, Report};

/// Following states is much quicker than the arithmetic that [`MAX_STEPS`] is meant for.
const ALLOWANCE: u64 = 8;
const NOT_SHOWN: &str = "cannot be shown to have only these values";
const WAY_OUT: &str = "correct it, or remove it: the values of a variable are found without it";

/// The program with what `types` assume, if they hold whenever a guard is tested and at the end.
pub(super) fn declared(mut program: Program, types: &[Finite]) -> CheckResult<Program> {
    let (mut report, mut variables, mut listed) = (Report::default(), Vec::new(), Vec::new());
    for (index, finite) in types.iter().enumerate() {
        let (Name { text, span }, scope) = (&finite.name, program.origin.scope());
        if let Some(first) = types[..index].iter().find(|earlier| earlier.name.text == *text) {
            let mistake = Diagnostic::new(*span, format!("`{text}` has two types"));
            report.add(mistake.related(first.name.span, "the first is here").help("keep one"));
        } else if let Some(values) = values(&program, finite, &mut report) {
            listed.push_all(scope.parameter_for(text).map(|parameter| (parameter, values.clone())));
            if !matches!(scope.meaning(text), Some(NameMeaning::Parameter(_))) {
                variables.push((finite, values));
            }
        }
    }
    program.assume_listed(listed);
    // The search follows only variables, so it sees the entries of small arrays as such.
    let is_needed = !variables.is_empty() && !program.arrays().is_empty();
    let scalarised = is_needed.then(|| program.scalarised()).flatten();
    let followed = scalarised.as_ref().unwrap_or(&program);
    let finder = ValueFinder::new(followed, None, ALLOWANCE * MAX_STEPS);
    for (finite, allowed) in variables {
        let problem = match program.origin.scope().meaning(&finite.name.text) {
            Some(NameMeaning::Variable(symbol)) => breach(followed, symbol, &allowed, &finder),
            Some(NameMeaning::Array(array)) if scalarised.is_some() => {
                (0..program.arrays()[array].length).find_map(|index| {
                    breach(followed, program.entry_symbol(array, index), &allowed, &finder)
                })
            }
            _ => Some(NOT_SHOWN.to_owned()),
        };
        if let Some(problem) = problem {
            let message = format!("`{}` {problem}", finite.name.text);
            report.add(Diagnostic::new(finite.span, message).help(WAY_OUT));
        }
    }
    report.finish(Some(program))
}

/// The declared values, in ascending order.
fn values(program: &Program, finite: &Finite, report: &mut Report) -> Option<Vec<Rational>> {
    let mut number = |expr: &Expr| {
        let value = program
            .polynomial(expr)
            .ok()
            .and_then(|polynomial| polynomial.to_rational()?.as_constant());
        value.filter(|number| number.is_integer() || !finite.is_range).or_else(|| {
            let wanted = if finite.is_range { "a whole number" } else { "a number" };
            report.refuse(Diagnostic::new(expr.span, format!("this must be {wanted}")))
        })
    };
    let mut values: Vec<Rational> = finite.values.iter().map(&mut number).try_collect_vec()?;
    if let (true, [low, high]) = (finite.is_range, &*values) {
        let ascending = (0..=MAX_VALUES).map(|step| low + Rational::from(step));
        values = ascending.take_while(|value| value <= high).collect_vec();
    }
    values.stable_sort();
    values.dedup();
    if !(1..=MAX_VALUES).contains(&values.len()) {
        let message = format!("a type must have from 1 to {MAX_VALUES} values");
        return report.refuse(Diagnostic::new(finite.span, message).help(WAY_OUT));
    }
    Some(values)
}

/// Why `variable` is not shown to keep to the `allowed` values.
fn breach(
    program: &Program,
    variable: Symbol,
    allowed: &[Rational],
    finder: &ValueFinder<'_>,
) -> Option<String> {
    let mut places = program.loops().iter().map(|cycle| cycle.nodes.start).collect_vec();
    places.push(program.end());
    let is_allowed =
        |value: &&Scalar| value.as_rational().is_some_and(|number| allowed.contains(number));
    let mut problem = NOT_SHOWN.to_owned();
    // The tests on other variables may rule out a value that the quick search finds.
    for depth in [SearchDepth::Quick, SearchDepth::Thorough] {
        let Some((sets, _)) = finder.sets(variable, depth) else { continue };
        let mut sets = places.iter().map(|&place| &sets[place]);
        match sets.clone().flat_map(|set| &set.values).find(|value| !is_allowed(value)) {
            Some(value) => {
                let value = program.names().scalar(value);
                problem = format!("may be {value}, which its type does not allow");
            }
            None if sets.any(|set| set.is_open) => {}
            None => return None,
        }
    }
    Some(problem)
}
