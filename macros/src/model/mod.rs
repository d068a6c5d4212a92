//! The attribute `#[model]`, which leaves its item as it is and adds a description of it.
//!
//! A description is the item's syntax, packed into a string, with notes on what only the compiler
//! knows: types, constants, and which function a call means. To get those, the macro writes a *copy*
//! of each body that is type-checked but never run. The crate `prob-loop-lowering` defines what the
//! copy calls, and turns descriptions into programs.

mod attributes;
mod bodies;
mod calls;
mod data;
mod derives;
mod expressions;
mod functions;
#[cfg(test)]
mod fuzz;
mod hiding;
mod hints;
mod impls;
mod known_macros;
mod macro_identity;
mod manifest;
mod packer;
mod patterns;
mod signatures;
mod source;
mod statements;

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use syn::{Error, Item};

use self::attributes::Options;

pub fn expand(options: TokenStream, mut item: TokenStream) -> TokenStream {
    let mut errors = Vec::new();
    let options = Options::parse(options, &mut errors);
    let added = match source::within_nesting_limit(&item).and_then(|()| syn::parse2(item.clone())) {
        Ok(Item::Fn(function)) => functions::describe(&function, &options, &mut errors),
        Ok(Item::Impl(mut block)) => {
            options.refuse_those_of_functions(&mut errors);
            let has_options = impls::has_options(&block);
            let added = impls::describe(&mut block, &options, &mut errors);
            // The `#[model]` on its methods has been taken off.
            if has_options {
                item = block.into_token_stream();
            }
            added
        }
        Ok(Item::Struct(data)) => data::describe_struct(&data, &options, &mut errors),
        Ok(Item::Enum(data)) => data::describe_enum(&data, &options, &mut errors),
        Ok(_) => {
            let message = "`#[model]` goes on a `fn`, an `impl`, a `struct` or an `enum`";
            errors.push(Error::new(Span::call_site(), message));
            TokenStream::new()
        }
        Err(error) => {
            errors.push(error);
            TokenStream::new()
        }
    };
    let errors = errors.iter().map(Error::to_compile_error);
    quote!(#item #added #(#errors)*)
}
