//! Warns of code that the macros accept, but that may not mean what its author thinks: a division
//! of integers, which does not round here, or a test of a continuous draw for equality.
//!
//! A stable compiler lets a macro warn only through a lint, so each warning is the use of a
//! deprecated item.

mod integer_types;
#[cfg(test)]
mod tests;

use prob_loop_model::checked::Program;
use prob_loop_model::collections::SortedSet;
use prob_loop_model::syntax::Diagnostic;
use prob_loop_model::syntax::limits::MAX_MISTAKES;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::parse::Definition;
use crate::prove::comparisons;
use crate::tokens::{NumberType, Token, Tokens};

const INTEGER_DIVISION: &str = "`/` does not round here, whatever the type suffix: `7u32 / 2u32` \
    is 3.5. Remove the suffix, or round down with `floor(a / b)` in `prob_program!`";

/// All warnings about a definition that the checker accepted as `program`.
pub fn emit(definition: &Definition, program: &Program, tokens: &Tokens) -> TokenStream {
    let header = &definition.header;
    let divisions = integer_types::divisions(&definition.tree.statements, tokens);
    let mut written = beside_suffix(tokens);
    written.retain(|sign| !divisions.rounded.contains(sign));
    let mut inferred = divisions.of_integers;
    inferred.retain(|sign| !written.contains(sign));

    let equalities = program.continuous_equalities(&comparisons(&header.claims));

    // The header's `deny` reaches only the divisions beside a suffix. Programs written for earlier
    // releases deny lints and get the other warnings, and must keep compiling.
    let mut output = warn("integer_division", INTEGER_DIVISION, written, &header.lints, tokens);
    output.extend(warn("integer_division", INTEGER_DIVISION, inferred, &header.allowed, tokens));
    if let Some(Diagnostic { message, help, .. }) = equalities.first() {
        let note = format!("{message}: {}", help.as_deref().unwrap_or_default());
        let places = equalities.iter().map(|warning| warning.span.start).collect();
        output.extend(warn("continuous_equality", &note, places, &header.allowed, tokens));
    }
    output
}

/// A warning at each of the tokens `places`. It stays a warning under `deny(warnings)`, unless
/// `lints` say otherwise.
fn warn(
    name: &str,
    note: &str,
    places: SortedSet<usize>,
    lints: &TokenStream,
    tokens: &Tokens,
) -> TokenStream {
    if places.is_empty() {
        return TokenStream::new();
    }
    let item = Ident::new(name, Span::call_site());
    let uses = places.into_iter().take(MAX_MISTAKES).map(|at| Ident::new(name, tokens.place(at)));
    quote! {
        #[warn(warnings, deprecated)]
        const _: () = {
            #[deprecated(note = #note)]
            const fn #item() {}
            #lints const _: () = { #(#uses();)* };
        };
    }
}

/// Each `/` beside a literal with the suffix of an integer type, if the quotient may be a fraction.
fn beside_suffix(tokens: &Tokens) -> SortedSet<usize> {
    let has_suffix = |token: &Token| token.number_type() == Some(NumberType::Integer);
    // The table has no token for `]`, and the type of an index says nothing of its entry.
    let brackets = tokens.table().iter().filter(|token| token.text == "[");
    let after_brackets: SortedSet<usize> = brackets.map(|token| token.next).collect();
    let divisions = tokens.table().windows(3).zip(1..).filter(|(near, index)| {
        matches!(&*near[1].text, "/" | "/=")
            && ((has_suffix(&near[0]) && !after_brackets.contains(index)) || has_suffix(&near[2]))
            && !near[0].is_multiple_of(&near[2])
    });
    divisions.map(|(_, index)| index).collect()
}
