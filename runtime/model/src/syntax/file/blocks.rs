//! Reads the lines of a file as statements and nested blocks. A line with a mistake is reported and
//! left out, so that the mistakes of later lines are found too.

use super::assignment::{assignment, declarations};
use super::cursor::{FileStyle, LineCursor, Parsed};
use super::expression::truth_of;
use super::outline::{BlockOwner, Outline, is_end};
use super::token::{SourceLine, Token, TokenKind, is_only, opens_block, starts_with};
use super::{constants, polar};
use crate::collections::{MapEach, PushAll};
use crate::syntax::limits::MAX_BLOCK_DEPTH;
use crate::syntax::{
    Counted, Declaration, Diagnostic, Dialect, Expr, Finite, Guarded, Language, Mistake, Report,
    Span, Statement, StatementKind, SyntaxTree,
};

/// The tree of `lines` and their `types`, without the parts whose mistakes are reported.
pub(super) fn read(
    text: &str,
    lines: &[SourceLine],
    language: Language,
    report: &mut Report,
) -> (SyntaxTree, Vec<Finite>) {
    let assigns_truth = |line: &SourceLine| {
        matches!(&*line.tokens, [Token { kind: TokenKind::Name(word), .. }, sign, ..]
            if truth_of(word).is_some() && sign.update_kind().is_some())
    };
    let blocks = lines.iter().filter(|line| line.starts_with(&["while", "for", "if", "else"]));
    let outline = Outline::new(lines);
    let (is_program, is_polar) = (language == Language::Program, outline.is_polar);
    let has_truths = (is_program || is_polar) && !lines.iter().any(assigns_truth);
    let mut reader = BlockReader {
        text,
        outline,
        report,
        language,
        style: FileStyle { has_truths, is_polar, is_question: false },
        needs_alignment: is_program && !is_polar && blocks.count() > 1,
        depth: 0,
        parameters: Vec::new(),
        types: Vec::new(),
    };
    let mut statements = reader.block(BlockOwner::File, 0);
    let BlockReader { mut parameters, mut types, .. } = reader;
    if is_polar {
        constants::inline(&mut statements);
        constants::type_unknowns(&statements, &mut types, &mut parameters);
    }
    (SyntaxTree { dialect: Dialect::File, parameters, statements }, types)
}

struct BlockReader<'a> {
    text: &'a str,
    outline: Outline<'a>,
    report: &'a mut Report,
    language: Language,
    style: FileStyle,
    /// With several blocks, a line that is out of step could belong to either.
    needs_alignment: bool,
    depth: usize,
    parameters: Vec<Declaration>,
    types: Vec<Finite>,
}

impl<'a> BlockReader<'a> {
    /// The statements of the next block, whose lines are indented by at least `least`.
    fn block(&mut self, owner: BlockOwner, least: usize) -> Vec<Statement> {
        let mut statements = Vec::new();
        let mut aligned = None;
        while let Some(line) = self.outline.take_in(owner, least).filter(|_| !self.report.is_full())
        {
            if !line.is_first && *aligned.get_or_insert(line.indent) != line.indent {
                self.refuse_misaligned(line);
            }
            statements.push_all(self.statement(&line.tokens, line.indent));
        }
        statements
    }

    fn refuse_misaligned(&mut self, line: &SourceLine) {
        if self.needs_alignment {
            let message = "this line is not indented like the others of its block";
            let help = "indent all lines of a block alike; a tab counts as four spaces";
            self.report.add(Diagnostic::new(line.tokens[0].span, message).help(help));
        }
    }

