//! The ways into the checker. Each reports all independent mistakes.
//!
//! A tree that holds [`ExprKind::Error`](syntax::ExprKind::Error) is refused, perhaps with no new
//! mistake.

use std::sync::Arc;

use super::checker::Checker;
use crate::algebra::Rational;
use crate::model::scope::{self, Source};
use crate::model::{Model, Parameters, Program};
use crate::syntax::{self, Diagnostic, Dialect, Language, Report};

type Checked<T> = Result<T, Vec<Diagnostic>>;

/// Checks a tree as a Prob-solvable loop, or as any program.
pub fn check(tree: &syntax::Program, language: Language) -> Checked<Program> {
    check_after(tree, language, Report::default())
}

/// Checks a tree that was read with `mistakes`, which are then among those reported.
pub fn check_parsed(
    tree: &syntax::Program,
    language: Language,
    mistakes: Vec<Diagnostic>,
) -> Checked<Program> {
    let mut report = Report::default();
    mistakes.into_iter().for_each(|mistake| report.add(mistake));
    check_after(tree, language, report)
}

/// Reads and checks a file, and reports the mistakes of both steps together.
pub fn read(text: &str, language: Language) -> Checked<Program> {
    let mut report = Report::default();
    match syntax::read_partly(text, language, &mut report) {
        Some((tree, types)) => {
            super::types::declared(check_after(&tree, language, report)?, &types)
        }
        None => report.finish(None),
    }
}

/// The Prob-solvable loop in a file.
pub fn check_text(text: &str) -> Checked<Model> {
    let program = read(text, Language::Loop)?;
    Ok(Model::clone(program.as_loop().expect("it was checked as a loop")))
}

/// Checks a loop again, with values for some of its parameters.
pub fn recheck_loop(
    source: &Arc<Source<syntax::Loop>>,
    values: &[Option<Rational>],
) -> Checked<Model> {
    let parameters = Parameters::new(&source.scope.parameters, values);
    Checker::new(&source.scope, parameters, Report::default()).into_model(source)
}

/// Checks a program again, with values for some of its parameters.
pub fn recheck_program(
    source: &Arc<Source<syntax::Program>>,
    values: &[Option<Rational>],
) -> Checked<Program> {
    let parameters = Parameters::new(&source.scope.parameters, values);
    Checker::new(&source.scope, parameters, Report::default()).into_program(source)
}

fn check_after(tree: &syntax::Program, language: Language, report: Report) -> Checked<Program> {
    let is_readable = report.is_empty();
    match language {
        Language::Loop => narrowed(tree, language, report).map_err(|mut mistakes| {
            if is_readable && general(tree, Report::default()).is_ok() {
                mistakes.iter_mut().for_each(|mistake| suggest_program(mistake, tree.dialect));
            }
            mistakes
        }),
        // What is written as a loop is one, so that it has a loop's answers and a loop's runs.
        Language::Program if is_readable => {
            narrowed(tree, language, Report::default()).or_else(|_| general(tree, report))
        }
        Language::Program => general(tree, report),
    }
}

fn narrowed(tree: &syntax::Program, language: Language, mut report: Report) -> Checked<Program> {
    match syntax::Loop::narrowed(tree, &mut report) {
        Some(tree) => solvable(tree, language, report).map(Program::from),
        None => report.finish(None),
    }
}

fn solvable(tree: syntax::Loop, language: Language, mut report: Report) -> Checked<Model> {
    let Some(scope) = scope::of_loop(&tree, language, &mut report) else {
        return report.finish(None);
    };
    let source = Arc::new(Source { tree, scope });
    Checker::new(&source.scope, Parameters::new(&source.scope.parameters, &[]), report)
        .into_model(&source)
}

fn general(tree: &syntax::Program, mut report: Report) -> Checked<Program> {
    let Some(scope) = scope::of_program(tree, &mut report) else { return report.finish(None) };
    let source = Arc::new(Source { tree: tree.clone(), scope });
    Checker::new(&source.scope, Parameters::new(&source.scope.parameters, &[]), report)
        .into_program(&source)
}

fn suggest_program(mistake: &mut Diagnostic, dialect: Dialect) {
    let way = match dialect {
        Dialect::Macro => "`prob_program!` accepts this as it is",
        Dialect::File => "`--program` (`Program` in Rust) accepts this as it is",
    };
    mistake.help = Some(match mistake.help.take() {
        Some(help) => format!("{help}. Alternatively, {way}"),
        None => way.to_owned(),
    });
}
