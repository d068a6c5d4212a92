//! The state of describing one body: the packed syntax, the slots and the notes so far.
//!
//! The kinds of nodes, and what their children and notes are, are listed in the lowering's `Kind`.

use std::fmt::Write;

use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{Error, Expr};

use super::source;

/// How deep expressions may nest, with each operator of a long sum as a level.
const MAX_DEPTH: usize = 256;

pub struct Packer {
    pub code: String,
    pub slots: Vec<Ident>,
    /// The expression of each note.
    pub notes: Vec<TokenStream>,
    /// The slots of the values whose types may have generic `impl`s of traits.
    pub searched: Vec<TokenStream>,
    /// The variables in sight.
    pub locals: Vec<Ident>,
    /// Statements for the start of the innermost block, about the names in its patterns.
    pub preamble: TokenStream,
    /// How often a variable, a jump or a macro has occurred. An expression without any is *closed*.
    pub dependences: usize,
    /// The note of the cast that the next literal takes its type from.
    pub cast_note: Option<usize>,
    /// Whether this is among the arguments of a macro that logs.
    pub is_logged: bool,
    /// The last names of a call of the function itself, with `Self` first for a method.
    pub recursive_path: Vec<String>,
    /// The type parameters in sight.
    pub type_parameters: Vec<String>,
    /// The const parameters in sight.
    pub const_parameters: Vec<String>,
    pub errors: Vec<Error>,
    depth: usize,
    /// Packs an expression. It is handed in, since expressions hold statements and calls, and
    /// those hold expressions.
    pack: fn(&mut Self, &Expr) -> TokenStream,
}

impl Packer {
    pub fn new(pack: fn(&mut Self, &Expr) -> TokenStream) -> Self {
        Self {
            code: String::new(),
            slots: Vec::new(),
            notes: Vec::new(),
            searched: Vec::new(),
            locals: Vec::new(),
            preamble: TokenStream::new(),
            dependences: 0,
            cast_note: None,
            is_logged: false,
            recursive_path: Vec::new(),
            type_parameters: Vec::new(),
            const_parameters: Vec::new(),
            errors: Vec::new(),
            depth: 0,
            pack,
        }
    }

    /// Packs an expression, and gives its copy.
    pub fn expression(&mut self, expr: &Expr) -> TokenStream {
        if self.depth == MAX_DEPTH {
            self.errors.push(Error::new(
                Span::call_site(),
                format!("`#[model]` reads expressions up to a depth of {MAX_DEPTH}"),
            ));
            return TokenStream::new();
        }
        self.depth += 1;
        let copy = (self.pack)(self, expr);
        self.depth -= 1;
        copy
    }

    pub fn optional(&mut self, expr: Option<&Expr>) -> Option<TokenStream> {
        if expr.is_none() {
            self.leaf("Absent", "");
        }
        expr.map(|expr| self.expression(expr))
    }

    pub fn expressions(&mut self, exprs: &mut dyn Iterator<Item = &Expr>) -> Vec<TokenStream> {
        let mut copies = Vec::new();
        for expr in exprs {
            copies.push(self.expression(expr));
        }
        copies
    }

    /// The variable in sight that `name` means, as it is packed.
    pub fn variable(&self, name: &Ident) -> Option<String> {
        let (text, context) = (source::name(name), source::context(name));
        let mut alike = self.locals.iter().rev().filter(|local| source::name(local) == text);
        let found =
            alike.clone().find(|local| source::context(local) == context).or(alike.next())?;
        Some(packed_name(found))
    }

    /// Starts a node with room for some notes, and gives the index of the first.
    pub fn open(
        &mut self,
        kind: &str,
        text: &str,
        source: Option<&dyn ToTokens>,
        notes: usize,
    ) -> usize {
        let first = self.notes.len();
        self.notes.resize(first + notes, quote!(__d::Note::Absent));
        self.open_at(kind, text, source, first);
        first
    }

    pub fn open_at(&mut self, kind: &str, text: &str, source: Option<&dyn ToTokens>, note: usize) {
        let (line, source) =
            source.map(|tokens| source::quoted(tokens.to_token_stream())).unwrap_or_default();
        _ = write!(self.code, "{kind}\u{1f}{note}\u{1f}{line}\u{1f}{text}\u{1f}{source}\u{1f}");
    }

