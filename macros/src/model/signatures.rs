//! Sorts the parameters of a function into generators and others.
//!
//! A description needs a type for each type parameter. For a generator any will do, so `StdRng`
//! stands in for it. A function with other type parameters is *generic* here, and needs a twin.

use prob_loop_model::collections::PushAll;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::punctuated::Punctuated;
use syn::{
    AssocType, Error, FnArg, GenericArgument, GenericParam, Generics, Pat, PathArguments,
    ReceiverKind, ReturnType, Signature, Token, Type, TypeParamBound, WherePredicate,
};

use super::manifest::dependency_name;
use super::source::{self, Replacements};

type Bounds = Punctuated<TypeParamBound, Token![+]>;

pub struct Parameter<'a> {
    /// There is none for `self`.
    pub pattern: Option<&'a Pat>,
    pub written_type: TokenStream,
    /// The same, with the stand-in for an `impl Rng`.
    pub concrete_type: TokenStream,
    pub is_generator: bool,
}

/// The type that stands in for one with these bounds, if they are those of a generator.
fn stand_in(bounds: &Bounds) -> Option<TokenStream> {
    bounds.iter().find_map(|bound| {
        let TypeParamBound::Trait(bound) = bound else { return None };
        let (first, last) =
            (&bound.path.segments.first()?.ident, &bound.path.segments.last()?.ident);
        if last == "RngCore" && bounds.len() == 1 {
            let path = &bound.path;
            return Some(quote!(&mut dyn #path));
        }
        let names_crate = bound.path.segments.len() > 1
            && first.to_string().contains("rand")
            && first != "rand_core";
        let krate = if names_crate { first.clone() } else { dependency_name("rand") };
        matches!(&*last.to_string(), "Rng" | "RngCore" | "RngExt" | "CryptoRng")
            .then(|| quote!(#krate::rngs::StdRng))
    })
}

fn is_parameter(bounded: &Type, name: &Ident) -> bool {
    matches!(bounded, Type::Path(path) if path.path.is_ident(name))
}

/// The stand-ins for the type parameters that are generators.
pub fn generators(generics: &Generics) -> Replacements {
    let mut found = Vec::new();
    for parameter in generics.type_params() {
        let mut clauses = generics.where_clause.iter().flat_map(|clause| &clause.predicates);
        let generator = stand_in(&parameter.bounds).or_else(|| {
            clauses.find_map(|clause| match clause {
                WherePredicate::Type(clause)
                    if is_parameter(&clause.bounded_ty, &parameter.ident) =>
                {
                    stand_in(&clause.bounds)
                }
                _ => None,
            })
        });
        found.push_all(generator.map(|generator| (vec![parameter.ident.to_string()], generator)));
    }
    found
}

/// What makes code free of `generics`, if those are only generators and lifetimes.
pub fn instantiation(generics: &Generics) -> Option<Replacements> {
    let mut replacements = generators(generics);
    for lifetime in generics.lifetimes() {
        replacements.push((vec!["'".to_owned(), lifetime.lifetime.ident.to_string()], quote!('_)));
    }
    (replacements.len() == generics.params.len()).then_some(replacements)
}

/// The same for a function, which also must not take an `impl Trait` other than a generator.
pub fn instantiation_of(signature: &Signature) -> Option<Replacements> {
    let is_concrete = parameters(signature)
        .into_iter()
        .all(|parameter| !source::mentions(parameter.concrete_type, "impl"));
    instantiation(&signature.generics).filter(|_| is_concrete)
}

pub fn parameters(signature: &Signature) -> Vec<Parameter<'_>> {
    let (generators, mut parameters) = (generators(&signature.generics), Vec::new());
    for input in &signature.inputs {
        parameters.push(match input {
            FnArg::Receiver(receiver) => {
                let written_type = match &receiver.kind {
                    ReceiverKind::Reference(_, lifetime, mutability) => {
                        quote!(&#lifetime #mutability Self)
                    }
                    ReceiverKind::Typed(_, written) => written.to_token_stream(),
                    _ => quote!(Self),
                };
                Parameter {
                    pattern: None,
                    concrete_type: written_type.clone(),
                    written_type,
                    is_generator: false,
                }
            }
            FnArg::Typed(typed) => {
                let (concrete_type, is_generator) = classified(&typed.ty, &generators);
                Parameter {
                    pattern: Some(&typed.pat),
                    written_type: typed.ty.to_token_stream(),
                    concrete_type,
                    is_generator,
                }
            }
        });
    }
    parameters
}

/// A type with the stand-in for an `impl Rng`, and whether it is a generator or a reference to one.
fn classified(written: &Type, generators: &Replacements) -> (TokenStream, bool) {
    let is_generator = match written {
        Type::Reference(reference) => {
            let ((inner, is_generator), mutability) =
                (classified(&reference.elem, generators), &reference.mutability);
            let lifetime = &reference.lifetime;
            return (quote!(&#lifetime #mutability #inner), is_generator);
        }
        Type::Paren(inner) if !matches!(*inner.elem, Type::TraitObject(_)) => {
            return classified(&inner.elem, generators);
        }
        Type::Group(inner) => return classified(&inner.elem, generators),
        Type::Paren(inner) => classified(&inner.elem, generators).1,
        Type::ImplTrait(opaque) => match stand_in(&opaque.bounds) {
            Some(stand_in) => return (stand_in, true),
            None => return (quote!((#written)), false),
        },
        Type::TraitObject(object) => stand_in(&object.bounds).is_some(),
        Type::Path(path) => path.path.segments.last().is_some_and(|last| {
            let name = last.ident.to_string();
            name.ends_with("Rng")
                || ["Pcg", "Xoshiro", "Xoroshiro"].iter().any(|start| name.starts_with(start))
                || generators.iter().any(|generator| generator.0[0] == name)
        }),
        _ => false,
    };
    (written.to_token_stream(), is_generator)
}

/// The type of the result, unless it cannot be named.
pub fn result_type(signature: &Signature) -> Option<TokenStream> {
    match &signature.output {
        ReturnType::Default => Some(quote!(())),
        ReturnType::Type(_, written) if matches!(**written, Type::Never(_)) => None,
        ReturnType::Type(_, written) => Some(written.to_token_stream())
            .filter(|tokens| !source::mentions(tokens.clone(), "impl")),
    }
}

/// If the result is an `impl Trait`, statements that let its bounds guide the inference of the type
/// in `slot`, as they do in the original. Otherwise a number could get another type in the copy.
pub fn result_bounds(signature: &Signature, slot: &TokenStream) -> Result<TokenStream, Error> {
    let (mut statements, ReturnType::Type(_, written)) = (TokenStream::new(), &signature.output)
    else {
        return Ok(TokenStream::new());
    };
    let refusal = || {
        let message = "`#[model]` does not support this `impl Trait`\nhelp: return a named type, an `impl Iterator<Item = T>` or an `impl Fn`";
        Err(Error::new_spanned(written, message))
    };
    let Type::ImplTrait(opaque) = &**written else {
        return if source::mentions(written.to_token_stream(), "impl") {
            refusal()
        } else {
            Ok(statements)
        };
    };
    for bound in &opaque.bounds {
        let TypeParamBound::Trait(bound) = bound else { continue };
        statements.extend(match bound.path.segments.last().map(|last| &last.arguments) {
            _ if source::mentions(bound.to_token_stream(), "impl") => return refusal(),
            Some(PathArguments::AngleBracketed(list)) => match Vec::from_iter(&list.args)[..] {
                [GenericArgument::AssocType(AssocType { ident, ty, .. })] if ident == "Item" => {
                    quote!(__d::yields::<#ty, _>(#slot);)
                }
                _ => return refusal(),
            },
            Some(PathArguments::Parenthesized(call)) => {
                let Some(check) =
                    ["takes_none", "takes_one", "takes_two", "takes_three"].get(call.inputs.len())
                else {
                    return refusal();
                };
                let (check, inputs) =
                    (format_ident!("{check}"), call.inputs.iter().map(|input| &input.ty));
                let output = if let ReturnType::Type(_, output) = &call.output {
                    quote!(#output)
                } else {
                    quote!(())
                };
                quote!(__d::#check::<#(#inputs,)* #output, _>(#slot);)
            }
            _ => continue,
        });
    }
    Ok(statements)
}

/// The names of the type and const parameters.
pub fn generic_names(generics: &Generics) -> Vec<&Ident> {
    let mut names = Vec::new();
    for parameter in &generics.params {
        match parameter {
            GenericParam::Type(parameter) => names.push(&parameter.ident),
            GenericParam::Const(parameter) => names.push(&parameter.ident),
            GenericParam::Lifetime(_) => {}
        }
    }
    names
}

/// The parameters and the predicates of `generics` that are not about generators.
pub fn without_generators(generics: &Generics) -> [Vec<TokenStream>; 2] {
    let generators = generators(generics);
    let is_generator = |name: String| generators.iter().any(|generator| generator.0[0] == name);
    let [mut parameters, mut predicates] = [Vec::new(), Vec::new()];
    for parameter in &generics.params {
        match parameter {
            GenericParam::Type(parameter) if is_generator(parameter.ident.to_string()) => continue,
            GenericParam::Type(syn::TypeParam { ident, bounds, .. }) => {
                predicates.push(quote! { #ident: __d::Reflect + #bounds });
                parameters.push(ident.to_token_stream());
            }
            _ => parameters.push(parameter.to_token_stream()),
        }
    }
    for predicate in generics.where_clause.iter().flat_map(|clause| &clause.predicates) {
        if !matches!(predicate, WherePredicate::Type(clause) if is_generator(clause.bounded_ty.to_token_stream().to_string()))
        {
            predicates.push(predicate.to_token_stream());
        }
    }
    [parameters, predicates]
}
