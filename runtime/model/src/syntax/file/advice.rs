//! Explains an unexpected token that is common in other notations, such as `2x` or `=>`, and says
//! what to write in a file.

use super::token::{Token, TokenKind};
use crate::syntax::{Diagnostic, Span, shortened};

/// Why the first of `rest` cannot follow `before`, if that is a notation of another language.
pub(super) fn explain(text: &str, before: Option<&Token>, rest: &[Token]) -> Option<Diagnostic> {
    let found = rest.first()?;
    let known_notation = |before| comparison(before, rest).or_else(|| notation(text, before, rest));
    before.and_then(known_notation).or_else(|| foreign(found))
}

pub(super) fn quote(text: &str, span: Span) -> String {
    shortened(&text[span.start..span.end])
}

/// A comparison in another language's spelling.
fn comparison(before: &Token, rest: &[Token]) -> Option<Diagnostic> {
    const SPELLINGS: [(&str, &str, &str); 6] = [
        ("=", ">", ">="),
        ("=", "<", "<="),
        ("<", ">", "!="),
        (">", "=", ">="),
        ("<", "=", "<="),
        ("==", "=", "=="),
    ];
    let pairs = [Some((before, rest.first()?)), rest.first().zip(rest.get(1))];
    pairs.into_iter().flatten().find_map(|(left, right)| {
        let (first, second, meant) =
            SPELLINGS.iter().find(|(first, second, _)| left.is(first) && right.is(second))?;
        let gap = if left.span.end < right.span.start { " " } else { "" };
        let message = format!("`{first}{gap}{second}` is not a comparison");
        Some(Diagnostic::new(left.span.to(right.span), message).help(format!("write `{meant}`")))
    })
}

fn notation(text: &str, before: &Token, rest: &[Token]) -> Option<Diagnostic> {
    let (found, next) = (rest.first()?, rest.get(1));
    let ends_operand = matches!(
        before.kind,
        TokenKind::Number(_) | TokenKind::Name(_) | TokenKind::Superscript(_)
    ) || before.is(")")
        || before.is("]");
    let both = before.span.to(found.span);
    let (left, right) = (quote(text, before.span), quote(text, found.span));
    let is_word_in = |words: &[&str]| words.iter().any(|word| found.is_word(word));
    let (span, message, help) = match (&before.kind, &found.kind, next) {
        (TokenKind::Number(_), TokenKind::Sign(","), Some(Token { kind: TokenKind::Number(_), span })) => {
            let (whole, after) = (both.to(*span), quote(text, *span));
            (
                whole,
                format!("`{}` is ambiguous: a comma cannot be part of a number", quote(text, whole)),
                format!("write `{left}.{after}` for a decimal, or `{left}{after}` for one whole number"),
            )
        }
        (TokenKind::Number(_), TokenKind::Number(_), _) => (
            both,
            "two numbers follow each other with no operator between them".to_owned(),
            format!("to group digits, write `{left}_{right}`"),
        ),
        (TokenKind::Number(_), TokenKind::Sign("%"), _) => {
            (both, "percentages are not supported".to_owned(), format!("write `{left}/100`"))
        }
        (_, TokenKind::Sign(";"), _) if starts_assignment(&rest[1..]) => (
            found.span,
            "a line holds one assignment".to_owned(),
            "start a new line here: `;` only separates the branches of a choice".to_owned(),
        ),
        _ if ends_operand && is_word_in(&["do", "then", "begin"]) => (
            found.span,
            format!("a block is not opened with `{right}`"),
            format!("write `:` in place of `{right}`, and indent the lines of the block"),
        ),
        _ if ends_operand && is_word_in(&["for"]) => (
            found.span,
            "a `for` loop is a statement, and cannot be part of a value".to_owned(),
            "start an array as `[0]*4`, and assign its entries in a loop".to_owned(),
        ),
        (TokenKind::Name(_), TokenKind::Stray('.'), Some(Token { kind: TokenKind::Name(_), .. })) => (
            found.span,
            "a file has no methods or modules".to_owned(),
            "call a function by its name, as in `sqrt(x)`, and draw with `discrete_uniform(a, b)`, which includes both ends, `uniform(a, b)` or `bernoulli(p)`"
                .to_owned(),
        ),
        (_, TokenKind::Name(_) | TokenKind::Number(_) | TokenKind::Sign("("), _) if ends_operand => (
            both,
            format!("there is no operator between `{left}` and `{right}`"),
            format!("a product needs `*`: write `{left}*{right}`"),
        ),
        _ => return None,
    };
    Some(Diagnostic::new(span, message).help(help))
}

fn starts_assignment(tokens: &[Token]) -> bool {
    matches!(tokens, [Token { kind: TokenKind::Name(_), .. }, sign, ..] if sign.update_kind().is_some())
}

/// A token that has no meaning anywhere in a file.
fn foreign(token: &Token) -> Option<Diagnostic> {
    let (message, help) = match token.kind {
        TokenKind::Sign("//") => (
            "`//` is neither a comment nor an operator in a loop file".to_owned(),
            "start a comment with `#`, and divide with `/`; a program rounds down with `floor(a/b)`",
        ),
        TokenKind::Sign("..") => (
            "a file has no ranges".to_owned(),
            "test one with two comparisons, or draw from one with `discrete_uniform(a, b)`, which includes both ends",
        ),
        TokenKind::Sign(bracket @ ("[" | "]")) => (
            format!("`{bracket}` has no meaning here"),
            "in a loop file a choice is written `a @ p; b`, only `(` and `)` group, and an index follows the name of an array",
        ),
        TokenKind::Sign(brace @ ("{" | "}")) => (
            format!("`{brace}` has no meaning here"),
            "a block opens with `:`, and Polar's choice `a {p} b` is read in a file whose blocks close with `end`",
        ),
        TokenKind::Stray(char::REPLACEMENT_CHARACTER) => (
            "the bytes here are not valid UTF-8, so the character is unknown".to_owned(),
            "save the file as UTF-8; other encodings are only read in comments",
        ),
        TokenKind::Stray(stray) => {
            let help = match stray {
                '&' | '|' => "join conditions with `and` and `or`, or with `&&` and `||`",
                _ => {
                    "an expression has numbers, names, `+`, `-`, `*`, `/`, `^`, parentheses and `RV(…)`"
                }
            };
            let shown = if stray.is_ascii_graphic() {
                stray.to_string()
            } else {
                stray.escape_debug().to_string()
            };
            let code = u32::from(stray);
            (format!("the character `{shown}` (U+{code:04X}) has no meaning in a loop"), help)
        }
        _ => return None,
    };
    Some(Diagnostic::new(token.span, message).help(help))
}