    /// Ends the last node that is open, and passes its `copy` through.
    pub fn close(&mut self, copy: TokenStream) -> TokenStream {
        self.code.push(')');
        copy
    }

    pub fn leaf(&mut self, kind: &str, text: &str) {
        self.open(kind, text, None, 0);
        self.code.push(')');
    }

    pub fn slot(&mut self) -> Ident {
        self.slots.push(format_ident!("__slot{}", self.slots.len()));
        self.slots[self.slots.len() - 1].clone()
    }

    /// A new slot, from which the function `reader` makes the note at this index.
    pub fn noted(&mut self, note: usize, reader: &str) -> Ident {
        let (slot, reader) = (self.slot(), format_ident!("{reader}"));
        self.notes[note] = quote!(__d::#reader(#slot));
        slot
    }

    /// Notes the value of a closed expression whose type is in `slot`, and gives a statement for the copy.
    pub fn note_value(&mut self, note: usize, slot: &Ident, value: &dyn ToTokens) -> TokenStream {
        let evaluator = self.noted(note, "constant");
        quote!(__d::record(#evaluator, move || (&__d::probe(#slot, &#value)).__constant());)
    }

    /// Packs a constant, and gives the slot of its type and a statement for the copy.
    pub fn constant(&mut self, name: &str, value: &dyn ToTokens) -> (Ident, TokenStream) {
        let note = self.open("Constant", name, Some(value), 2);
        let slot = self.noted(note, "typed");
        let statement = self.note_value(note + 1, &slot, value);
        (slot, self.close(statement))
    }

    /// Reports what cannot be described, and says what to write instead.
    pub fn refuse(&mut self, culprit: &dyn ToTokens, what: &str, help: &str) -> TokenStream {
        let message = format!("`#[model]` does not support {what}\nhelp: {help}");
        self.errors.push(Error::new_spanned(culprit, message));
        TokenStream::new()
    }

    pub fn refuse_async(&mut self, culprit: &dyn ToTokens) -> TokenStream {
        self.refuse(culprit, "`async`", "describe one task as a plain function")
    }

    pub fn refuse_text(&mut self, culprit: &dyn ToTokens) -> TokenStream {
        self.refuse(culprit, "reading a string", "a string may only be stored or logged: use an enum or a number for what the code decides by")
    }
}

/// The name of a variable, with its context if a macro made it. Messages leave that out.
pub fn packed_name(name: &Ident) -> String {
    source::name(name) + source::context(name).trim_end_matches("#0")
}

/// Whether a name is written as those of types and variants are, and not as those of constants.
pub fn is_camel_case(name: &str) -> bool {
    name.starts_with(char::is_uppercase) && name.contains(char::is_lowercase)
}

pub fn last_name(path: &syn::Path) -> String {
    path.segments.last().map_or(String::new(), |last| source::name(&last.ident))
}

pub fn member_name(member: &syn::Member) -> String {
    match member {
        syn::Member::Named(name) => source::name(name),
        syn::Member::Unnamed(index) => index.index.to_string(),
    }
}

pub fn range_sign(limits: &syn::RangeLimits) -> &'static str {
    if matches!(limits, syn::RangeLimits::Closed(_)) { "..=" } else { ".." }
}

/// The kind and the text of the node for a literal, unless it is a string.
pub fn literal(literal: &syn::Lit) -> Option<(&'static str, String)> {
    use syn::Lit;
    Some(match literal {
        Lit::Int(number) if number.suffix().starts_with('f') => {
            ("Float", number.base10_digits().to_owned())
        }
        Lit::Int(number) => ("Integer", number.base10_digits().to_owned()),
        Lit::Float(number) => ("Float", number.base10_digits().to_owned()),
        Lit::Byte(byte) => ("Integer", byte.value().to_string()),
        Lit::Char(character) => ("Integer", u32::from(character.value()).to_string()),
        Lit::Bool(truth) => ("Bool", truth.value.to_string()),
        _ => return None,
    })
}
