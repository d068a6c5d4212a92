//! Turns diagnostics into compile errors that underline the user's tokens.

use prob_loop_model::collections::StableSort;
use prob_loop_model::syntax::limits::MAX_MISTAKES;
use prob_loop_model::syntax::{self, Diagnostic};
use proc_macro2::{Span, TokenStream};

use crate::tokens::Tokens;

/// One error for each mistake, in the order of the source.
///
/// A stable compiler lets an error have one place, so the other place of a conflict follows as an
/// error that starts with "note".
pub fn errors(mut mistakes: Vec<Diagnostic>, tokens: &Tokens) -> TokenStream {
    mistakes.stable_sort_by_key(|mistake| mistake.span.start);
    mistakes.dedup();
    let mut errors = TokenStream::new();
    for Diagnostic { span, message, help, related } in mistakes.into_iter().take(MAX_MISTAKES) {
        let text = match help {
            Some(help) => format!("{message}\nhelp: {help}"),
            None => message,
        };
        errors.extend(error(span, &text, tokens));
        errors.extend(related.map(|(span, label)| error(span, &format!("note: {label}"), tokens)));
    }
    errors
}

fn error(span: syntax::Span, text: &str, tokens: &Tokens) -> TokenStream {
    let place = tokens.source(span.start..span.end.min(tokens.table().len()));
    let error = if place.is_empty() {
        syn::Error::new(Span::call_site(), text)
    } else {
        syn::Error::new_spanned(place, text)
    };
    error.into_compile_error()
}
