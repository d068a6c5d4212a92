//! Writes the code that describes one function: as a plain function, or as a twin.

use prob_loop_model::collections::PushAll;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::{Attribute, Block, Error, FnArg, Generics, Path, ReceiverKind, Safety, Signature};

use super::attributes::{Options, allowances};
use super::known_macros::refuse_conditions;
use super::packer::{Packer, packed_name};
use super::signatures::{generic_names, parameters, result_bounds, result_type};
use super::{expressions, hints, source};

pub struct Function<'a> {
    pub signature: &'a Signature,
    pub block: &'a Block,
    pub attributes: &'a [Attribute],
    pub options: &'a Options,
    /// Those of its `impl`, if it has one.
    pub outer_generics: Option<&'a Generics>,
    /// The trait of its `impl`.
    pub trait_path: Option<&'a Path>,
    /// Whether its description notes what `Self::name` means, as `hiding` cannot for a generic one.
    pub notes_hiding: bool,
}

fn parameter_slot(index: usize) -> Ident {
    format_ident!("__parameter{index}")
}

impl Function<'_> {
    /// A function that gives the description. It still names the parameters that are generators.
    pub fn describer(&self, name: &Ident, errors: &mut Vec<Error>) -> TokenStream {
        let runtime = self.options.runtime();
        let mut slots = TokenStream::new();
        for (index, parameter) in parameters(self.signature).iter().enumerate() {
            let (slot, concrete) = (parameter_slot(index), &parameter.concrete_type);
            slots.extend(quote!(let #slot = #runtime::slot::<#concrete>();));
        }
        let result = result_type(self.signature).unwrap_or(quote!(_));
        let (lints, description) = (self.lints(), self.description(errors));
        quote! {
            #lints
            fn #name() -> #runtime::MaybeDescription {
                #slots
                let __result_slot = #runtime::slot::<#result>();
                #description
            }
        }
    }

    /// The twin, which takes the same arguments and a slot for the result. `receiver` is for a free function.
    pub fn twin(
        &self,
        visibility: &dyn ToTokens,
        name: &Ident,
        receiver: Option<TokenStream>,
        errors: &mut Vec<Error>,
    ) -> TokenStream {
        let runtime = self.options.runtime();
        let (mut inputs, mut slots) = (Vec::from_iter(receiver), TokenStream::new());
        for (index, (input, parameter)) in
            self.signature.inputs.iter().zip(parameters(self.signature)).enumerate()
        {
            let (slot, written) = (parameter_slot(index), &parameter.written_type);
            let argument = match input {
                FnArg::Receiver(receiver) => receiver.self_token.to_token_stream(),
                FnArg::Typed(_) => format_ident!("__argument{index}").into_token_stream(),
            };
            inputs.push(match input {
                FnArg::Receiver(receiver)
                    if matches!(receiver.kind, ReceiverKind::Reference(..)) =>
                {
                    receiver.to_token_stream()
                }
                FnArg::Receiver(receiver) if !matches!(receiver.kind, ReceiverKind::Typed(..)) => {
                    argument.clone()
                }
                _ => quote!(#argument: #written),
            });
            slots.extend(quote!(let #slot = #runtime::slot_like(&#argument);));
        }
        let (result, inferred) = match result_type(self.signature) {
            Some(result) => (quote!(#runtime::Slot<#result>), None),
            None => (
                quote!(impl ::core::marker::Sized),
                Some(quote!(let __result_slot = #runtime::slot();)),
            ),
        };
        let (generics, bounds) = (&self.signature.generics, &self.signature.generics.where_clause);
        let (lints, description) = (self.lints(), self.description(errors));
        quote! {
            #[doc(hidden)]
            #lints
            #visibility fn #name #generics(#(#inputs,)* __result_slot: #result) -> impl #runtime::Twin #bounds {
                #slots
                move || { #inferred #description }
            }
        }
    }

    /// The compiler has linted the original. The copy cannot be reached, and so uses none of its variables.
    fn lints(&self) -> TokenStream {
        let allowed = allowances(self.attributes);
        quote! {
            #allowed
            #[allow(unreachable_code, unused_variables, unused_mut, unused_assignments)]
            #[allow(unused_imports, unused_parens, dead_code, clippy::diverging_sub_expression)]

        }
    }

    /// Statements that give the description, where slots for the parameters and the result are in sight.
    fn description(&self, errors: &mut Vec<Error>) -> TokenStream {
        let mut packer = Packer::new(expressions::pack);
        let copy = self.pack(&mut packer);
        let bounds = result_bounds(self.signature, &quote!(__result_slot))
            .map_err(|error| packer.errors.push(error))
            .ok();
        if !packer.errors.is_empty() {
            packer.errors.dedup_by_key(|error| (error.to_string(), source::line(error.span())));
            errors.append(&mut packer.errors);
            return quote!(::core::option::Option::None);
        }
        let (name, runtime) = (&self.signature.ident, self.options.runtime());
        let assumption = self.options.like.as_ref().map_or(String::new(), |like| {
            format!(
                "`{}` behaves like `{}`",
                source::name(name),
                source::quoted(like.to_token_stream()).1
            )
        });
        let (Packer { code, slots, notes, searched, .. }, file) =
            (packer, source::file(name.span()));
        quote! {
            use #runtime::{self as __d, lookups::*};
            #(let #slots = __d::slot();)*
            #bounds
            __d::body(__result_slot, move || { __d::never(); #copy });
            __d::describe(#code, #file, #assumption, &[#(#notes),*], &[#(__d::generic_impls!(#searched)),*])
        }
    }

    fn pack(&self, packer: &mut Packer) -> TokenStream {
        let Signature { ident, asyncness, generics, .. } = self.signature;
        if let Some(keyword) = asyncness {
            return packer.refuse_async(keyword);
        }
        // In the `impl` of a trait, its name may mean an inherent method.
        if self.trait_path.is_none() {
            packer.recursive_path.push_all(self.outer_generics.map(|_| "Self".to_owned()));
            packer.recursive_path.push(source::name(ident));
        }
        for generics in self.outer_generics.into_iter().chain([generics]) {
            packer
                .type_parameters
                .push_all(generics.type_params().map(|parameter| parameter.ident.to_string()));
            packer
                .const_parameters
                .push_all(generics.const_params().map(|parameter| parameter.ident.to_string()));
        }
        let parameters = parameters(self.signature);
        packer.open("Function", &self.named_traits().join(" "), Some(ident), 4 + parameters.len());
        packer.notes[0] = quote!(__d::typed(__result_slot));
        let identity = self.identity(packer, parameters.len());
        let copy = packer.scoped(&mut |packer| {
            let (mut bindings, mut names) = (TokenStream::new(), Vec::new());
            for (index, parameter) in parameters.iter().enumerate() {
                let slot = parameter_slot(index);
                packer.notes[1 + index] = quote!(__d::typed(#slot));
                if !parameter.is_generator && parameter.written_type.to_string().contains('<') {
                    packer.searched.push(quote!(#slot.__peeled()));
                }
                let pattern = match (parameter.pattern, &self.options.like) {
                    (Some(pattern), None) => {
                        packer.irrefutable(pattern);
                        pattern.to_token_stream()
                    }
                    (None, None) => {
                        bind(packer, Ident::new("self", Span::call_site()), quote!(__self))
                    }
                    (_, Some(_)) => {
                        let name = format_ident!("argument_{}", index + 1);
                        names.push(name.clone());
                        bind(packer, name.clone(), quote!(#name))
                    }
                };
                bindings.extend(quote!(let #pattern = __d::value(#slot);));
            }
            let body = match &self.options.like {
                Some(like) => syn::parse2(quote!(#like(#(#names),*)))
                    .map_or(quote!(), |call| packer.expression(&call)),
                None => {
                    refuse_conditions(packer, self.block.to_token_stream());
                    packer.block(self.block, None)
                }
            };
            quote!(#bindings #body)
        });
        packer.close(quote!(#identity #copy))
    }

    /// Names that include those of the traits in its bounds and its `dyn` types.
    fn named_traits(&self) -> Vec<String> {
        let (signature, block, generics) = (self.signature, self.block, self.outer_generics);
        let (clause, mut names) = (generics.map(|generics| &generics.where_clause), Vec::new());
        source::add_type_names(quote!(#generics #clause #signature #block), &mut names);
        if !names.is_empty() {
            hints::add_supertraits(&mut names);
        }
        names
    }

    /// Notes where the function belongs, and gives statements for the copy.
    fn identity(&self, packer: &mut Packer, arity: usize) -> TokenStream {
        packer.notes[1 + arity] = quote!(__d::Note::Type(__d::type_name::<Self>()));
        let Some(trait_path) = self.trait_path else { return TokenStream::new() };
        let (name, generics) = (&self.signature.ident, generic_names(&self.signature.generics));
        let slots = Vec::from_iter((0..arity).map(parameter_slot));
        let function = packer.noted(2 + arity, "typed");
        let call = quote!(__d::of(#function, <Self as #trait_path>::#name::<#(#generics),*>)(#(__d::value(#slots)),*));
        let mut statements = match self.signature.safety {
            Safety::Default => quote!(let _ = || #call;),
            _ => quote!(let _ = || unsafe { #call };),
        };
        if self.notes_hiding {
            let meaning = packer.noted(3 + arity, "typed");
            statements.extend(quote! {
                __d::record(#meaning, Self::#name::<#(#generics),*>);
                (&(#meaning, #(#slots,)*)).__infer();
            });
        }
        quote!(#[allow(deprecated)] { #statements };)
    }
}

/// Packs a parameter with this name, and passes the `pattern` of its copy through.
fn bind(packer: &mut Packer, name: Ident, pattern: TokenStream) -> TokenStream {
    packer.leaf("Bind", &packed_name(&name));
    packer.locals.push(name);
    pattern
}
