//! Parses blocks, branches and loops. A statement with a mistake is reported and skipped.

use prob_loop_model::collections::{MapEach, PushAll};
use prob_loop_model::syntax::grammar::Notation;
use prob_loop_model::syntax::limits::MAX_BLOCK_DEPTH;
use prob_loop_model::syntax::{
    Counted, Diagnostic, Expr, ExprKind, Guarded, Language, Mistake, Range, Span, Statement,
    StatementKind, TokenCursor, UpdateKind,
};

use super::Parser;
use crate::docs::Docs;
use crate::tokens::INVISIBLE;

impl Parser<'_> {
    /// Takes all tokens that are left.
    pub fn statements(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        while !self.is_done() {
            let docs = self.docs("a statement");
            match self.peek() {
                ";" | "" => _ = self.advance(),
                INVISIBLE => {
                    let passed = self.nested(|parser| parser.inside(Self::statements));
                    statements.extend(passed.unwrap_or_default());
                }
                _ => {
                    self.refuse_label();
                    let span = self.here();
                    let Some(kind) = self.statement() else { continue };
                    let statement = Statement { kind, span };
                    self.document(&statement, docs);
                    for update in
                        statement.updates().iter().filter(|new| new.kind == UpdateKind::Let)
                    {
                        self.declared.push((update.target.text.clone(), update.fills_array()));
                    }
                    statements.push(statement);
                }
            }
        }
        statements
    }

    /// Gives `docs` to the variables that `statement` adds to the state.
    fn document(&mut self, statement: &Statement, docs: Docs) {
        let repeated = docs.without_tests();
        let each = [docs].into_iter().chain(std::iter::repeat(repeated));
        for (update, docs) in statement.updates().iter().zip(each) {
            if self.blocks == 0 && update.kind == UpdateKind::Let {
                self.docs.entry(update.target.text.clone()).or_insert(docs);
            }
        }
    }

    fn statement(&mut self) -> Option<StatementKind> {
        // A variable that was declared as `r#if` may be assigned as `if`.
        let keyword = if self.is_at_assignment() { "" } else { self.peek() };
        match keyword {
            "if" => self.conditional_statement(),
            "while" => self.guarded_block().map(StatementKind::While),
            "loop" => self.endless_loop().map(StatementKind::While),
            "for" => self.for_loop().map(|counted| StatementKind::For(Box::new(counted))),
            "break" => self.jump(StatementKind::Break),
            "continue" => self.jump(StatementKind::Continue),
            _ if self.refuse_statement(keyword) => None,
            _ => self.assignment(),
        }
    }

    fn conditional_statement(&mut self) -> Option<StatementKind> {
        let mut arms = vec![self.guarded_block()?];
        while self.eat("else") {
            match self.peek() {
                "if" => arms.push(self.guarded_block()?),
                "{" => return Some(StatementKind::If(arms, self.block())),
                _ => {
                    self.report(self.expected("`{` or `if`"));
                    self.skip_statement();
                }
            }
        }
        Some(StatementKind::If(arms, Vec::new()))
    }

    /// A keyword, a condition and a block.
    fn guarded_block(&mut self) -> Option<Guarded> {
        let condition = self.head(Self::expression)?;
        Some(Guarded { condition, body: self.block() })
    }

    fn endless_loop(&mut self) -> Option<Guarded> {
        let span = self.here();
        if self.language == Language::Loop && self.blocks == 0 {
            let help = "write `while true`. Alternatively, `prob_program!` has `loop` and `break`";
            self.report(Mistake::CountedLoop.at(span).help(help));
        }
        self.head(|rest| {
            if !rest.is_done() {
                rest.report(
                    rest.expected("`{`").help("a loop with a condition starts with `while`"),
                );
            }
        })?;
        Some(Guarded { condition: Expr { kind: ExprKind::Truth(true), span }, body: self.block() })
    }

    fn for_loop(&mut self) -> Option<Counted> {
        let head = self.head(|parser| {
            let counter = match parser.peek() {
                "_" => parser.word(),
                _ => parser.declared_name("the name of a counter")?,
            };
            let range = if parser.eat("in") {
                parser.range()
            } else {
                parser.report(parser.expected("`in`"));
                None
            };
            let [from, to] = [counter.span; 2].map_each(Expr::mistaken);
            Some((counter, range.unwrap_or(Range { from, to, is_inclusive: false })))
        })?;
        let outer = self.declared.len();
        self.declared.push_all(head.iter().map(|(counter, _)| (counter.text.clone(), false)));
        let body = self.block();
        self.declared.truncate(outer);
        let (counter, Range { from, to, is_inclusive }) = head?;
        Some(Counted { counter, from, to, is_inclusive, body })
    }

    fn range(&mut self) -> Option<Range> {
        if self.is_at_lone_group() {
            return self.nested(|parser| parser.inside(Self::range)).flatten();
        }
        let span = self.here().to(Span { start: self.position, end: self.end });
        let ends = self.range_ends();
        if ends.is_none() {
            let mistake = Diagnostic::new(span, "`for` counts through a range `a..b` or `a..=b`");
            self.report(
                mistake.help(
                    "for another order or stride, compute it from the counter, or use `while`",
                ),
            );
        }
        ends
    }

    fn jump(&mut self, kind: StatementKind) -> Option<StatementKind> {
        let keyword = self.peek();
        self.advance();
        if self.peek() == "'" {
            self.refuse_label();
        } else if !matches!(self.peek(), ";" | "") {
            let help = format!("`{keyword}` takes no value: assign to a variable before it");
            self.report(self.expected("`;`").help(help));
            self.skip_to(self.find(&[";"]));
        }
        Some(kind)
    }

    /// Takes a keyword, and lets `read` see what stands between it and its block, which is then next.
    pub fn head<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> Option<T> {
        let (keyword, span) = (self.peek(), self.advance());
        let end = self.end_of_head();
        if self.tokens.table()[..self.end].get(end).is_some_and(|token| token.text == "{") {
            return Some(self.until(end, read));
        }
        let (message, help) = match keyword {
            "if" => ("this `if` has no block", "put it in braces: `if x > 0 { .. }`"),
            _ => ("this loop has no body", "put the updates in braces: `while x > 0 { .. }`"),
        };
        self.report(Diagnostic::new(span, message).help(help));
        self.skip_to(end);
        None
    }

    /// The next `;`, or the next block that belongs to no `if` or `match` after this place.
    fn end_of_head(&self) -> usize {
        let (mut awaited_blocks, mut previous) = (0_usize, "");
        for (index, token) in self.rest() {
            match &*token.text {
                "{" if awaited_blocks > 0 => awaited_blocks -= 1,
                "{" | ";" => return index,
                "if" if previous == "else" => {}
                "if" | "else" | "match" => awaited_blocks += 1,
                _ => {}
            }
            previous = &token.text;
        }
        self.end
    }

    fn block(&mut self) -> Vec<Statement> {
        if self.blocks == MAX_BLOCK_DEPTH {
            self.report_depth(Mistake::BlockTooDeep);
            self.advance();
            return Vec::new();
        }
        self.blocks += 1;
        let outer = self.declared.len();
        let statements = self.inside(Self::statements);
        self.declared.truncate(outer);
        self.blocks -= 1;
        statements
    }
}
