//! The parser of the macros, which turns the tokens of a call into a syntax tree. After a mistake
//! it goes on, so that one compilation shows all mistakes.
//!
//! Loops and programs are parsed alike. The checker refuses what only a program can have.

mod arrays;
mod assignment;
mod attributes;
mod choice;
mod claims;
mod cursor;
mod expression;
mod foreign;
mod header;
mod if_value;
mod operand;
mod rand_calls;
mod statements;

use prob_loop_model::collections::HashedMap;
use prob_loop_model::syntax::{Diagnostic, Dialect, Language, SyntaxTree};
use proc_macro2::{Ident, TokenStream};

pub use attributes::resolve_conditional;
use cursor::Parser;

use crate::docs::Docs;
use crate::prove::WrittenClaim;
use crate::tokens::Tokens;

/// Everything that a call of `prob_loop!` or `prob_program!` says.
pub struct Definition {
    pub language: Language,
    pub header: Header,
    pub tree: SyntaxTree,
    /// The doc comments on the state and the parameters, by name.
    pub docs: HashedMap<String, Docs>,
}

/// `pub struct Name;` with its attributes.
#[derive(Default)]
pub struct Header {
    pub docs: Docs,
    /// Attributes such as `#[allow(..)]`, which every generated item gets.
    pub lints: TokenStream,
    /// Those among the `lints` that allow something.
    pub allowed: TokenStream,
    pub claims: Vec<WrittenClaim>,
    pub visibility: TokenStream,
    /// Missing only after a mistake.
    pub name: Option<Ident>,
}

/// What follows the subject of `assert_proved!`.
pub struct AssertionArguments {
    pub claims: Vec<WrittenClaim>,
    /// The arguments for `format_args!`.
    pub message: Option<TokenStream>,
}

pub fn empty_program() -> SyntaxTree {
    SyntaxTree { dialect: Dialect::Macro, parameters: Vec::new(), statements: Vec::new() }
}

/// Reads as much as it can. Parts with mistakes are left out, or become `ExprKind::Error`.
pub fn definition(tokens: &Tokens, language: Language) -> (Definition, Vec<Diagnostic>) {
    let mut parser = Parser::new(tokens, language);
    let (header, parameters) = parser.header();
    let tree = SyntaxTree { parameters, statements: parser.statements(), ..empty_program() };
    let docs = std::mem::take(&mut parser.docs);
    (Definition { language, header, tree, docs }, parser.finish())
}

pub fn assertion(tokens: &Tokens) -> (AssertionArguments, Vec<Diagnostic>) {
    let mut parser = Parser::new(tokens, Language::Program);
    (parser.assertion(), parser.finish())
}
