//! Describes a free function, and gives it `program`.
//!
//! An enum of the function's name holds what is added. Types have a namespace of their own, so
//! `f::program` is in sight wherever `f` is.

use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{Error, FnArg, ItemFn, Pat, Safety};

use super::attributes::{Options, allowances, conditions};
use super::bodies::Function;
use super::calls::function_key;
use super::signatures::{
    generators, generic_names, instantiation_of, parameters, result_type, without_generators,
};
use super::source::{self, Replacements};

pub fn describe(item: &ItemFn, options: &Options, errors: &mut Vec<Error>) -> TokenStream {
    let (signature, visibility) = (&item.sig, &item.vis);
    if signature.receiver().is_some() || source::mentions(signature.to_token_stream(), "Self") {
        let message = "this is a method, so its `impl` needs `#[model]`\nhelp: on the method itself, `#[model]` only takes `like`";
        errors.push(Error::new_spanned(&signature.ident, message));
        return TokenStream::new();
    }
    let function = Function {
        signature,
        block: &item.block,
        attributes: &item.attrs,
        options,
        outer_generics: None,
        trait_path: None,
        notes_hiding: false,
    };
    let (runtime, text) = (options.runtime(), source::name(&signature.ident));
    let holder = options.name.as_ref().unwrap_or(&signature.ident);
    let (describer, description, registered) = match instantiation_of(signature) {
        Some(replacements) => (
            source::replaced(
                function.describer(&format_ident!("__describe"), errors),
                &replacements,
            ),
            mention(item, &quote!(), &quote!(Self::__describe())),
            quote! {
                struct __Marker;
                __d::register_before_main! {
                    Registered { owner: __d::type_name::<__Marker>, name: #text, describe: #holder::__describe }
                }
            },
        ),
        None => (
            function.twin(visibility, &format_ident!("__twin"), Some(quote!(&self)), errors),
            instance(item),
            quote!(),
        ),
    };
    let (program, key) = (program(item, options, &description), function_key(&text));
    let described = if options.name.is_some() {
        quote!(__d::Described<#holder> for #key)
    } else {
        quote!(__d::Described<()> for #holder)
    };
    let (conditions, allowed) = (conditions(&item.attrs), allowances(&item.attrs));
    let units = signature.inputs.iter().map(|_| quote!(()));
    // As a name from the macro, it is spared the lints that the function has had.
    let mut declared = holder.clone();
    declared.set_span(Span::call_site().located_at(holder.span()));
    quote! {
        #conditions
        #[doc(hidden)]
        #[allow(non_camel_case_types)]
        #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug)]
        #visibility enum #declared { __Model, __Frozen(#(#units),*) }
        #conditions
        #allowed
        const _: () = {
            use #runtime as __d;
            #registered
            #[diagnostic::do_not_recommend]
            impl #described {}
            #[automatically_derived]
            impl #holder { #describer #program }
        };
    }
}

/// The function `program`, given an expression for the `description`.
fn program(item: &ItemFn, options: &Options, description: &TokenStream) -> TokenStream {
    let (signature, visibility, krate) = (&item.sig, &item.vis, &options.krate);
    let (mut inputs, mut arguments) = (Vec::new(), Vec::new());
    for (index, (input, parameter)) in
        signature.inputs.iter().zip(parameters(signature)).enumerate()
    {
        let (name, concrete) = (argument_name(input, index), &parameter.concrete_type);
        if parameter.is_generator {
            arguments.push(quote!(__d::Constant::Opaque(__d::type_name::<#concrete>())));
            continue;
        }
        let reflected: Replacements =
            vec![(vec!["impl".to_owned()], quote! { impl __d::Reflect + })];
        let written = source::replaced(concrete.clone(), &reflected);
        inputs.push(quote!(#name: #written));
        arguments.push(quote!((&__d::Probe(&#name)).__constant()));
    }
    let [generics, predicates] = without_generators(&signature.generics);
    let doc =
        format!("The program that `{}` is, for these arguments.", source::name(&signature.ident));
    let program = quote! {
        #[doc = #doc]
        #[track_caller]
        #[allow(deprecated, unreachable_code, unused_assignments, unused_parens)]
        #visibility fn program<#(#generics),*>(#(#inputs),*) -> #krate::Program where #(#predicates,)* {
            use __d::lookups::*;
            let __arguments = [#(#arguments),*];
            #krate::__private::program_of(#description, ::core::convert::From::from(__arguments))
        }
    };
    source::replaced(program, &generators(&signature.generics))
}

/// The generic arguments and the arguments with which `program` would call the function.
fn arguments(item: &ItemFn) -> (TokenStream, Vec<TokenStream>) {
    let mut arguments = Vec::new();
    for (index, (input, parameter)) in item.sig.inputs.iter().zip(parameters(&item.sig)).enumerate()
    {
        let concrete = &parameter.concrete_type;
        arguments.push(if parameter.is_generator {
            quote!(__d::any::<#concrete>())
        } else {
            argument_name(input, index).into_token_stream()
        });
    }
    let generics = generic_names(&item.sig.generics);
    (quote!(::<#(#generics),*>), arguments)
}

/// An expression in `program` that gives `description`. Before that it has `statement` and a call of
/// the function in code that never runs, so that the function is in use if `program` is.
fn mention(item: &ItemFn, statement: &TokenStream, description: &TokenStream) -> TokenStream {
    let (name, (generics, arguments)) = (&item.sig.ident, arguments(item));
    let call = matches!(item.sig.safety, Safety::Default)
        .then(|| quote!(let _ = #name #generics(#(#arguments),*);));
    quote!({
        __d::body(__d::slot(), move || { __d::never(); #statement #call });
        #description
    })
}

/// An expression in `program` that describes a generic function with the types of its arguments.
fn instance(item: &ItemFn) -> TokenStream {
    let (generics, arguments) = arguments(item);
    let result = if result_type(&item.sig).is_some() { quote!(__d::slot()) } else { quote!(()) };
    let record =
        quote!(__d::record(__twin, Self::__Model.__twin #generics(#(#arguments,)* #result)););
    let description = mention(item, &record, &quote!(__d::describe_twin(__twin)));
    quote!({ let __twin = __d::slot(); #description })
}

/// The name of a parameter of `program`: that of the function's, if it has a plain one.
fn argument_name(input: &FnArg, index: usize) -> syn::Ident {
    if let FnArg::Typed(typed) = input
        && let Pat::Ident(name) = &*typed.pat
    {
        // With a context of its own, it cannot hide the function.
        let mut name = name.ident.clone();
        name.set_span(Span::mixed_site());
        return name;
    }
    format_ident!("argument_{}", index + 1)
}
