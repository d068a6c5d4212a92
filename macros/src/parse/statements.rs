//! The start values, the loop and its updates.

use prob_loop_runtime::syntax::{
    Choice, Diagnostic, Loop, Mistake, Span, Start, Update, UpdateKind,
};

use super::expression::mistaken;
use super::{Definition, Parser};
use crate::tokens::INVISIBLE;

const ASSIGNMENTS: [(&str, UpdateKind); 5] = [
    ("=", UpdateKind::Assign),
    ("+=", UpdateKind::Add),
    ("-=", UpdateKind::Subtract),
    ("*=", UpdateKind::Multiply),
    ("/=", UpdateKind::Divide),
];

impl Parser<'_> {
    /// Everything after the header.
    pub fn program(&mut self, definition: &mut Definition) {
        let mut first_loop = None;
        let has_mistakes_in_header = !self.mistakes.is_empty();
        while !self.is_done() {
            let docs = self.docs("a statement");
            match (self.peek(), first_loop) {
                (";" | "", _) => _ = self.advance(),
                ("while" | "loop" | "for", None) => {
                    first_loop = Some(self.here());
                    self.the_loop(&mut definition.tree);
                }
                (_, Some(first_loop)) => return self.after_loop(first_loop, &mut definition.tree),
                _ => {
                    let Some(start) = self.start() else { continue };
                    definition.docs.insert(start.target.text.clone(), docs);
                    definition.tree.starts.push(start);
                }
            }
        }
        if first_loop.is_none() && (!has_mistakes_in_header || definition.header.name.is_some()) {
            self.report(Mistake::MissingLoop.at(self.here()));
        }
    }

    fn start(&mut self) -> Option<Start> {
        let is_declaration = self.peek() == "let";
        let Update { target, kind, value } = self.statement()?;
        if !is_declaration {
            let mistake =
                Diagnostic::new(target.span, "only start values can stand before the loop");
            self.report(
                mistake.help(format!("write `let {} = ..;`, once for each variable", target.text)),
            );
        }
        matches!(kind, UpdateKind::Let | UpdateKind::Assign).then_some(Start { target, value })
    }

    fn the_loop(&mut self, tree: &mut Loop) {
        let keyword = self.peek();
        let span = self.advance();
        let body = self.find(&["{"]);
        if body == self.end {
            let mistake = Diagnostic::new(span, "this loop has no body");
            return self.give_up(mistake.help("put the updates in braces: `while x > 0 { .. }`"));
        }
        tree.guard = self.until(body, |parser| {
            if keyword == "while" {
                return parser.guard();
            }
            let help = match keyword {
                "loop" => "write `while true`",
                _ => "count in a variable: `let i = 0; while i < 10 { i += 1; }`",
            };
            parser
                .report(Diagnostic::new(span, format!("`{keyword}` is not supported")).help(help));
            if keyword == "for"
                && parser.is_at_word()
                && let Some(target) = parser.declared_name("the name of a variable")
            {
                tree.starts.push(Start { value: plain(target.span), target });
            }
            Vec::new()
        });
        self.inside(|parser| parser.body(&mut tree.updates));
    }

    fn body(&mut self, updates: &mut Vec<Update>) {
        while !self.is_done() {
            self.docs("a statement");
            match self.peek() {
                ";" | "" => _ = self.advance(),
                INVISIBLE => _ = self.nested(|parser| parser.inside(|parser| parser.body(updates))),
                _ => updates.extend(self.statement()),
            }
        }
    }

    /// Reports the first thing after the loop, or a second loop if there is one.
    fn after_loop(&mut self, first_loop: Span, tree: &mut Loop) {
        let second = self.find(&["while", "loop", "for"]);
        if second < self.end {
            self.skip_to(second);
            let mistake = Mistake::SecondLoop.at(self.here());
            return self.report(mistake.related(first_loop, "the first loop is here"));
        }
        self.report(Mistake::AfterLoop.at(self.here()));
        // A start value that came too late would otherwise be missed as well.
        while self.peek() == "let" {
            let late = self.statement().map(|Update { target, value, .. }| Start { target, value });
            tree.starts.extend(late);
            self.eat(";");
        }
    }

    /// Takes one statement, without its `;`, and gives it back if it assigns to a name.
    fn statement(&mut self) -> Option<Update> {
        if self.skip_control_flow() {
            return None;
        }
        let end = self.statement_end();
        let lacks_semicolon = end < self.end && self.tokens.table()[end].text != ";";
        let mistakes = self.mistakes.len();
        let update = self.until(end, Self::assignment);
        if lacks_semicolon && self.mistakes.len() == mistakes {
            self.until(end, |parser| parser.report(parser.expected("`;`")));
        }
        update
    }

    /// The next `;`, or the start of the next statement if the `;` was forgotten.
    fn statement_end(&self) -> usize {
        let mut has_operator = false;
        let mut previous = self.position;
        for (index, token) in self.rest() {
            let is_operator = ASSIGNMENTS.iter().any(|(text, _)| *text == token.text);
            match token.text.as_str() {
                ";" => return index,
                "let" | "while" if index > self.position => return index,
                _ if is_operator && has_operator && self.starts_statement(previous) => {
                    return previous;
                }
                _ => (has_operator, previous) = (has_operator || is_operator, index),
            }
        }
        self.end
    }

    /// Whether the token at `index` is a word that follows a complete value, unlike the `y` of
    /// `x = y = 0`.
    fn starts_statement(&self, index: usize) -> bool {
        use proc_macro2::TokenTree::{Ident, Punct};
        let table = self.tokens.table();
        index > self.position
            && matches!(table[index].tree, Ident(_))
            && !matches!(table[index - 1].tree, Punct(_))
    }

    fn assignment(&mut self) -> Option<Update> {
        if self.eat("let") {
            return self.declaration();
        }
        let operator = self.peek_second();
        let kind = ASSIGNMENTS.iter().find(|(text, _)| *text == operator).map(|(_, kind)| *kind);
        if !self.is_at_word()
            || (kind.is_none() && !matches!(operator, "%=" | "^=" | "++" | "-" | "=="))
        {
            let statement = Span { start: self.position, end: self.end };
            let mistake = Diagnostic::new(statement, "this statement is not an assignment");
            self.report(mistake.help(
                "a loop has only start values such as `let x = 0;` and updates such as `x += 1;`",
            ));
            return None;
        }
        let target = self.name("the name of a variable")?;
        let Some(kind) = kind else {
            self.report(self.expected("`=`, `+=`, `-=`, `*=` or `/=`"));
            return Some(Update { value: plain(target.span), target, kind: UpdateKind::Assign });
        };
        self.advance();
        let unchanged = match kind {
            UpdateKind::Add | UpdateKind::Subtract => "0",
            UpdateKind::Multiply | UpdateKind::Divide => "1",
            UpdateKind::Assign | UpdateKind::Let => &target.text,
        };
        let value = self.choice(Some(unchanged));
        Some(Update { target, kind, value })
    }

    /// What follows `let`.
    fn declaration(&mut self) -> Option<Update> {
        self.eat("mut");
        let target = self.declared_name("the name of a variable")?;
        if self.peek() == ":" {
            let colon = self.here();
            self.skip_to(self.find(&["="]));
            let mistake = Diagnostic::new(self.since(colon), "a variable takes no type");
            self.report(mistake.help("remove it: every variable is an exact real number"));
        }
        let value = if self.eat("=") {
            self.choice(None)
        } else {
            self.report(
                self.expected("`=` and a value").help(format!("write `let {} = 0;`", target.text)),
            );
            plain(target.span)
        };
        Some(Update { target, kind: UpdateKind::Let, value })
    }

    /// Reports and skips a statement that would change the order of execution.
    fn skip_control_flow(&mut self) -> bool {
        let keyword = self.peek();
        if self.peek_second().ends_with('=') {
            return false;
        }
        let Some(mistake) = control_flow(keyword, self.here()) else { return false };
        self.report(mistake);
        loop {
            self.skip_to(self.find(&["{", ";"]));
            if !(self.eat("{") && self.peek() == "else") {
                return true;
            }
        }
    }
}

/// The mistake of using `keyword`, if it is one of Rust's for control flow.
pub fn control_flow(keyword: &str, span: Span) -> Option<Diagnostic> {
    let mistake = match keyword {
        "if" | "else" | "match" => Mistake::Conditional,
        "break" | "continue" | "return" => Mistake::Jump,
        "while" | "loop" | "for" => Mistake::NestedLoop,
        _ => return None,
    };
    Some(mistake.at(span))
}

/// The value of a statement whose mistake has been reported.
fn plain(span: Span) -> Choice {
    Choice { alternatives: Vec::new(), last: mistaken(span) }
}