    fn statement(&mut self, tokens: &'a [Token], indent: usize) -> Option<Statement> {
        let (span, is_polar) = (tokens[0].span, self.style.is_polar);
        let kind = if starts_with(tokens, &["while"]) {
            let guarded = self.guarded_block(tokens, BlockOwner::Last, indent);
            self.close(span);
            Ok(StatementKind::While(guarded))
        } else if starts_with(tokens, &["for"]) {
            self.counted(tokens, indent).inspect(|_| self.close(span))
        } else if starts_with(tokens, &["if"]) {
            let conditional = self.conditional(tokens, indent);
            self.close(span);
            Ok(conditional)
        } else if is_only(tokens, "pass") {
            return None;
        } else if is_only(tokens, "break") {
            Ok(StatementKind::Break)
        } else if is_only(tokens, "continue") {
            Ok(StatementKind::Continue)
        } else if is_polar && is_only(tokens, "types") && self.depth == 0 {
            return self.types(span);
        } else if let Some(mistake) = self.misplaced_keyword(tokens) {
            Err(mistake.into())
        } else if let Some(declared) = declarations(&mut self.cursor(tokens)) {
            return self.declare(declared, span);
        } else {
            assignment(&mut self.cursor(tokens), self.report)
        };
        let is_arm = is_polar && starts_with(tokens, &["elif", "else"]);
        if kind.is_err() && opens_block(tokens) && !is_arm {
            self.outline.skip_block(indent);
            self.outline.close();
        }
        self.ok_or_report(kind).map(|kind| Statement { kind, span })
    }

    /// Moves past the `end` of the block that `keyword` opened.
    fn close(&mut self, keyword: Span) {
        if !self.outline.close() {
            let help = "close each `if` and each loop with a line `end`, or none of them";
            self.report.add(Diagnostic::new(keyword, "this block has no `end`").help(help));
        }
    }

    fn types(&mut self, keyword: Span) -> Option<Statement> {
        let is_type =
            |line: &SourceLine| !is_end(line) && line.tokens.iter().all(|token| !token.is("="));
        while let Some(line) = self.outline.take_if(is_type) {
            let finite = polar::finite(&mut self.cursor(&line.tokens));
            let finite = self.ok_or_report(finite);
            self.types.push_all(finite);
        }
        self.close(keyword);
        None
    }

    fn declare(&mut self, declared: Parsed<Vec<Declaration>>, span: Span) -> Option<Statement> {
        if self.depth > 0 {
            let mistake = Diagnostic::new(span, "a parameter cannot be declared inside a block");
            self.report.add(mistake.help("move this line to the top of the file"));
        }
        let declared = self.ok_or_report(declared)?;
        self.parameters.extend(declared);
        None
    }

    fn misplaced_keyword(&self, tokens: &[Token]) -> Option<Diagnostic> {
        let (message, help) = if is_only(tokens, "end") {
            (
                "this closes no block",
                "write one `end` for each `if` and each loop, on a line of its own",
            )
        } else if starts_with(tokens, &["elif", "else"]) && self.style.is_polar {
            ("this belongs to no `if`", "put it before the `end` of its `if`, and `else` last")
        } else if starts_with(tokens, &["elif", "else"]) {
            ("this belongs to no `if`", "indent it exactly like its `if`, right below that block")
        } else if !starts_with(tokens, &["return"]) {
            return None;
        } else if self.language == Language::Loop {
            return Some(Mistake::Jump.at(tokens[0].span));
        } else {
            ("a program returns nothing", "leave a loop with `break`, and ask about any variable")
        };
        Some(Diagnostic::new(tokens[0].span, message).help(help))
    }

    fn conditional(&mut self, tokens: &'a [Token], indent: usize) -> StatementKind {
        let mut arms = vec![self.guarded_block(tokens, BlockOwner::Arm, indent)];
        while let Some(SourceLine { tokens, .. }) = self.outline.take_arm(indent) {
            if tokens[0].is_word("elif") {
                arms.push(self.guarded_block(tokens, BlockOwner::Arm, indent));
            } else if tokens.get(1).is_some_and(|second| second.is_word("if")) {
                arms.push(self.guarded_block(&tokens[1..], BlockOwner::Arm, indent));
            } else {
                let mut cursor = self.cursor(tokens);
                cursor.skip(1);
                let colon = self.ok_or_report(cursor.expect(":"));
                return StatementKind::If(
                    arms,
                    self.body(colon, cursor.rest(), BlockOwner::Last, indent),
                );
            }
        }
        StatementKind::If(arms, Vec::new())
    }

