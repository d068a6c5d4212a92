//! From tokens to the syntax tree. After a mistake the parser goes on, to find the others.

mod attributes;
mod cursor;
mod expression;
mod guard;
mod header;
mod operand;
mod random;
mod statements;

use std::collections::HashMap;

use prob_loop_runtime::syntax::{Diagnostic, Dialect, Loop, Mistake, Span};
use proc_macro2::{Ident, TokenStream};

pub use attributes::resolve_conditional;
use cursor::Parser;

use crate::docs::Docs;
use crate::prove::Contract;
use crate::tokens::Tokens;

/// Everything that a macro call says.
pub struct Definition {
    pub header: Header,
    pub tree: Loop,
    /// The doc comments on start values and parameters, by name.
    pub docs: HashMap<String, Docs>,
}

/// `pub struct Name;` with its attributes.
#[derive(Default)]
pub struct Header {
    pub docs: Docs,
    /// Attributes such as `#[allow(..)]`, which every generated item gets.
    pub lints: TokenStream,
    pub contracts: Vec<Contract>,
    pub visibility: TokenStream,
    /// Missing only after a mistake.
    pub name: Option<Ident>,
}

/// `while true {}`
pub fn empty_loop() -> Loop {
    let (parameters, starts, guard, updates) = Default::default();
    Loop { dialect: Dialect::Macro, parameters, starts, guard, updates }
}

/// Reads as much as it can. Parts with mistakes are left out, or become `ExprKind::Error`.
pub fn parse(tokens: &Tokens) -> (Definition, Vec<Diagnostic>) {
    let tree = empty_loop();
    let mut definition = Definition { header: Header::default(), tree, docs: HashMap::new() };
    let mut parser = Parser::new(tokens);
    parser.header(&mut definition);
    parser.program(&mut definition);
    if tokens.is_truncated() {
        let end = tokens.table().len();
        return (definition, vec![Mistake::TooLarge.at(Span { start: end - 1, end })]);
    }
    (definition, parser.mistakes)
}
