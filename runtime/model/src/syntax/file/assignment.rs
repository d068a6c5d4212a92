//! Parses the lines of a file that open no block: assignments and declarations.

use super::cursor::{LineCursor, Parsed};
use super::token::{Token, TokenKind};
use crate::algebra::ParameterKind;
use crate::collections::Consume;
use crate::syntax::{
    Choice, Declaration, Diagnostic, Expr, Name, Operation, Report, StatementKind, TokenCursor,
    Update, UpdateKind, closest,
};

/// `whole n, m`, if the line starts with the word for a kind and then a name.
pub(super) fn declarations(cursor: &mut LineCursor<'_>) -> Option<Parsed<Vec<Declaration>>> {
    let [Token { kind: TokenKind::Name(word), .. }, Token { kind: TokenKind::Name(_), .. }, ..] =
        cursor.rest()
    else {
        return None;
    };
    let kind = ParameterKind::from_word(&word.to_ascii_lowercase())?;
    cursor.skip(1);
    let declared = names(cursor, "the name of a parameter").and_then(|names| match cursor.peek() {
        Some(_) => Err(cursor.unexpected("`,` or the end of the line")),
        None => Ok(names.into_iter().map(|name| Declaration { name, kind }).collect_vec()),
    });
    Some(declared)
}

/// `x += 1`, `a, b = b, a` or `(a, b) = (b, a)`. A value with a mistake is reported, and its target
/// still counts.
pub(super) fn assignment(
    cursor: &mut LineCursor<'_>,
    report: &mut Report,
) -> Parsed<StatementKind> {
    let (mut targets, mut indices) = (Vec::new(), Vec::new());
    let is_tuple = take_start_of_tuple(cursor);
    while targets.is_empty() || cursor.take(",").is_some() {
        targets.push(cursor.expect_name("the name of a variable")?);
        indices.push(if cursor.next_sign() == "[" {
            Some(Box::new(cursor.index()?))
        } else {
            None
        });
    }
    if is_tuple {
        cursor.expect(")")?;
    }
    let is_single = targets.len() == 1;
    let kind = cursor.peek().and_then(Token::update_kind);
    let kind = kind.filter(|&kind| is_single || kind == UpdateKind::Assign);
    let kind = kind.ok_or_else(|| no_assignment(cursor, &targets))?;
    cursor.skip(1);
    let is_array = is_single && indices[0].is_none() && cursor.next_sign() == "[";
    let values = values(cursor, &targets).unwrap_or_else(|mistake| {
        report.add(*mistake);
        targets.iter().map(|target| mistaken_value(target, is_array).into()).collect_vec()
    });
    let updates = targets.into_iter().zip(indices).zip(values);
    let updates = updates.map(|((target, index), value)| Update { target, index, kind, value });
    let mut updates: Vec<Update> = updates.collect_vec();
    Ok(if is_single {
        StatementKind::Update(updates.remove(0))
    } else {
        StatementKind::Simultaneous(updates)
    })
}

/// Takes a `(` that has a comma directly inside it, which no expression does.
fn take_start_of_tuple(cursor: &mut LineCursor<'_>) -> bool {
    let mut open = 0;
    for token in cursor.rest() {
        open += i32::from(token.is("(") || token.is("["));
        open -= i32::from(token.is(")") || token.is("]"));
        if open <= 0 {
            break;
        } else if open == 1 && token.is(",") {
            return cursor.take("(").is_some();
        }
    }
    false
}

/// Stands for a value with a mistake. An array stays one, so that its uses add no mistakes.
fn mistaken_value(target: &Name, is_array: bool) -> Expr {
    let mistaken = Expr::mistaken(target.span);
    match is_array {
        true => Expr::apply(Operation::Repeat, target.span, vec![mistaken.clone(), mistaken]),
        false => mistaken,
    }
}

fn names(cursor: &mut LineCursor<'_>, expected: &str) -> Parsed<Vec<Name>> {
    let mut names = Vec::new();
    while names.is_empty() || cursor.take(",").is_some() {
        names.push(cursor.expect_name(expected)?);
    }
    Ok(names)
}

fn values(cursor: &mut LineCursor<'_>, targets: &[Name]) -> Parsed<Vec<Choice>> {
    let is_tuple = targets.len() > 1 && take_start_of_tuple(cursor);
    let mut values = vec![cursor.choice()?];
    while targets.len() > 1 && cursor.take(",").is_some() {
        values.push(cursor.choice()?);
    }
    if is_tuple {
        cursor.expect(")")?;
    }
    cursor.expect_end()?;
    if values.len() == targets.len() {
        return Ok(values);
    }
    let (wanted, found) = (targets.len(), values.len());
    let message = format!("{wanted} variables need {wanted} values, but this line has {found}");
    let help = "give one value for each, as in `a, b = b, a + b`, and write decimals with a point";
    Err(Diagnostic::new(targets[0].span.to(cursor.here()), message).help(help).into())
}

fn no_assignment(cursor: &LineCursor<'_>, targets: &[Name]) -> Box<Diagnostic> {
    let (first, next) = (&targets[0], cursor.peek());
    if targets.len() > 1 || matches!(next, Some(Token { kind: TokenKind::Stray(_), .. })) {
        return cursor.unexpected("`=`");
    }
    let keywords =
        ["while", "for", "elif", "else", "break", "continue", "whole", "real", "non_negative"];
    let help = match (&*first.text.to_ascii_lowercase(), closest(&first.text, keywords)) {
        ("end" | "od" | "done" | "fi" | "endif" | "endwhile", _) => {
            "remove it: a block ends where its indentation does, unless each is closed by `end` alone on a line"
                .to_owned()
        }
        ("def" | "fn" | "function", _) => {
            "functions are not supported: write their statements where they are used".to_owned()
        }
        ("let" | "var" | "int" | "float", _) => {
            format!("remove `{}`: a file does not declare its variables", first.text)
        }
        (_, Some(keyword)) => format!("did you mean `{keyword}`?"),
        _ => "write one `name = value` on each line, and start a comment with `#`".to_owned(),
    };
    let span = next.map_or(first.span, |next| first.span.to(next.span));
    Diagnostic::new(span, "this line is not an assignment").help(help).into()
}
