//! Parses the statements without a block: `let x = e`, `x += e` and `(a, b) = (b, a)`.

use prob_loop_model::syntax::{
    Choice, Diagnostic, Expr, ExprKind, Language, Name, Operation, Span, StatementKind,
    TokenCursor, Update, UpdateKind,
};
use proc_macro2::TokenTree;

use super::Parser;
use crate::tokens::Token;

/// Each operator, with the value by which it changes nothing.
const ASSIGNMENTS: [(&str, UpdateKind, Option<&str>); 6] = [
    ("=", UpdateKind::Assign, None),
    ("+=", UpdateKind::Add, Some("0")),
    ("-=", UpdateKind::Subtract, Some("0")),
    ("*=", UpdateKind::Multiply, Some("1")),
    ("/=", UpdateKind::Divide, Some("1")),
    ("%=", UpdateKind::Assign, None),
];

fn is_assignment(sign: &str) -> bool {
    ASSIGNMENTS.iter().any(|(spelling, ..)| *spelling == sign)
}

impl Parser<'_> {
    pub fn is_at_assignment(&self) -> bool {
        self.is_at_word() && is_assignment(self.peek_second())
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
        let sign = self.peek_second();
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
        let target = self.name("the name of a variable")?;
        let Some(&(_, kind, neutral)) = ASSIGNMENTS.iter().find(|(spelling, ..)| *spelling == sign)
        else {
            self.report(self.expected("`=`, `+=`, `-=`, `*=` or `/=`"));
            return Some(without_value(target, UpdateKind::Assign));
        };
        let place = self.advance();
        let mut value = self.choice(neutral.or((sign == "=").then_some(&target.text)));
        if sign == "%=" {
            let dividend = Expr { kind: ExprKind::Name(target.text.clone()), span: target.span };
            for branch in value.values_mut() {
                *branch = Expr::apply(
                    Operation::Remainder,
                    place,
                    vec![dividend.clone(), branch.clone()],
                );
            }
        }
        Some(Update { target, kind, value })
    }

    /// What follows `let`.
    fn declaration(&mut self) -> Option<Update> {
        let target = self.binding()?;
        if !self.equals_sign(&format!("let {} = 0;", target.text)) || self.refuse_array(&target) {
            return Some(without_value(target, UpdateKind::Let));
        }
        Some(Update { target, kind: UpdateKind::Let, value: self.choice(None) })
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
                let name = if is_declaration {
                    part.binding()
                } else {
                    part.name("the name of a variable")
                }?;
                if !part.is_done() {
                    part.report(part.expected("`,` or `)`"));
                }
                Some(name)
            })
        });
        let values = self.values(left, targets.len());
        let mut values = values.into_iter().flatten();
        let updates = targets.into_iter().filter_map(|target| match values.next() {
            Some(value) => Some(Update { target: target?, kind, value }),
            None => Some(without_value(target?, kind)),
        });
        Some(updates.collect::<Vec<_>>()).filter(|updates| !updates.is_empty())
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
fn without_value(target: Name, kind: UpdateKind) -> Update {
    Update { value: Expr::mistaken(target.span).into(), target, kind }
}
