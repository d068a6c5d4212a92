//! Parses the attributes of a definition: doc comments, lint levels, `#[prove]` and `#[cfg]`.

use prob_loop_model::collections::Consume;
use prob_loop_model::syntax::{Diagnostic, Language, TokenCursor};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

use super::{Header, Parser};
use crate::docs::Docs;
use crate::tokens::Tokens;

/// Leaves the header's first `#[cfg]` or `#[cfg_attr]` to the compiler, by putting a condition
/// on another call of the macro. So a disabled loop costs nothing, and `#[prove]` can be
/// conditional.
pub fn resolve_conditional(
    tokens: &Tokens,
    language: Language,
    krate: &TokenStream,
) -> Option<TokenStream> {
    let mut parser = Parser::new(tokens, language);
    while !tokens.is_truncated() && parser.is_at_attribute() {
        let start = parser.advance().start;
        let Some((condition, attributes)) = parser.inside(Parser::conditional) else { continue };
        let (before, after) = (tokens.source(0..start), parser.remaining());
        let name = format_ident!("prob_{}", language.noun());
        let call = |attributes: &[TokenStream]| quote!(#krate::#name! { #before #(#[#attributes])* #after });
        let plain = call(&[]);
        return Some(match attributes.as_deref().map(call) {
            None => quote!(#[cfg(#condition)] #plain),
            Some(extended) => quote!(#[cfg(#condition)] #extended #[cfg(not(#condition))] #plain),
        });
    }
    None
}

impl Parser<'_> {
    fn is_at_attribute(&self) -> bool {
        self.peek() == "#" && self.peek_second() == "["
    }

    /// The condition of `cfg(..)` or `cfg_attr(..)`, and the attributes of the latter.
    fn conditional(&mut self) -> Option<(TokenStream, Option<Vec<TokenStream>>)> {
        let name = self.peek();
        self.advance();
        match (name, self.peek()) {
            ("cfg", "(") => Some((self.inside(|list| list.remaining()), None)),
            ("cfg_attr", "(") => {
                let mut parts =
                    self.inside(|list| list.comma_separated(|part| part.remaining())).into_iter();
                Some((parts.next()?, Some(parts.collect_vec())))
            }
            _ => None,
        }
    }

    /// Calls `read` inside the brackets of each attribute, with the whole attribute's source.
    fn attributes(&mut self, mut read: impl FnMut(&mut Self, TokenStream)) {
        while self.peek() == "#" {
            let is_outer = self.is_at_attribute();
            let start = self.advance();
            if is_outer {
                let source = self.tokens.source(start.start..self.here().end);
                self.inside(|contents| read(contents, source));
            } else {
                let is_inner = self.eat("!") && self.eat("[");
                let (message, help) = if is_inner {
                    (
                        "an inner attribute or a `//!` comment cannot stand here",
                        "write `#[..]` or `///` above the `struct`",
                    )
                } else {
                    ("expected an attribute after `#`", "comments start with `//`")
                };
                self.report(Diagnostic::new(self.since(start), message).help(help));
            }
        }
    }

    pub fn header_attributes(&mut self, header: &mut Header) {
        self.attributes(|parser, source| match parser.peek() {
            "doc" => parser.doc(&mut header.docs),
            "warn" | "deny" | "forbid" => header.lints.extend(source),
            // No lint fires on every item, so each would report its expectation as unfulfilled.
            level @ ("allow" | "expect") => {
                parser.advance();
                let lints = parser.remaining();
                let allowed = if level == "allow" { source } else { quote!(#[allow #lints]) };
                header.lints.extend(allowed.clone());
                header.allowed.extend(allowed);
            }
            "prove" => header.claims.extend(parser.prove()),
            _ => parser.report(
                Diagnostic::new(parser.here(), format!("a {} does not take this attribute", parser.language.noun()))
                    .help("it takes doc comments, `#[prove(..)]`, `#[cfg(..)]`, `#[cfg_attr(..)]` and lint levels"),
            ),
        });
        self.check_budget(&header.claims);
    }

    /// The doc comments before `what`, which is a statement or a parameter.
    pub fn docs(&mut self, what: &str) -> Docs {
        let mut docs = Docs::default();
        self.attributes(|parser, _| match parser.peek() {
            "doc" => parser.doc(&mut docs),
            _ => parser.report(
                Diagnostic::new(
                    parser.here(),
                    format!("{what} takes no attribute but a doc comment"),
                )
                .help("put it above the `struct`, where it applies to the whole definition"),
            ),
        });
        docs
    }

    fn doc(&self, docs: &mut Docs) {
        docs.push(self.remaining(), self.tokens.place(self.position));
    }
}
