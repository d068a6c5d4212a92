//! Describes the functions of an `impl`.
//!
//! One that needs no type from its caller is registered, through a private trait that any type
//! can have. Any other gets a twin in an inherent `impl` of the same type.

use prob_loop_model::collections::MapEach;
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Error, ImplItem, ImplItemFn, ItemImpl, Type};

use super::attributes::{Options, allowances, conditions, take_options};
use super::bodies::Function;
use super::calls::twin_name;
use super::packer::last_name;
use super::signatures::{generic_names, instantiation, instantiation_of};
use super::source::{self, Replacements};

pub fn describe(block: &mut ItemImpl, options: &Options, errors: &mut Vec<Error>) -> TokenStream {
    let mut all_options = Vec::new();
    for item in &mut block.items {
        if let ImplItem::Fn(method) = item {
            let inner = Options::parse(take_options(&mut method.attrs), errors);
            inner.refuse_name(errors);
            all_options.push(Options { krate: options.krate.clone(), ..inner });
        }
    }
    let block = &*block;
    let methods = block
        .items
        .iter()
        .filter_map(|item| if let ImplItem::Fn(method) = item { Some(method) } else { None });
    let mut added = TokenStream::new();
    for (method, options) in methods.zip(&all_options) {
        let (conditions, described) =
            (conditions(&method.attrs), describe_method(block, method, options, errors));
        added.extend(quote!(#conditions const _: () = { #described };));
    }
    let (runtime, allowed) = (options.runtime(), allowances(&block.attrs));
    // In its `impl`, the methods of a trait are in sight without a `use`.
    let in_sight =
        block.trait_.as_ref().filter(|(path, _)| path.segments.len() > 1).map(|(path, _)| {
            let (leading, names) =
                (&path.leading_colon, path.segments.iter().map(|segment| &segment.ident));
            quote!(#[allow(unused_imports)] use #leading #(#names)::* as _;)
        });
    quote!(#allowed const _: () = { use #runtime as __d; #in_sight #added };)
}

/// Outside the `impl` of its trait, an associated type needs its full path.
fn associated_types(block: &ItemImpl) -> Replacements {
    let mut replacements = Vec::new();
    for item in &block.items {
        if let (ImplItem::Type(associated), Some((path, _))) = (item, &block.trait_) {
            let name = &associated.ident;
            let texts = ["Self", ":", ":", &name.to_string()].map_each(str::to_owned);
            replacements.push((texts.to_vec(), quote!(<Self as #path>::#name)));
        }
    }
    replacements
}

fn describe_method(
    block: &ItemImpl,
    method: &ImplItemFn,
    options: &Options,
    errors: &mut Vec<Error>,
) -> TokenStream {
    let (owner, name) = (&block.self_ty, &method.sig.ident);
    let trait_name = block.trait_.as_ref().map_or(String::new(), |(path, _)| last_name(path));
    let function = Function {
        signature: &method.sig,
        block: &method.block,
        attributes: &method.attrs,
        options,
        outer_generics: Some(&block.generics),
        is_named_by_itself: block.trait_.is_none(),
    };
    let qualified = |tokens| source::replaced(tokens, &associated_types(block));
    // These only print.
    if matches!(&*trait_name, "Debug" | "Display") {
        return TokenStream::new();
    }
    // A call such as `Type::new()` could not infer the parameters of a type without a twin.
    let outer = instantiation(&block.generics)
        .filter(|_| block.trait_.is_some() || generic_names(&block.generics).is_empty());
    if let Some((outer, inner)) = outer.zip(instantiation_of(&method.sig)) {
        let (describer, text) =
            (function.describer(&format_ident!("__describe"), errors), source::name(name));
        let registered = quote! {
            trait __Describe { fn __describe() -> __d::MaybeDescription; }
            #[automatically_derived]
            impl __Describe for #owner { #describer }
            __d::register_before_main! {
                Registered { owner: __d::type_name::<#owner>, trait_name: #trait_name, name: #text, describe: <#owner as __Describe>::__describe }
            }
        };
        return source::replaced(qualified(registered), &[outer, inner].concat());
    }
    let (parameters, _, bounds) = block.generics.split_for_impl();
    if trait_name == "Iterator" && name == "next" {
        let describer = qualified(function.describer(&format_ident!("describe"), errors));
        return quote!(#[automatically_derived] impl #parameters __d::Iterates for #owner #bounds { #describer });
    } else if !can_have_twin(block) {
        let message = "`#[model]` does not support this generic method\nhelp: implement the trait for a struct or an enum of yours, whose type names all parameters of the `impl`";
        errors.push(Error::new_spanned(name, message));
        return TokenStream::new();
    }
    let visibility =
        if block.trait_.is_some() { quote!(pub) } else { method.vis.to_token_stream() };
    let twin = qualified(function.twin(&visibility, &twin_name(name), None, errors));
    quote!(#[automatically_derived] impl #parameters #owner #bounds { #twin })
}

/// Whether the type of `block` can have an inherent `impl` with the same parameters.
fn can_have_twin(block: &ItemImpl) -> bool {
    let Type::Path(owner) = &*block.self_ty else { return block.trait_.is_none() };
    let (name, generics) = (last_name(&owner.path), generic_names(&block.generics));
    let is_foreign = name.starts_with(char::is_lowercase)
        || matches!(&*name, "Vec" | "Option" | "Result" | "Box" | "Duration")
        || generics.iter().any(|parameter| **parameter == name);
    let is_named =
        |parameter: &&syn::Ident| source::mentions(owner.to_token_stream(), &parameter.to_string());
    block.trait_.is_none() || (!is_foreign && generics.iter().all(is_named))
}
