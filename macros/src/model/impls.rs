//! Describes the functions of an `impl`.
//!
//! One that needs no type from its caller is registered, through a private trait that any type
//! can have. Any other gets a twin in an inherent `impl` of the same type. A generic `impl` of a trait
//! also lists its methods, for the code that knows its type only by a bound.

use prob_loop_model::algebra::stable_hash;
use prob_loop_model::collections::{Consume, MapEach};
use proc_macro2::TokenStream;
use quote::{ToTokens, format_ident, quote};
use syn::{Error, ImplItem, ImplItemFn, ItemImpl, Type};

use super::attributes::{Options, allowances, conditions, take_options};
use super::bodies::Function;
use super::calls::twin_name;
use super::hiding::{look_for, look_for_provided};
use super::hints::written_trait;
use super::packer::last_name;
use super::signatures::{generic_names, instantiation, instantiation_of, parameters};
use super::source::{self, Replacements};

/// Whether some method may have `#[model]` itself.
pub fn has_options(block: &ItemImpl) -> bool {
    block.items.iter().any(|item| {
        let ImplItem::Fn(ImplItemFn { attrs, .. }) = item else { return false };
        source::mentions(quote!(#(#attrs)*), "model")
    })
}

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
    let mut functions = Vec::new();
    for (method, options) in methods.zip(&all_options) {
        functions.push(Function {
            signature: &method.sig,
            block: &method.block,
            attributes: &method.attrs,
            options,
            outer_generics: Some(&block.generics),
            trait_path: block.trait_.as_ref().map(|(path, _)| path),
            notes_hiding: instantiation(&block.generics)
                .and(instantiation_of(&method.sig))
                .is_none(),
        });
    }
    // These only print.
    if matches!(&*trait_name(block), "Debug" | "Display") {
        return TokenStream::new();
    }
    let mut added = match instantiation(&block.generics) {
        Some(outer) => look_for_provided(
            &source::replaced(block.self_ty.to_token_stream(), &outer),
            &[&trait_name(block)],
        ),
        None => list_methods(block, &functions, errors),
    };
    for (function, visibility) in functions.iter().zip(visibilities(block)) {
        let (conditions, described) = (
            conditions(function.attributes),
            describe_method(block, function, &visibility, errors),
        );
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

fn trait_name(block: &ItemImpl) -> String {
    block.trait_.as_ref().map_or(String::new(), |(path, _)| last_name(path))
}

/// What stands for a trait, given as `hints` reads it.
pub fn trait_key(written: &str) -> TokenStream {
    let hash = stable_hash(written);
    quote!(__d::Trait<#hash>)
}

/// The visibility of the twin of each method.
fn visibilities(block: &ItemImpl) -> Vec<TokenStream> {
    let mut found = Vec::new();
    for item in &block.items {
        if let ImplItem::Fn(ImplItemFn { vis, .. }) = item {
            found.push(if block.trait_.is_some() { quote!(pub) } else { vis.to_token_stream() });
        }
    }
    found
}

/// Whether it is the `next` of an iterator, which is only ever found through [`list_methods`].
fn is_next(block: &ItemImpl, function: &Function) -> bool {
    trait_name(block) == "Iterator" && function.signature.ident == "next"
}

/// Lists the methods of a generic `impl` of a trait that need no other type from their caller.
fn list_methods(block: &ItemImpl, functions: &[Function], errors: &mut Vec<Error>) -> TokenStream {
    let (Some((path, _)), owner) = (&block.trait_, &block.self_ty) else {
        return TokenStream::new();
    };
    let [mut declarations, mut describers, mut entries] = [const { Vec::new() }; 3];
    for function in functions {
        let is_next = is_next(block, function);
        let inner =
            instantiation_of(function.signature).filter(|_| is_next || can_have_twin(block));
        let Some(inner) = inner else { continue };
        let (text, conditions) =
            (source::name(&function.signature.ident), conditions(function.attributes));
        let name = format_ident!("__describe_{text}");
        // The twin reports the same errors.
        let repeated = &mut Vec::new();
        let describer = function.describer(&name, if is_next { errors } else { repeated });
        let describer = source::replaced(describer, &[associated_types(block), inner].concat());
        declarations.push(quote!(#conditions fn #name() -> __d::MaybeDescription;));
        describers.push(quote!(#conditions #describer));
        entries.push(quote!(#conditions __d::Registered { owner: __d::type_name::<Self>, name: #text, describe: <Self as __Listed>::#name }));
    }
    if entries.is_empty() {
        return TokenStream::new();
    }
    let key = trait_key(&written_trait(&path.to_token_stream().to_string()));
    let (parameters, _, bounds) = block.generics.split_for_impl();
    let bounds = source::replaced(bounds.to_token_stream(), &associated_types(block));
    quote! {
        trait __Listed { #(#declarations)* }
        #[automatically_derived]
        impl #parameters __Listed for #owner #bounds { #(#describers)* }
        #[automatically_derived]
        impl #parameters __d::Implements<#key> for #owner #bounds {
            const METHODS: &'static [__d::Registered] = &[#(#entries),*];
        }
    }
}

fn describe_method(
    block: &ItemImpl,
    function: &Function,
    visibility: &TokenStream,
    errors: &mut Vec<Error>,
) -> TokenStream {
    let (owner, signature) = (&block.self_ty, function.signature);
    let name = &signature.ident;
    let qualified = |tokens| source::replaced(tokens, &associated_types(block));
    // A call such as `Type::new()` could not infer the parameters of a type without a twin.
    let outer = instantiation(&block.generics)
        .filter(|_| block.trait_.is_some() || generic_names(&block.generics).is_empty());
    if let Some((outer, inner)) = outer.zip(instantiation_of(signature)) {
        let replacements = [outer, inner].concat();
        let concrete = |tokens| source::replaced(qualified(tokens), &replacements);
        let (describer, text) =
            (function.describer(&format_ident!("__describe"), errors), source::name(name));
        let mut registered = concrete(quote! {
            trait __Describe { fn __describe() -> __d::MaybeDescription; }
            #[automatically_derived]
            impl __Describe for #owner { #describer }
            __d::register_before_main! {
                Registered { owner: __d::type_name::<#owner>, name: #text, describe: <#owner as __Describe>::__describe }
            }
        });
        if block.trait_.is_some() && signature.receiver().is_some() {
            let types = parameters(signature)
                .into_iter()
                .map(|parameter| concrete(parameter.concrete_type));
            registered.extend(look_for(
                &concrete(owner.to_token_stream()),
                name,
                &types.collect_vec(),
            ));
        }
        return registered;
    } else if is_next(block, function) {
        return TokenStream::new();
    } else if !can_have_twin(block) {
        let message = "`#[model]` does not support this generic method\nhelp: implement the trait for a struct or an enum of yours, whose type names all parameters of the `impl`";
        errors.push(Error::new_spanned(name, message));
        return TokenStream::new();
    }
    let (parameters, _, bounds) = block.generics.split_for_impl();
    let twin = qualified(function.twin(visibility, &twin_name(name), None, errors));
    quote!(#[automatically_derived] impl #parameters #owner #bounds { #twin })
}

/// Whether the type of `block` can have an inherent `impl` with the same parameters.
fn can_have_twin(block: &ItemImpl) -> bool {
    let mut written = &*block.self_ty;
    while let Type::Group(group) = written {
        written = &group.elem;
    }
    let Type::Path(owner) = written else { return block.trait_.is_none() };
    let (name, generics) = (last_name(&owner.path), generic_names(&block.generics));
    let is_foreign = name.starts_with(char::is_lowercase)
        || matches!(&*name, "Vec" | "Option" | "Result" | "Box" | "Duration")
        || generics.iter().any(|parameter| **parameter == name);
    let is_named =
        |parameter: &&syn::Ident| source::mentions(owner.to_token_stream(), &parameter.to_string());
    block.trait_.is_none() || (!is_foreign && generics.iter().all(is_named))
}
