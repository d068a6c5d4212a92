//! Fills the struct of a program's state from the simulator's values, and lists its fields for
//! printing. The state has a field for each variable, so that users read a run's values by name.

use prob_loop_model::checked::Program;
use prob_loop_model::collections::Consume;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::ext::IdentExt;

use crate::fields::Field;

/// The implementations for the struct `state` with these `fields`. `krate` is the path of `prob-loop`.
pub fn implement(
    state: &Ident,
    fields: &[Field],
    model: Option<&Program>,
    krate: &TokenStream,
) -> TokenStream {
    let (simulation, primitive) =
        (quote!(#krate::__private::simulation), quote!(::core::primitive));
    let (mut names, mut arrays) = (Vec::new(), Vec::new());
    let (mut zeros, mut copies) = (Vec::new(), Vec::new());
    let mut first = 0_usize;
    for Field { text, ident, length, .. } in in_order_of_values(fields, model) {
        let end = first + length.unwrap_or(1);
        if let Some(length) = length {
            arrays.push(quote!((#text, #length)));
            zeros.push(quote!(#ident: [0.0; #length]));
            copies.push(quote!(__state.#ident.copy_from_slice(&__values[#first..#end])));
        } else {
            names.push(text);
            zeros.push(quote!(#ident: 0.0));
            copies.push(quote!(__state.#ident = __values[#first]));
        }
        first = end;
    }
    // Variables print as they were declared, which need not be the model's order.
    let (numbers, lists): (Vec<_>, Vec<_>) =
        fields.iter().partition(|field| field.length.is_none());
    let values =
        numbers.into_iter().chain(lists).map(|Field { text, ident, length, .. }| match length {
            Some(_) => quote!((#text, #simulation::StateValue::Array(&self.#ident))),
            None => quote!((#text, #simulation::StateValue::Number(self.#ident))),
        });
    let (title, count) = (state.unraw().to_string(), fields.len());
    quote! {
        impl #simulation::LoopState for #state {
            const NAMES: ::core::option::Option<&[&#primitive::str]> =
                ::core::option::Option::Some(&[#(#names),*]);
            const ARRAYS: &[(&#primitive::str, #primitive::usize)] = &[#(#arrays),*];

            fn from_values(_: &#simulation::Names, __values: &[#primitive::f64]) -> #simulation::Box<Self> {
                let mut __state = #simulation::Box::new(const { Self { #(#zeros),* } });
                #(#copies;)*
                __state
            }
        }

        impl #state {
            const fn __named_values(&self) -> [(&'static #primitive::str, #simulation::StateValue<'_>); #count] {
                [#(#values),*]
            }
        }

        #krate::__print_state!(#state #title);
    }
}

/// The variables and then the arrays, each in the model's order.
fn in_order_of_values<'a>(fields: &'a [Field], model: Option<&Program>) -> Vec<&'a Field> {
    let Some(model) = model else { return fields.iter().collect_vec() };
    let variables = model.variables().iter().filter(|variable| !variable.is_temporary);
    let arrays = model.arrays().iter().filter(|array| !array.is_temporary);
    let names = variables.map(|variable| &variable.name).chain(arrays.map(|array| &array.name));
    let field = |name: &String| fields.iter().find(|field| field.text == *name);
    names.map(|name| field(name).expect("each name of the state has a field")).collect_vec()
}
