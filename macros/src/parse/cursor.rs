//! The parser's position in the table of tokens, with the ways to move it. It also counts the depth
//! of nesting, so that no input can overflow the compiler's stack.

use prob_loop_model::collections::HashedMap;
use prob_loop_model::syntax::{Diagnostic, Language, Mistake, Name, Span, TokenCursor, limits};
use proc_macro2::{TokenStream, TokenTree};

use crate::docs::Docs;
use crate::tokens::{INVISIBLE, Token, Tokens, can_be_raw};

pub struct Parser<'a> {
    pub tokens: &'a Tokens,
    pub language: Language,
    pub mistakes: Vec<Diagnostic>,
    /// The doc comments on the state and the parameters, by name.
    pub docs: HashedMap<String, Docs>,
    /// The names that are declared here, innermost last, each with whether it is an array.
    pub declared: Vec<(String, bool)>,
    /// Whether a claim is being read. It has no choices, so there brackets always index.
    pub is_in_claim: bool,
    pub position: usize,
    /// Where the current group or statement ends.
    pub end: usize,
    /// The last token that was taken, or the group that was just entered.
    previous: usize,
    /// The blocks around the current position.
    pub blocks: usize,
    /// The levels of nesting around the current position.
    depth: usize,
    /// The greatest depth in the operand that is being read.
    deepest: usize,
    /// Whether a limit on depth was reported. What is near it is often too deep as well.
    was_too_deep: bool,
}

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a Tokens, language: Language) -> Self {
        let end = tokens.table().len();
        Self {
            tokens,
            language,
            mistakes: Vec::new(),
            docs: HashedMap::new(),
            declared: Vec::new(),
            is_in_claim: false,
            position: 0,
            end,
            previous: 0,
            blocks: 0,
            depth: 0,
            deepest: 0,
            was_too_deep: false,
        }
    }

    /// The mistakes. What was cut off at the size limit has only that one.
    pub fn finish(self) -> Vec<Diagnostic> {
        if !self.tokens.is_truncated() {
            return self.mistakes;
        }
        let end = self.tokens.table().len();
        vec![Mistake::TooLarge.at(Span { start: end - 1, end })]
    }

    /// The tokens that are left, without the contents of groups.
    pub fn rest(&self) -> impl Iterator<Item = (usize, &'a Token)> + use<'a> {
        self.tokens.outermost(self.position..self.end)
    }

    /// The source of the tokens that are left.
    pub fn remaining(&self) -> TokenStream {
        self.tokens.source(self.position..self.end)
    }

    pub fn token(&self) -> Option<&'a Token> {
        self.tokens.table()[..self.end].get(self.position)
    }

    /// The text of the next token, which is empty at the end.
    pub fn peek(&self) -> &'a str {
        self.token().map_or("", |token| &token.text)
    }

    pub fn peek_second(&self) -> &'a str {
        self.rest().nth(1).map_or("", |(_, token)| &token.text)
    }

    pub fn is_done(&self) -> bool {
        self.position >= self.end
    }

    pub fn is_at_word(&self) -> bool {
        self.token().is_some_and(Token::is_word)
    }

    /// Whether all that is left stands in parentheses, visible or not.
    pub fn is_at_lone_group(&self) -> bool {
        matches!(self.peek(), "(" | INVISIBLE) && self.peek_second().is_empty()
    }

    pub fn eat(&mut self, text: &str) -> bool {
        self.take(text).is_some()
    }

    /// The index of the next of `texts` outside any group, or the end.
    pub fn find(&self, texts: &[&str]) -> usize {
        let found = self.rest().find(|(_, token)| texts.contains(&token.text.as_str()));
        found.map_or(self.end, |(index, _)| index)
    }

    pub fn skip_to(&mut self, index: usize) {
        while self.position < index.min(self.end) {
            self.advance();
        }
    }

    /// Lets `read` see only the tokens before `end`, and skips any that it leaves.
    pub fn until<T>(&mut self, end: usize, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.end, end);
        let result = read(self);
        self.skip_to(end);
        self.end = outer;
        result
    }

    /// Lets `read` see the contents of the next token, which is a group.
    pub fn inside<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let group = self.here();
        (self.previous, self.position) = (group.start, group.start + 1);
        let result = self.until(group.end, read);
        self.previous = group.start;
        result
    }

    /// Calls `read` on each part of a list with commas, which may end in one.
    pub fn comma_separated<T>(&mut self, mut read: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut parts = Vec::new();
        while !self.is_done() {
            parts.push(self.until(self.find(&[","]), &mut read));
            self.advance();
        }
        parts
    }

    /// Records that the tree gets this deep, if the limit allows it.
    fn descend_to(&mut self, depth: usize) -> bool {
        if depth > limits::MAX_NESTING {
            self.report_depth(Mistake::TooDeep);
            self.skip_to(self.end);
            return false;
        }
        self.deepest = self.deepest.max(depth);
        true
    }

    /// Reports that the next token is too deep, unless another was.
    pub fn report_depth(&mut self, mistake: Mistake) {
        if !std::mem::replace(&mut self.was_too_deep, true) {
            self.report(mistake.at(self.here()));
        }
    }

    /// Reports a mistake after which the rest of the group or statement means nothing.
    pub fn give_up(&mut self, mistake: Diagnostic) {
        self.report(mistake);
        self.skip_to(self.end);
    }

    /// The mistake that the next token is not `what`.
    pub fn expected(&self, what: &str) -> Diagnostic {
        let previous = self.tokens.table().get(self.previous);
        let is_in_empty_group = self.position == self.previous + 1
            && previous.is_some_and(|token| matches!(token.tree, TokenTree::Group(_)));
        let message = match self.peek() {
            "" if is_in_empty_group => format!("expected {what} in here"),
            "" => format!("expected {what} after this"),
            INVISIBLE => format!("expected {what}, found an expression"),
            found => format!("expected {what}, found `{found}`"),
        };
        Diagnostic::new(self.here(), message)
    }

    /// Takes a word as it is, keyword or not.
    pub fn word(&mut self) -> Name {
        let text = self.peek();
        Name { text: text.strip_prefix("r#").unwrap_or(text).to_owned(), span: self.advance() }
    }

    /// Takes a word that can name a field. `what` describes it.
    pub fn name(&mut self, what: &str) -> Option<Name> {
        if !self.is_at_word() || !can_be_raw(self.peek()) {
            self.report(self.expected(what));
            return None;
        }
        Some(self.word())
    }

    /// Takes a name where it is introduced, which is the one place to object to a keyword.
    pub fn declared_name(&mut self, what: &str) -> Option<Name> {
        let name = self.name(what)?;
        let Token { text, tree, .. } = &self.tokens.table()[name.span.start];
        if syn::parse2::<syn::Ident>(tree.clone().into()).is_err() {
            let mistake = Diagnostic::new(name.span, format!("`{text}` is a Rust keyword"));
            self.report(mistake.help(format!("write `r#{text}`, or choose another name")));
        }
        Some(name)
    }
}

impl TokenCursor for Parser<'_> {
    fn next_sign(&self) -> &str {
        self.peek()
    }

    fn here(&self) -> Span {
        let start = if self.is_done() { self.previous } else { self.position };
        Span { start, end: self.tokens.table().get(start).map_or(start, |token| token.next) }
    }

    fn since(&self, start: Span) -> Span {
        Span { start: start.start, end: self.position.max(start.end) }
    }

    /// A group is taken as a whole.
    fn advance(&mut self) -> Span {
        let span = self.here();
        if !self.is_done() {
            (self.previous, self.position) = (span.start, span.end);
        }
        span
    }

    fn report(&mut self, mistake: Diagnostic) {
        self.mistakes.push(mistake);
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> Option<T> {
        if !self.descend_to(self.depth + 1) {
            return None;
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        Some(result)
    }

    fn wrapping<T>(&mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        let result = read(self);
        self.deepest = self.deepest.max(outer);
        result
    }

    fn wrap(&mut self) -> bool {
        self.descend_to(self.deepest + 1)
    }
}
