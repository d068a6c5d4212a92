//! A position in a line, and the explanation of a token that does not belong there.

use super::token::{Kind, Token};
use crate::syntax::limits::MAX_NESTING;
use crate::syntax::{Diagnostic, Mistake, Span, shortened};

/// Reading a line stops at its first mistake.
pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Cursor<'a> {
    text: &'a str,
    tokens: &'a [Token],
    next: usize,
    depth: usize,
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str, tokens: &'a [Token]) -> Self {
        Self { text, tokens, next: 0, depth: 0 }
    }

    pub fn rest(&self) -> &'a [Token] {
        &self.tokens[self.next..]
    }

    pub fn peek(&self) -> Option<&'a Token> {
        self.rest().first()
    }

    /// Moves past the next token if it is `wanted`.
    pub fn take_if(&mut self, wanted: impl FnOnce(&Token) -> bool) -> Option<&'a Token> {
        let token = self.peek().filter(|token| wanted(token))?;
        self.next += 1;
        Some(token)
    }

    pub fn take(&mut self, sign: &str) -> Option<Span> {
        self.take_if(|token| token.is(sign)).map(|token| token.span)
    }

    pub fn skip(&mut self, tokens: usize) {
        self.next += tokens;
    }

    pub fn expect(&mut self, sign: &str) -> Parsed<Span> {
        self.take(sign).ok_or_else(|| self.unexpected(&format!("`{sign}`")))
    }

    pub fn expect_end(&self) -> Parsed<()> {
        self.peek().map_or(Ok(()), |_| Err(self.unexpected("an operator or the end of the line")))
    }

    /// The place of the next token, or of the last if the line has ended.
    pub fn here(&self) -> Span {
        self.peek().or(self.tokens.last()).map(|token| token.span).unwrap_or_default()
    }

    /// Reads one level deeper.
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(Mistake::TooDeep.at(self.here()).into());
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// The mistake of finding the next token in place of what was `expected`.
    pub fn unexpected(&self, expected: &str) -> Box<Diagnostic> {
        let Some(found) = self.peek() else {
            return Diagnostic::new(
                self.here(),
                format!("expected {expected} after this, but the line ends"),
            )
            .into();
        };
        let habit =
            self.tokens[..self.next].last().and_then(|before| self.known_habit(before, found));
        let mistake = habit.or_else(|| foreign(found)).unwrap_or_else(|| {
            Diagnostic::new(
                found.span,
                format!("expected {expected}, but found `{}`", self.quote(found.span)),
            )
        });
        mistake.into()
    }

    fn quote(&self, span: Span) -> String {
        shortened(&self.text[span.start..span.end])
    }

    /// Notations that are common elsewhere, and ambiguous or unsupported here.
    fn known_habit(&self, before: &Token, found: &Token) -> Option<Diagnostic> {
        let ends_operand =
            matches!(before.kind, Kind::Number(_) | Kind::Name(_) | Kind::Superscript(_))
                || before.is(")");
        let both = before.span.to(found.span);
        let (left, right) = (self.quote(before.span), self.quote(found.span));
        Some(match (&before.kind, &found.kind, self.rest().get(1)) {
            (Kind::Number(_), Kind::Sign(","), Some(Token { kind: Kind::Number(_), span })) => {
                let (whole, after) = (both.to(*span), self.quote(*span));
                let message = format!(
                    "`{}` is ambiguous: a comma cannot be part of a number",
                    self.quote(whole)
                );
                let help = format!(
                    "write `{left}.{after}` for a decimal, or `{left}{after}` for one whole number"
                );
                Diagnostic::new(whole, message).help(help)
            }
            (Kind::Number(_), Kind::Number(_), _) => {
                Diagnostic::new(both, "two numbers follow each other with no operator between them")
                    .help(format!("to group digits, write `{left}_{right}`"))
            }
            (Kind::Number(_), Kind::Stray('%'), next) if next.is_none_or(|next| next.is(";")) => {
                Diagnostic::new(both, "percentages are not supported")
                    .help(format!("write `{left}/100`"))
            }
            _ if ends_operand && found.is_word("if") => Mistake::Conditional.at(found.span),
            (_, Kind::Name(_) | Kind::Number(_) | Kind::Sign("("), _) if ends_operand => {
                Diagnostic::new(
                    both,
                    format!("there is no operator between `{left}` and `{right}`"),
                )
                .help(format!("a product needs `*`: write `{left}*{right}`"))
            }
            _ => return None,
        })
    }
}

/// A token that has no meaning anywhere in a loop file.
fn foreign(token: &Token) -> Option<Diagnostic> {
    let (message, help) = match token.kind {
        Kind::Sign("//") => (
            "`//` is neither a comment nor an operator in a loop file".to_owned(),
            "start a comment with `#`, and divide with `/`",
        ),
        Kind::Stray(char::REPLACEMENT_CHARACTER) => (
            "the bytes here are not valid UTF-8, so the character is unknown".to_owned(),
            "save the file as UTF-8; other encodings are only read in comments",
        ),
        Kind::Stray(stray) => {
            let help = match stray {
                '[' | ']' => {
                    "in a loop file a choice is written `a @ p; b`, and only `(` and `)` group"
                }
                '{' | '}' => {
                    "a loop file has no braces: end the guard with `:`, and indent the body"
                }
                '%' => "a remainder is not a polynomial",
                _ => {
                    "an expression has numbers, names, `+`, `-`, `*`, `/`, `^`, parentheses and `RV(…)`"
                }
            };
            let shown = if stray.is_ascii_graphic() {
                stray.to_string()
            } else {
                stray.escape_debug().to_string()
            };
            (
                format!(
                    "the character `{shown}` (U+{:04X}) has no meaning in a loop",
                    u32::from(stray)
                ),
                help,
            )
        }
        _ => return None,
    };
    Some(Diagnostic::new(token.span, message).help(help))
}
