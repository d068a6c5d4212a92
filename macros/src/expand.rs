//! The items that a loop becomes. This cannot fail: after a mistake the same items appear without
//! a model, so that the code which uses them adds no errors.

use std::collections::HashSet;

use prob_loop_runtime::model::Model;
use prob_loop_runtime::syntax::limits::MAX_VARIABLES;
use prob_loop_runtime::syntax::{Name, UpdateKind};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};

use crate::embed;
use crate::parse::Definition;
use crate::tokens::Tokens;

pub fn items(
    definition: &Definition,
    model: Option<&Model>,
    tokens: &Tokens,
    krate: &TokenStream,
) -> TokenStream {
    let Some(name) = &definition.header.name else { return TokenStream::new() };
    let tree = &definition.tree;

    let mut seen = HashSet::new();
    let mut fields = |names: Vec<&Name>| -> Vec<Field> {
        let new = names.into_iter().filter(|name| seen.insert(name.text.clone()));
        new.take(MAX_VARIABLES).map(|name| Field::new(name, definition, tokens)).collect()
    };
    // An update adds a name only if its start value is missing.
    let updated = tree.updates.iter().filter(|update| update.kind != UpdateKind::Let);
    let started = tree.starts.iter().map(|start| &start.target);
    let parameters = fields(tree.parameters.iter().collect());
    let variables = fields(started.chain(updated.map(|update| &update.target)).collect());

    let expansion = Expansion { definition, model, krate, name, variables, parameters };
    let (types, state, methods) = (expansion.types(), expansion.state_impls(), expansion.methods());
    let lints = &definition.header.lints;
    quote! {
        #types
        #lints const _: () = { #state #methods };
    }
}

struct Expansion<'a> {
    definition: &'a Definition,
    model: Option<&'a Model>,
    krate: &'a TokenStream,
    name: &'a Ident,
    variables: Vec<Field>,
    parameters: Vec<Field>,
}

/// A variable or a parameter, as a field of a struct.
struct Field {
    text: String,
    ident: Ident,
    docs: TokenStream,
}

impl Field {
    fn new(name: &Name, definition: &Definition, tokens: &Tokens) -> Self {
        let place = tokens.table()[name.span.start].tree.span();
        let written = definition.variable_docs.get(&name.text).filter(|docs| !docs.is_empty());
        let docs = written.cloned().unwrap_or_else(|| doc(&format!("The loop's `{}`.", name.text)));
        // Raw, because a name in the user's edition may be a keyword in ours.
        Self {
            text: name.text.clone(),
            ident: Ident::new_raw(&name.text, generated_at(place)),
            docs,
        }
    }
}

impl Expansion<'_> {
    /// `NameState` for "State", and so on.
    fn sibling(&self, suffix: &str) -> Ident {
        format_ident!("{}{suffix}", self.name, span = generated_at(self.name.span()))
    }

    fn types(&self) -> TokenStream {
        let Self { krate, name, .. } = self;
        let header = &self.definition.header;
        let (lints, visibility) = (&header.lints, &header.visibility);
        let docs =
            if header.docs.is_empty() { &doc("A probabilistic loop.") } else { &header.docs };
        let [state, variables, analysis, simulator] =
            ["State", "Variables", "Analysis", "Simulator"].map(|suffix| self.sibling(suffix));
        let [state_doc, variables_doc, analysis_doc, _simulator_doc] = [
            format!("The variables of `{name}` at one point of a run."),
            format!(
                "The variables and parameters of `{name}`, from which closures build polynomials."
            ),
            format!("The exact analysis of `{name}`."),
            format!("The simulator of `{name}`."),
        ];
        let _ = simulator;
        let values = self
            .variables
            .iter()
            .map(|Field { ident, docs, .. }| quote!(#docs pub #ident: ::core::primitive::f64));
        let symbols =
            self.names().map(|Field { ident, docs, .. }| quote!(#docs pub #ident: #krate::Var));
        let derives = quote!(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug);
        quote! {
            #docs #lints
            #[derive(#derives)]
            #visibility struct #name;

            #[doc = #state_doc] #lints
            #[derive(#derives, ::core::cmp::PartialEq)]
            #visibility struct #state { #(#values,)* }

            #[doc = #variables_doc] #lints
            #[derive(#derives)]
            #visibility struct #variables { #(#symbols,)* }

            #[doc = #analysis_doc] #lints
            #visibility type #analysis = #krate::Analysis<#variables>;
        }
    }

    fn names(&self) -> impl Iterator<Item = &Field> {
        self.variables.iter().chain(&self.parameters)
    }

    fn state_impls(&self) -> TokenStream {
        TokenStream::new()
    }

    fn methods(&self) -> TokenStream {
        let Self { krate, name, .. } = self;
        let [variables, analysis] = ["Variables", "Analysis"].map(|suffix| self.sibling(suffix));
        let code = self.model.map(|model| embed::encode(model.tree())).unwrap_or_default();
        let symbols =
            self.names().map(|Field { ident, text, .. }| quote!(#ident: #krate::Var::named(#text)));
        quote! {
            static __LOOP: #krate::__private::Embedded<#variables> =
                #krate::__private::Embedded::new(#code, #variables { #(#symbols,)* });

            impl #name {
                /// The exact analysis, whose answers hold for all admissible values of any parameters.
                #[must_use]
                pub fn analysis() -> #analysis {
                    __LOOP.analysis()
                }
            }

            impl #krate::__private::HasVerdict for #name {
                fn verdict(&self) -> #krate::Verdict {
                    Self::analysis().termination()
                }
            }
        }
    }
}

/// A span that editors follow to `place`, but that lints know to be generated code.
fn generated_at(place: Span) -> Span {
    Span::call_site().located_at(place)
}

fn doc(text: &str) -> TokenStream {
    quote!(#[doc = #text])
}
