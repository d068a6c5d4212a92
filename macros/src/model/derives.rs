//! Finds the traits that a struct or an enum derives.
//!
//! The compiler expands a `#[derive]` that stands above `#[model]` first, and takes it off the
//! item. Such a one is read from the source file.

use prob_loop_model::collections::{Consume, PushAll};
use proc_macro2::{Span, TokenStream};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Attribute, Meta, Path, Token};

use super::attributes::conditional_parts;

/// The most lines above `#[model]` that are searched.
const MAX_LINES: usize = 200;

/// The paths in the derives, except those that lead into another crate than the standard library.
pub fn derived_traits(attributes: &[Attribute]) -> Vec<Path> {
    let (above, mut names) = (attributes_above().unwrap_or_default(), Vec::new());
    for attribute in attributes.iter().chain(&above) {
        // A condition that is false leaves the trait to an `impl`, so only `test` is taken to hold.
        let parts =
            conditional_parts(&attribute.meta).filter(|parts| parts.0.to_string() == "test");
        for meta in parts.iter().flat_map(|parts| &parts.1).chain([&attribute.meta]) {
            if let Meta::List(list) = meta
                && list.path.is_ident("derive")
                && let Ok(paths) =
                    list.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated)
            {
                names.push_all(paths.into_iter().filter(|path| {
                    let first = path.segments.first().map(|first| first.ident.to_string());
                    path.get_ident().is_some() || matches!(first.as_deref(), Some("std" | "core"))
                }));
            }
        }
    }
    names
}

/// The attributes of the item that stand on the lines before that of `#[model]`.
fn attributes_above() -> Option<Vec<Attribute>> {
    let span = proc_macro::is_available().then(|| Span::call_site().unwrap())?;
    let text = std::fs::read_to_string(span.local_file()?).ok()?;
    let lines: Vec<&str> = text.lines().take(span.line()).collect_vec();
    let (&last, before) = lines.split_last()?;
    let mut found = None;
    // The text from some line on is all attributes, until it takes in the end of another item.
    for start in (before.len().saturating_sub(MAX_LINES)..before.len()).rev() {
        let line = before[start].split("//").next()?.trim();
        if line.ends_with([';', '{', '}']) || !last.trim_start().starts_with('#') {
            break;
        } else if line.starts_with("#[") && is_balanced(&before[start..]) {
            let tokens = before[start..].join("\n").parse::<TokenStream>().ok()?;
            found = Some(Attribute::parse_outer.parse2(tokens).ok()?);
        }
    }
    found
}

/// Whether brackets pair up. The compiler reports an error of its own if a macro lexes text in which they do not.
fn is_balanced(lines: &[&str]) -> bool {
    let count = |bracket: char| -> usize {
        lines
            .iter()
            .map(|line| line.split("//").next().unwrap_or(line).matches(bracket).count())
            .total()
    };
    count('[') == count(']') && count('(') == count(')') && count('"') % 2 == 0
}
