//! What is accepted, but may not mean what its author thinks.

use prob_loop_runtime::syntax::limits::MAX_MISTAKES;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;
use syn::Lit;

use crate::tokens::{Token, Tokens};

const NOTE: &str = "`/` does not round here, whatever the type suffix: `7u32 / 2u32` is 3.5. \
    Remove the suffix, or round down with `floor(a / b)` in `prob_program!`";

/// A warning at each `/` that Rust would take for a division of integers.
///
/// A stable compiler lets a macro warn only through a lint, so this uses a deprecated item. It
/// stays a warning under `deny(warnings)`, unless the header's own `lints` say otherwise.
pub fn integer_divisions(tokens: &Tokens, lints: &TokenStream) -> Option<TokenStream> {
    let divisions = tokens
        .table()
        .windows(3)
        .filter(|near| matches!(&*near[1].text, "/" | "/=") && looks_rounded(&near[0], &near[2]));
    let uses = divisions.map(|near| Ident::new("integer_division", near[1].tree.span()));
    let uses: Vec<Ident> = uses.take(MAX_MISTAKES).collect();
    (!uses.is_empty()).then(|| {
        quote! {
            #[warn(warnings, deprecated)]
            const _: () = {
                #[deprecated(note = #NOTE)]
                const fn integer_division() {}
                #lints const _: () = { #(#uses();)* };
            };
        }
    })
}

/// Whether one side has the suffix of an integer type, and the quotient may be a fraction.
fn looks_rounded(left: &Token, right: &Token) -> bool {
    let has_suffix = |token: &Token| {
        matches!(token.tree, TokenTree::Literal(_)) && token.text.contains(['i', 'u'])
    };
    let whole = |token: &Token| -> Option<u128> {
        // The longest way to write a `u128` has 128 binary digits, and some underscores.
        match &token.tree {
            TokenTree::Literal(literal) if token.text.len() < 256 => {
                match Lit::new(literal.clone()) {
                    Lit::Int(integer) => integer.base10_parse().ok(),
                    _ => None,
                }
            }
            _ => None,
        }
    };
    let remainder = || whole(left)?.checked_rem(whole(right)?);
    (has_suffix(left) || has_suffix(right)) && remainder() != Some(0)
}