    /// A keyword, a condition and a block.
    fn guarded_block(&mut self, tokens: &'a [Token], owner: BlockOwner, indent: usize) -> Guarded {
        let mut cursor = self.cursor(tokens);
        cursor.skip(1);
        let header =
            cursor.condition().and_then(|condition| Ok((condition, self.colon(&mut cursor)?)));
        let (condition, colon) = self.ok_or_report(header).unzip();
        let condition = condition.unwrap_or(Expr::mistaken(tokens[0].span));
        Guarded { condition, body: self.body(colon, cursor.rest(), owner, indent) }
    }

    /// `for i in range(a, b):` and a block.
    fn counted(&mut self, tokens: &'a [Token], indent: usize) -> Parsed<StatementKind> {
        let mut cursor = self.cursor(tokens);
        cursor.skip(1);
        let counter = cursor.expect_name("the name of a counter")?;
        let header = cursor.counted_range().and_then(|ends| Ok((ends, cursor.expect(":")?)));
        let (ends, colon) = self.ok_or_report(header).unzip();
        let (from, to) = ends.unwrap_or([counter.span; 2].map_each(Expr::mistaken).into());
        let body = self.body(colon, cursor.rest(), BlockOwner::Last, indent);
        Ok(StatementKind::For(Box::new(Counted { counter, from, to, is_inclusive: false, body })))
    }

    fn colon(&self, cursor: &mut LineCursor<'_>) -> Parsed<Span> {
        match (cursor.rest(), self.language) {
            ([sign, next, ..], language) if sign.is("=") && !next.is(">") && !next.is("<") => {
                let mistake = match language {
                    Language::Loop => Mistake::EqualityGuard,
                    Language::Program => Mistake::AssignmentInCondition,
                };
                Err(mistake.at(sign.span).into())
            }
            _ => cursor.expect(":"),
        }
    }

    /// What follows the `colon` of a header, if that was read, and the lines of its block.
    fn body(
        &mut self,
        colon: Option<Span>,
        inline: &'a [Token],
        owner: BlockOwner,
        indent: usize,
    ) -> Vec<Statement> {
        let next = self.outline.peek();
        if self.depth == MAX_BLOCK_DEPTH {
            if let Some(colon) = colon {
                self.report.add(Mistake::BlockTooDeep.at(colon));
            }
            self.outline.skip_block(indent);
            return Vec::new();
        }
        self.depth += 1;
        let mut least = indent + 1;
        let mut body = Vec::new();
        match colon {
            Some(_) if !inline.is_empty() && starts_with(inline, &["while", "for", "if"]) => {
                let message = "a block cannot open on the line that opens another";
                let help = "start a new line here, and indent it";
                self.report.add(Diagnostic::new(inline[0].span, message).help(help));
            }
            Some(_) if !inline.is_empty() => body.push_all(self.statement(inline, indent)),
            Some(colon) if !self.style.is_polar && next.is_none_or(|next| next.indent < least) => {
                let span = next.map_or(colon, |next| next.tokens[0].span);
                let help = "indent the lines of a block further than the line that opens it";
                self.report
                    .add(Diagnostic::new(span, "this block has no indented body").help(help));
                // Most likely a loop's body was never indented: do not refuse each of its lines.
                least -= usize::from(self.language == Language::Loop);
            }
            _ => {}
        }
        body.extend(self.block(owner, least));
        self.depth -= 1;
        body
    }

    fn cursor(&self, tokens: &'a [Token]) -> LineCursor<'a> {
        LineCursor::new(self.text, tokens, self.style)
    }

    fn ok_or_report<T>(&mut self, result: Parsed<T>) -> Option<T> {
        result.map_err(|mistake| self.report.add(*mistake)).ok()
    }
}
