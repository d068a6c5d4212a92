//! The functions that start the checker, which turns a syntax tree into a checked loop or program.
//! Each reports all independent mistakes, so that users can correct them at once.
//!
//! A tree that holds [`ExprKind::Error`](syntax::ExprKind::Error) is refused, perhaps with no new
//! mistake.

use std::sync::Arc;

use super::checker::{CheckResult, Checker, Guards};
use crate::algebra::Rational;
use crate::checked::program::Origin;
use crate::checked::scope::{self, ResolvedTree, Scope};
use crate::checked::{Model, Parameters, Program};
use crate::syntax::{self, Diagnostic, Dialect, Language, Report};

/// Checks a tree as a Prob-solvable loop, or as any program.
pub fn check(tree: &syntax::SyntaxTree, language: Language) -> CheckResult<Program> {
    check_after(tree, language, Report::default())
}

/// Checks a tree that was read with `mistakes`, which are then among those reported.
pub fn check_parsed(
    tree: &syntax::SyntaxTree,
    language: Language,
    mistakes: Vec<Diagnostic>,
) -> CheckResult<Program> {
    let mut report = Report::default();
    for mistake in mistakes {
        report.add(mistake);
    }
    check_after(tree, language, report)
}

/// Reads and checks a file, and reports the mistakes of both steps together.
pub fn read(text: &str, language: Language) -> CheckResult<Program> {
    let mut report = Report::default();
    match syntax::read_partly(text, language, &mut report) {
        Some((tree, types)) => {
            super::polar_types::declared(check_after(&tree, language, report)?, &types)
        }
        None => report.finish(None),
    }
}

/// The Prob-solvable loop in a file, for tests that look inside it.
pub fn check_text(text: &str) -> CheckResult<Model> {
    let program = read(text, Language::Loop)?;
    Ok(Model::clone(program.as_loop().expect("it was checked as a loop")))
}

/// Checks a loop or a program again, with values for some of its parameters.
pub(in crate::checked) fn recheck(
    origin: &Origin,
    values: &[Option<Rational>],
    guards: Guards,
) -> CheckResult<Program> {
    let checker = Checker { guards, ..checker(origin.scope(), values, Report::default()) };
    match origin {
        Origin::Loop(model) => checker.into_model(model.source()).map(Program::from),
        Origin::Tree(source) => checker.into_program(source),
    }
}

fn check_after(
    tree: &syntax::SyntaxTree,
    language: Language,
    report: Report,
) -> CheckResult<Program> {
    let is_readable = report.is_empty();
    match language {
        Language::Loop => as_loop(tree, language, report).map_err(|mut mistakes| {
            if is_readable && as_program(tree, Report::default()).is_ok() {
                for mistake in &mut mistakes {
                    suggest_program(mistake, tree.dialect);
                }
            }
            mistakes
        }),
        // What is written as a loop is one, so that it has a loop's answers and a loop's runs.
        Language::Program if is_readable => {
            as_loop(tree, language, Report::default()).or_else(|_| as_program(tree, report))
        }
        Language::Program => as_program(tree, report),
    }
}

fn as_loop(
    tree: &syntax::SyntaxTree,
    language: Language,
    mut report: Report,
) -> CheckResult<Program> {
    let Some(tree) = syntax::LoopTree::narrowed(tree, &mut report) else {
        return report.finish(None);
    };
    let Some(scope) = scope::of_loop(&tree, language, &mut report) else {
        return report.finish(None);
    };
    let source = Arc::new(ResolvedTree { tree, scope });
    checker(&source.scope, &[], report).into_model(&source).map(Program::from)
}

fn as_program(tree: &syntax::SyntaxTree, mut report: Report) -> CheckResult<Program> {
    let Some(scope) = scope::of_program(tree, &mut report) else { return report.finish(None) };
    let source = Arc::new(ResolvedTree { tree: tree.clone(), scope });
    checker(&source.scope, &[], report).into_program(&source)
}

fn checker<'a>(scope: &'a Scope, values: &[Option<Rational>], report: Report) -> Checker<'a> {
    Checker::new(scope, Parameters::new(&scope.parameters, values), report)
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
