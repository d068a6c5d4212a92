//! Recognises constructs of Rust and other languages that loops and programs lack, such as `match`,
//! and says what to write in their place.

use prob_loop_model::syntax::{Diagnostic, Language, Mistake, Span, TokenCursor};

use super::Parser;

/// A construct that is refused wherever it stands.
#[derive(Clone, Copy)]
pub enum Foreign {
    Block,
    DoWhile,
    Function,
    Item,
    Label,
    LoneElse,
    Match,
    Nondeterminism,
    Pattern,
    Return,
    Statement,
}

impl Foreign {
    pub fn at(self, span: Span, language: Language) -> Diagnostic {
        let (message, help) = match (self, language) {
            (Self::Match, Language::Loop) => return Mistake::Conditional.at(span),
            (Self::Return, Language::Loop) => return Mistake::Jump.at(span),
            (Self::DoWhile, Language::Loop) => (
                "there is no `do` loop: the guard is tested before each iteration",
                "write `while`, with start values for which the guard holds",
            ),
            (Self::DoWhile, Language::Program) => (
                "there is no `do` loop",
                "write `loop { .. }`, and end its body with `if !(condition) { break; }`",
            ),
            (Self::Block, _) => (
                "a block stands only after `if`, `else` or the head of a loop",
                "remove the braces",
            ),
            (Self::Function, _) => (
                "functions are not supported: the analysis has no call stack",
                "write the statements where they are used, and turn recursion into a loop",
            ),
            (Self::Item, _) => (
                "Rust items cannot stand here: the analysis sees only this macro call",
                "write a constant as `let n = 10;`, or declare a parameter and bind it with `with(..)`",
            ),
            (Self::Label, _) => (
                "labels are not supported: `break` and `continue` act on the innermost loop",
                "set a flag such as `done = true;`, and test it in the outer loop",
            ),
            (Self::LoneElse, _) => {
                ("this `else` follows no `if`", "remove any `;` between the `}` and the `else`")
            }
            (Self::Match, _) => (
                "`match` is not supported: every value is a number, and has no patterns",
                "write `if x == 0 { .. } else if x == 1 { .. } else { .. }`",
            ),
            (Self::Nondeterminism, _) => (
                "nondeterminism is not supported: without probabilities there are no means",
                "give the choice a probability, as in `a [p] b`; a parameter `p` covers every fixed one",
            ),
            (Self::Pattern, _) => (
                "`let` cannot be part of a condition or a value",
                "declare the variable in a statement of its own",
            ),
            (Self::Return, _) => (
                "`return` is not supported: a run ends after the last statement, and gives its state",
                "keep the result in a variable, and leave loops with `break`",
            ),
            (Self::Statement, _) => (
                "a loop, `break` or `continue` has no value",
                "write it as a statement of its own, and keep any result in a variable",
            ),
        };
        let is_rust =
            matches!(self, Self::Function | Self::Item | Self::Label | Self::Match | Self::Return);
        let way_out = if is_rust { "; a function with `#[model]` can have this" } else { "" };
        Diagnostic::new(span, message).help(help.to_owned() + way_out)
    }
}

impl Parser<'_> {
    pub fn refuse_foreign(&mut self, foreign: Foreign, span: Span) {
        self.report(foreign.at(span, self.language));
    }

    /// Reports and skips the statement that starts with `keyword`, if the language lacks it.
    pub fn refuse_statement(&mut self, keyword: &str) -> bool {
        let foreign = match (keyword, self.peek_second()) {
            ("match", _) => Foreign::Match,
            ("return", _) => Foreign::Return,
            ("else", _) => Foreign::LoneElse,
            ("do", _) => Foreign::DoWhile,
            ("{", _) => Foreign::Block,
            ("fn", _) | ("pub" | "const", "fn") => Foreign::Function,
            ("const" | "static" | "use" | "struct" | "enum" | "impl" | "type", _) => Foreign::Item,
            _ => return false,
        };
        self.refuse_foreign(foreign, self.here());
        self.skip_statement();
        if matches!(foreign, Foreign::DoWhile) && self.peek() == "while" {
            self.skip_to(self.find(&[";"]));
        }
        true
    }

    /// Skips to the next `;`, or past the next block and any `else` after it.
    pub fn skip_statement(&mut self) {
        loop {
            self.skip_to(self.find(&["{", ";"]));
            if !(self.eat("{") && self.peek() == "else") {
                return;
            }
        }
    }

    /// What the next token starts, if it is no value and the language lacks it as one.
    pub fn foreign_value(&self) -> Option<Foreign> {
        Some(match (self.peek(), self.peek_second()) {
            ("match", _) => Foreign::Match,
            ("return", _) => Foreign::Return,
            ("else", _) => Foreign::LoneElse,
            ("while" | "loop" | "for" | "break" | "continue", _) => Foreign::Statement,
            ("let", next)
                if next
                    .starts_with(|first: char| first.is_alphanumeric() || "(_".contains(first)) =>
            {
                Foreign::Pattern
            }
            ("|", _) => Foreign::Function,
            ("{", _) => Foreign::Block,
            ("*" | "?", "") | ("nondet" | "havoc" | "any", "(") => Foreign::Nondeterminism,
            _ => return None,
        })
    }

    /// Reports and takes `'outer:` or `'outer`, if that is next.
    pub fn refuse_label(&mut self) {
        if self.peek() == "'" {
            let start = self.advance();
            self.advance();
            self.refuse_foreign(Foreign::Label, self.since(start));
            self.eat(":");
        }
    }
}
