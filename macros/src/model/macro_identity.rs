//! Has the compiler confirm that a macro is the well-known one of its name.
//!
//! The name of a macro is ambiguous if a glob import gives it one meaning and the scope around that
//! another. So the known macro is imported by a glob, and the user's name for it is called beside that.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::Path;

use super::manifest::{dependency_name, has_dependency};
use super::packer::last_name;
use super::{hints, source};

const LOGGERS: [&str; 2] = ["log", "tracing"];
const LEVELS: [&str; 7] = ["log", "event", "trace", "debug", "info", "warn", "error"];

/// A statement that compiles only if `path` is the macro of the standard library or of a crate for
/// logging. There is none if it cannot be.
pub fn confirmation(path: &Path) -> Option<TokenStream> {
    let (name, mut names) = (last_name(path), Vec::new());
    for segment in &path.segments {
        // With the context of the macro, this call is spared the lints that the user's has had.
        names.push(segment.ident.clone());
        names.last_mut()?.set_span(Span::call_site().located_at(segment.ident.span()));
    }
    let krate = match &*names {
        [_] if !hints::defines_macro(&name) => None,
        [krate, _] => Some(source::name(krate)),
        _ => return None,
    };
    let logger = if LEVELS.contains(&&*name) { Some(logger(krate.as_deref())?) } else { None };
    if logger.is_none() && !matches!(krate.as_deref(), None | Some("std" | "core" | "alloc")) {
        return None;
    }
    let arguments = match &*name {
        "log" => quote!(::#logger::Level::Info, ""),
        "event" => quote!(::#logger::Level::INFO, ""),
        "assert" | "debug_assert" => quote!(true),
        "assert_eq" | "assert_ne" | "debug_assert_eq" | "debug_assert_ne" => quote!(0, 1),
        "matches" => quote!(0, _),
        "cfg" => quote!(test),
        "line" | "column" => quote!(),
        _ => quote!(""),
    };
    let (first, call) = (&names[0], quote!(#(#names)::* !(#arguments)));
    Some(match (&logger, krate) {
        _ if path.leading_colon.is_some() => TokenStream::new(),
        (_, Some(_)) => quote!(__d::confirm_macro!(crate #first, #call);),
        (Some(logger), None) => {
            quote!(__d::confirm_macro!(use #logger, #call);)
        }
        // Those of `core` and of `std` differ, so the check is that it does not come back.
        _ if name == "panic" => quote!({ fn __only_the_standard_panic_is_read() -> ! { #call } }),
        _ => quote!(__d::confirm_macro!(#call);),
    })
}

/// The crate for logging that is `written` before a macro, or that it seems to come from.
fn logger(written: Option<&str>) -> Option<Ident> {
    let mut found: Option<Ident> = None;
    for package in LOGGERS {
        let name = dependency_name(package);
        let suits = match written {
            Some(written) => name == written,
            None => {
                has_dependency(&name) && (found.is_none() || hints::imports_from(&name.to_string()))
            }
        };
        if suits {
            found = Some(name);
        }
    }
    found
}

/// The same for the derives with these names, which are written without a path.
pub fn confirmation_of_derives(names: &[&Ident]) -> TokenStream {
    let mut derives = Vec::new();
    // Each needs those before it.
    let chain = ["PartialEq", "Eq", "PartialOrd", "Ord"];
    let is_written = |wanted: &str| names.iter().any(|name| *name == wanted);
    let needed = &chain[..chain.iter().rposition(|name| is_written(name)).map_or(0, |at| at + 1)];
    for &name in ["Clone", "Default"].iter().chain(needed) {
        let ident = Ident::new(name, Span::call_site());
        if is_written(name) {
            derives.push(quote!(#ident));
        } else if needed.contains(&name) {
            derives.push(quote!(::core::cmp::#ident));
        }
    }
    if derives.is_empty() {
        return TokenStream::new();
    }
    quote!(__d::confirm_macro!({ #[derive(#(#derives),*)] struct __Derived; });)
}
