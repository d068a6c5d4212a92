//! The options of `#[model]`, and the other attributes of its item that what it adds must share.

use prob_loop_model::collections::{Consume, PushAll};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Attribute, Error, Meta, Path, Token};

use super::manifest::dependency_name;

const USAGE: &str =
    "the options are `name = Type`, `like = function` and `crate = path`, each at most once";

#[derive(Default)]
pub struct Options {
    /// The type that has `program`, if it is not named after the function.
    pub name: Option<Ident>,
    /// The function that calls mean instead.
    pub like: Option<Path>,
    /// The path to the crate `prob-loop`.
    pub krate: TokenStream,
}

impl Options {
    pub fn parse(tokens: TokenStream, errors: &mut Vec<Error>) -> Self {
        let mut options = Self::default();
        let parser = syn::meta::parser(|option| {
            match option.path.get_ident().map(Ident::to_string).as_deref() {
                Some("name") if options.name.is_none() => {
                    options.name = Some(option.value()?.parse()?)
                }
                Some("like") if options.like.is_none() => {
                    options.like = Some(option.value()?.parse()?)
                }
                Some("crate") if options.krate.is_empty() => {
                    let path = Path::parse_mod_style(option.value()?)?;
                    if path.segments.iter().any(|segment| segment.ident == "Self") {
                        return Err(Error::new_spanned(path, "this is not the path of a crate"));
                    }
                    options.krate = path.into_token_stream();
                }
                _ => return Err(option.error(USAGE)),
            }
            Ok(())
        });
        errors.push_all(parser.parse2(tokens).err());
        if options.krate.is_empty() {
            let name = dependency_name("prob-loop");
            options.krate = quote!(::#name);
        }
        options
    }

    /// The module that generated code calls.
    pub fn runtime(&self) -> TokenStream {
        let krate = &self.krate;
        quote!(#krate::__private::description)
    }

    pub fn refuse_those_of_functions(&self, errors: &mut Vec<Error>) {
        if let Some(like) = &self.like {
            errors.push(Error::new_spanned(like, "`like` goes on a function or on one method"));
        }
        self.refuse_name(errors);
    }

    pub fn refuse_name(&self, errors: &mut Vec<Error>) {
        if let Some(name) = &self.name {
            errors.push(Error::new_spanned(
                name,
                "`name` goes on a free function, which has `program`",
            ));
        }
    }
}

/// Takes any `#[model(..)]` from the attributes of a method, also inside a `cfg_attr`, and gives its options.
pub fn take_options(attributes: &mut Vec<Attribute>) -> TokenStream {
    let mut options = TokenStream::new();
    let mut keeps = |meta: &Meta| {
        let is_model = meta.path().segments.last().is_some_and(|last| last.ident == "model");
        if let (true, Meta::List(list)) = (is_model, meta) {
            options.extend(list.tokens.clone());
        }
        !is_model
    };
    attributes.retain_mut(|attribute| match conditional_parts(&attribute.meta) {
        Some((condition, mut parts)) => {
            parts.retain(&mut keeps);
            if let Meta::List(list) = &mut attribute.meta {
                list.tokens = quote!(#condition, #(#parts),*);
            }
            !parts.is_empty()
        }
        None => keeps(&attribute.meta),
    });
    options
}

/// The condition and the attributes of a `cfg_attr`.
pub fn conditional_parts(meta: &Meta) -> Option<(TokenStream, Vec<Meta>)> {
    let list = meta.require_list().ok().filter(|list| list.path.is_ident("cfg_attr"))?;
    let mut tokens = list.tokens.clone().into_iter();
    let is_comma =
        |token: &TokenTree| matches!(token, TokenTree::Punct(sign) if sign.as_char() == ',');
    let condition = tokens.by_ref().take_while(|token| !is_comma(token)).collect();
    let parts = Punctuated::<Meta, Token![,]>::parse_terminated.parse2(tokens.collect()).ok()?;
    Some((condition, parts.into_iter().collect_vec()))
}

/// The `cfg`s among `attributes`.
pub fn conditions(attributes: &[Attribute]) -> TokenStream {
    let kept = attributes.iter().filter(|attribute| attribute.path().is_ident("cfg"));
    quote!(#(#kept)*)
}

/// The lints that `attributes` allow or expect, as allowed for a copy of their code.
pub fn allowances(attributes: &[Attribute]) -> TokenStream {
    let mut allowed = TokenStream::new();
    for attribute in attributes {
        let (condition, parts) =
            conditional_parts(&attribute.meta).unwrap_or((quote!(all()), Vec::new()));
        for meta in parts.iter().chain([&attribute.meta]) {
            if let Meta::List(list) = meta
                && (list.path.is_ident("allow") || list.path.is_ident("expect"))
            {
                let lints = &list.tokens;
                allowed.extend(quote!(#[cfg_attr(#condition, allow(#lints))]));
            }
        }
    }
    allowed
}
