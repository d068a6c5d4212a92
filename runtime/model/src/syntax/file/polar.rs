//! Parses the choices, draws and declarations of types that only the format of the tool Polar has.
//! Polar computes moments of probabilistic loops, and this lets its files be read as they are.

use super::cursor::{LineCursor, Parsed};
use super::token::{Token, TokenKind};
use crate::collections::{Consume, MapEach};
use crate::syntax::{
    Alternative, Argument, Choice, Diagnostic, Expr, ExprKind, Finite, Name, Operation,
    RemainingMass, Span, TokenCursor,
};

/// The rest of `a {p} b {q} c` after its `first` value.
pub(super) fn braced_choice(cursor: &mut LineCursor<'_>, first: Expr) -> Parsed<Choice> {
    let (mut alternatives, mut last) = (Vec::new(), first);
    while cursor.take("{").is_some() {
        alternatives.push(Alternative { value: last, probability: cursor.value()? });
        cursor.expect("}")?;
        if cursor.peek().is_none_or(|next| next.is(",")) {
            return match &*alternatives {
                [only] => {
                    let mistake =
                        Diagnostic::new(only.probability.span, "this choice has only one branch");
                    Err(mistake
                        .help("end with a value that takes the rest, as in `a {p} b`")
                        .into())
                }
                _ => Ok(Choice { alternatives, rest: RemainingMass::AssumedZero }),
            };
        }
        last = cursor.value()?;
    }
    Ok(Choice::new(alternatives, last))
}

pub(super) fn starts_categorical(tokens: &[Token]) -> bool {
    matches!(tokens, [name, open, ..] if name.is_word("categorical") && open.is("("))
}

/// The choice among 0, 1, … with these probabilities.
pub(super) fn categorical(probabilities: Vec<Expr>) -> Choice {
    let alternatives = probabilities.into_iter().enumerate().map(|(index, probability)| {
        Alternative { value: number(index, probability.span), probability }
    });
    Choice { alternatives: alternatives.collect_vec(), rest: RemainingMass::AssumedZero }
}

pub(super) fn partial_categorical(name: Span) -> Box<Diagnostic> {
    let mistake = Diagnostic::new(name, "`Categorical` must be the whole value of an assignment");
    mistake.help("draw into a variable first, and use that here").into()
}

/// A call in the macro's spelling, if Polar's differs by more than the case of its letters.
pub(super) fn translated_call(
    name: &Name,
    arguments: &[Argument],
    span: Span,
) -> Option<Parsed<Expr>> {
    let named = |text: &str| Name { text: text.to_owned(), span: name.span };
    let call = |text, arguments: &[Argument]| Expr {
        kind: ExprKind::Call(named(text), arguments.to_vec()),
        span,
    };
    let unsupported = |help: &str| {
        let message = format!("`{}` is not supported: its moments are not rational", name.text);
        Err(Diagnostic::new(name.span, message).help(help).into())
    };
    Some(match (&*name.text, arguments) {
        ("Sin" | "Cos", _) => unsupported("approximate it by a polynomial"),
        ("Exp", _) => unsupported(
            "approximate it by a polynomial, or write `exp` in a program; to draw from the exponential distribution, write `DistExp(rate)`",
        ),
        ("TruncNormal", _) => {
            unsupported("draw from `Normal`, or in a range from `Uniform` or `Beta`")
        }
        ("Categorical", _) => Err(partial_categorical(name.span)),
        ("Normal", [mean, Argument { label: None, value }]) => {
            let variance = Argument { label: Some(named("variance")), value: value.clone() };
            Ok(call("normal", &[mean.clone(), variance]))
        }
        ("DistExp", _) => Ok(match arguments.first().and_then(|rate| mean_of(&rate.value)) {
            // A rate must be constant, but a scale may read the state.
            Some(scale) if arguments.len() == 1 => {
                let unnamed = |value| Argument { label: None, value };
                call("gamma", &[number(1, span), scale.clone()].map_each(unnamed))
            }
            _ => call("exponential", arguments),
        }),
        ("Beta", [shapes @ .., Argument { label: None, value: scale }]) if shapes.len() == 2 => {
            Ok(Expr { kind: ExprKind::Product(vec![scale.clone(), call("beta", shapes)]), span })
        }
        _ => return None,
    })
}

/// The `e` of a rate `1/e`, if it has a name.
fn mean_of(rate: &Expr) -> Option<&Expr> {
    let ExprKind::Product(factors) = &rate.kind else { return None };
    let [numerator, Expr { kind: ExprKind::Reciprocal(mean), .. }] = &**factors else {
        return None;
    };
    let is_one = matches!(&numerator.kind, ExprKind::Number(text) if text == "1");
    (is_one && mean.reads().next().is_some()).then_some(mean)
}

/// Refuses `a && b || c`, given the `parts` that `||` joins.
pub(super) fn require_grouping(parts: &[Expr]) -> Parsed<()> {
    for part in &parts[..parts.len() - 1] {
        if let ExprKind::Apply(Operation::And, sign, operands) = &part.kind
            && part.span.start == operands[0].span.start
        {
            let message = "Polar reads `a && b || c` as `a && (b || c)`, unlike most languages";
            let help = "write the parentheses: `(a && b) || c` or `a && (b || c)`";
            return Err(Diagnostic::new(*sign, message).help(help).into());
        }
    }
    Ok(())
}

/// `x : Finite(0, 1)` or `x : FiniteRange(0, 5)`.
pub(super) fn finite(cursor: &mut LineCursor<'_>) -> Parsed<Finite> {
    let name = cursor.expect_name("the name of a variable")?;
    cursor.expect(":")?;
    let help = "write `Finite(0, 1, 5)` for some values, or `FiniteRange(0, 5)` for whole numbers";
    let is_range = match cursor.peek() {
        Some(word) if word.is_word("finite") => false,
        Some(word) if word.is_word("finiterange") => true,
        Some(Token { kind: TokenKind::Name(_), span }) => {
            return Err(Diagnostic::new(*span, "this is not a type").help(help).into());
        }
        _ => return Err(cursor.unexpected("`Finite` or `FiniteRange`")),
    };
    let start = cursor.here();
    cursor.skip(1);
    cursor.expect("(")?;
    let values = cursor.list()?;
    cursor.expect_end()?;
    let span = start.to(cursor.here());
    if is_range && values.len() != 2 {
        return Err(Diagnostic::new(span, "a range has two ends").help(help).into());
    }
    Ok(Finite { name, values, is_range, span })
}

fn number(value: usize, span: Span) -> Expr {
    Expr { kind: ExprKind::Number(value.to_string()), span }
}
