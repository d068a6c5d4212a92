//! Parses the statements without a block: `let x = e`, `x += e` and `(a, b) = (b, a)`.

use prob_loop_model::collections::Consume;
use prob_loop_model::syntax::{
    Choice, Diagnostic, Expr, Language, Name, Span, StatementKind, TokenCursor, Update, UpdateKind,
};
use proc_macro2::TokenTree;

use super::Parser;
use crate::tokens::Token;

/// The left side of an assignment: a name, and perhaps an index.
type Target = (Name, Option<Box<Expr>>);

fn is_assignment(sign: &str) -> bool {
    UpdateKind::from_sign(sign).is_some()
}

impl Parser<'_> {
    pub fn is_at_assignment(&self) -> bool {
        self.is_at_word() && is_assignment(self.sign_after_target())
    }

    /// The token after the next and any brackets behind that.
    fn sign_after_target(&self) -> &str {
        let mut texts = self.rest().skip(1).map(|(_, token)| &*token.text);
        texts.find(|text| *text != "[").unwrap_or_default()
    }

    /// Takes one statement without a block, up to its `;`.
    pub fn assignment(&mut self) -> Option<StatementKind> {
        let end = self.statement_end();
        let lacks_semicolon = end < self.end && self.tokens.table()[end].text != ";";
        let mistakes = self.mistakes.len();
        let statement = self.until(end, Self::any_assignment);
        if lacks_semicolon && self.mistakes.len() == mistakes {
            self.until(end, |parser| parser.report(parser.expected("`;`")));
        }
        statement
    }

    /// The next `;`, or the start of the next statement if the `;` was forgotten.
    fn statement_end(&self) -> usize {
        let mut has_operator = false;
        // The last word that follows a complete value, unlike the `y` of `x = y = 0`.
        let mut loose_word = None;
        let mut previous: Option<&Token> = None;
        for (index, token) in self.rest() {
            let follows_value = previous.is_some_and(ends_value);
            match (&*token.text, loose_word) {
                (";", _) => return index,
                ("let" | "while", _) if previous.is_some_and(|token| token.text != "if") => {
                    return index;
                }
                ("if" | "loop" | "for" | "break" | "continue", _) if follows_value => return index,
                (sign, Some(word)) if has_operator && is_assignment(sign) => return word,
                (sign, _) => has_operator |= is_assignment(sign),
            }
            loose_word = (follows_value && token.is_word()).then_some(index);
            previous = Some(token);
        }
        self.end
    }

    fn any_assignment(&mut self) -> Option<StatementKind> {
        let is_declaration = self.eat("let");
        if self.peek() == "(" && (is_declaration || self.peek_second() == "=") {
            self.simultaneous(is_declaration).map(StatementKind::Simultaneous)
        } else if is_declaration {
            self.declaration().map(StatementKind::Update)
        } else {
            self.update().map(StatementKind::Update)
        }
    }

    fn update(&mut self) -> Option<Update> {
        let sign = self.sign_after_target();
        if !self.is_at_word() || !(is_assignment(sign) || matches!(sign, "^=" | "++" | "-" | "=="))
        {
            let statement = Span { start: self.position, end: self.end };
            let help = match self.language {
                Language::Loop => {
                    "a loop has only start values such as `let x = 0;` and updates such as `x += 1;`"
                }
                Language::Program => {
                    "a program has `let`, assignments such as `x += 1;`, `if`, loops, `break` and `continue`"
                }
            };
            self.report(
                Diagnostic::new(statement, "this statement is not an assignment").help(help),
            );
            return None;
        }
        let (target, index) = self.target()?;
        let Some(kind) = UpdateKind::from_sign(self.peek()) else {
            self.report(self.expected("`=`, `+=`, `-=`, `*=` or `/=`"));
            return Some(without_value((target, index), UpdateKind::Assign));
        };
        self.advance();
        let unchanged = match kind {
            UpdateKind::Add | UpdateKind::Subtract => Some("0"),
            UpdateKind::Multiply | UpdateKind::Divide => Some("1"),
            UpdateKind::Let | UpdateKind::Assign => index.is_none().then_some(&*target.text),
            UpdateKind::Remainder => None,
        };
        let value = self.choice(unchanged);
        Some(Update { target, index, kind, value })
    }

    fn target(&mut self) -> Option<Target> {
        let name = self.name("the name of a variable")?;
        Some((name, (self.peek() == "[").then(|| Box::new(self.index()))))
    }

    /// What follows `let`.
    fn declaration(&mut self) -> Option<Update> {
        let target = self.binding()?;
        if !self.equals_sign(&format!("let {} = 0;", target.text)) {
            return Some(without_value((target, None), UpdateKind::Let));
        }
        Some(Update { target, index: None, kind: UpdateKind::Let, value: self.choice(None) })
    }

    fn binding(&mut self) -> Option<Name> {
        self.eat("mut");
        self.declared_name("the name of a variable")
    }

    /// Takes the `=` of a `let`, and reports any type before it.
    fn equals_sign(&mut self, example: &str) -> bool {
        if self.peek() == ":" {
            let colon = self.here();
            self.skip_to(self.find(&["="]));
            let mistake = Diagnostic::new(self.since(colon), "a variable takes no type");
            self.report(mistake.help("remove it: every variable is an exact real number"));
        }
        let is_next = self.eat("=");
        if !is_next {
            self.report(self.expected("`=` and a value").help(format!("write `{example}`")));
        }
        is_next
    }

    /// `(a, b) = (b, a + b)`, after any `let`.
    fn simultaneous(&mut self, is_declaration: bool) -> Option<Vec<Update>> {
        let (left, kind) =
            (self.here(), if is_declaration { UpdateKind::Let } else { UpdateKind::Assign });
        let targets = self.inside(|list| {
            list.comma_separated(|part| {
                let target = if is_declaration { (part.binding()?, None) } else { part.target()? };
                if !part.is_done() {
                    part.report(part.expected("`,` or `)`"));
                }
                Some(target)
            })
        });
        let values = self.values(left, targets.len());
        let mut values = values.into_iter().flatten();
        let updates = targets.into_iter().filter_map(|target| match values.next() {
            Some(value) => target.map(|(target, index)| Update { target, index, kind, value }),
            None => Some(without_value(target?, kind)),
        });
        Some(updates.collect_vec()).filter(|updates| !updates.is_empty())
    }

    /// `= (b, a + b)`, for the `wanted` variables at `left`.
    fn values(&mut self, left: Span, wanted: usize) -> Option<Vec<Choice>> {
        if !self.equals_sign("let (a, b) = (0, 1);") {
            return None;
        }
        let help = "write one value for each variable, as in `(a, b) = (b, a + b);`";
        if self.peek() != "(" || !self.peek_second().is_empty() {
            self.report(self.expected("one list of values in parentheses").help(help));
            return None;
        }
        let values = self.inside(|list| list.comma_separated(|part| part.choice(None)));
        if values.len() != wanted || wanted == 0 {
            let message = format!(
                "the two sides differ in length: {wanted} on the left, and {} on the right",
                values.len()
            );
            self.report(Diagnostic::new(self.since(left), message).help(help));
            return None;
        }
        Some(values)
    }
}

/// Whether a value can end with this token.
fn ends_value(token: &Token) -> bool {
    !matches!(token.tree, TokenTree::Punct(_))
        && !matches!(&*token.text, "[" | "if" | "else" | "let" | "mut")
}

/// An assignment whose mistake has been reported.
fn without_value((target, index): Target, kind: UpdateKind) -> Update {
    Update { value: Expr::mistaken(target.span).into(), target, index, kind }
}
