//! Has the compiler say which methods of a trait are hidden by inherent ones of the same name.

use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};

use super::source;

/// The methods of the standard traits that the lowering knows, and that an `impl` need not write.
fn provided_methods(trait_name: &str) -> &'static str {
    match trait_name {
        "Into" => "into try_into to_string",
        "Clone" => "clone to_owned",
        "PartialEq" => "eq ne",
        "PartialOrd" => "partial_cmp lt le gt ge",
        "Ord" => "cmp min max clamp",
        "Iterator" => {
            "into_iter by_ref rev copied cloned map filter filter_map take_while skip_while enumerate take zip \
            chain skip step_by next_back nth len any all find find_map position sum product count fold for_each \
            last reduce min max min_by max_by min_by_key max_by_key collect"
        }
        _ => "",
    }
}

/// Looks for inherent methods of `owner` with the names of those that these traits provide.
pub fn look_for_provided(owner: &TokenStream, trait_names: &[&str]) -> TokenStream {
    let mut names = Vec::new();
    for trait_name in trait_names {
        for name in provided_methods(trait_name).split_ascii_whitespace() {
            names.push(Ident::new(name, Span::call_site()));
        }
    }
    if names.is_empty() {
        return TokenStream::new();
    }
    let owner = with_static_lifetimes(owner.clone());
    quote!(__d::look_for_inherent!(#owner, fn(), (), #(#names)*);)
}

/// Looks for an inherent method of `owner` with the name of a trait's, whose parameters have these types.
pub fn look_for(owner: &TokenStream, name: &Ident, parameters: &[TokenStream]) -> TokenStream {
    let owner = with_static_lifetimes(owner.clone());
    let signature = quote!(fn(#(#parameters),*));
    let signature = source::replaced(signature, &vec![(vec!["Self".to_owned()], owner.clone())]);
    let arguments = (0..parameters.len()).map(|index| format_ident!("argument{index}"));
    let name = source::unplaced(name);
    quote!(__d::look_for_inherent!(#owner, #signature, (#(#arguments)*), #name);)
}

/// A type with `'static` for each lifetime, whether that is written or not.
fn with_static_lifetimes(written: TokenStream) -> TokenStream {
    let is = |token: &TokenTree, sign| matches!(token, TokenTree::Punct(found) if found.as_char() == sign);
    let (mut tokens, mut result) = (written.into_iter().peekable(), TokenStream::new());
    while let Some(token) = tokens.next() {
        result.extend(match token {
            TokenTree::Group(group) => {
                let inner = Group::new(group.delimiter(), with_static_lifetimes(group.stream()));
                quote!(#inner)
            }
            _ if is(&token, '\'') && tokens.next().is_some() => quote!('static),
            _ if is(&token, '&') && !tokens.peek().is_some_and(|next| is(next, '\'')) => {
                quote!(&'static)
            }
            _ => quote!(#token),
        });
    }
    result
}
