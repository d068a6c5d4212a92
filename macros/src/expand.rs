//! The items that a loop becomes. This cannot fail: after a mistake the same items appear with a
//! stand-in for the model, so that the code which uses them adds no errors.

use std::collections::{HashMap, HashSet};

use prob_loop_runtime::model::{self, Model};
use prob_loop_runtime::syntax::limits::MAX_VARIABLES;
use prob_loop_runtime::syntax::{self, Choice, Expr, ExprKind, Loop, Name, Start, UpdateKind};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use crate::docs::Docs;
use crate::parse::Definition;
use crate::tokens::Tokens;
use crate::{embed, kernel};

/// `krate` is the path of the crate `prob-loop`.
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
    let parameters = fields(tree.parameters.iter().map(|own| &own.name).collect());
    let variables = fields(started.chain(updated.map(|update| &update.target)).collect());

    let expansion = Expansion { definition, krate, name, variables, parameters };
    let kernel = match model {
        Some(model) => Some(expansion.kernel(model)),
        None => expansion.stand_in().map(|model| expansion.kernel(&model)),
    };
    let code = model.map(|model| embed::encode(model.tree())).unwrap_or_default();
    let (types, methods) = (expansion.types(), expansion.methods(&code));
    let lints = &definition.header.lints;
    quote! {
        #types
        #lints const _: () = { #methods #kernel };
    }
}

struct Expansion<'a> {
    definition: &'a Definition,
    krate: &'a TokenStream,
    name: &'a Ident,
    variables: Vec<Field>,
    parameters: Vec<Field>,
}

/// A variable or a parameter, as a field of a struct.
struct Field {
    text: String,
    ident: Ident,
    docs: Docs,
}

impl Field {
    fn new(Name { text, span }: &Name, definition: &Definition, tokens: &Tokens) -> Self {
        let place = tokens.table()[span.start].tree.span();
        // Raw, because a name in the user's edition may be a keyword in ours.
        let ident = Ident::new_raw(text, generated_at(place));
        let docs = definition.docs.get(text).cloned().unwrap_or_default();
        Self { text: text.clone(), ident, docs: docs.or(&format!("The loop's `{text}`.")) }
    }

    /// Its declaration, up to the type.
    fn declared(&self, docs: &Docs) -> TokenStream {
        // Clippy objects to a public field with such a name, unless it is hidden.
        let hidden = self.text.starts_with('_').then(|| quote!(#[doc(hidden)]));
        let ident = &self.ident;
        quote!(#docs #hidden pub #ident)
    }
}

impl Expansion<'_> {
    /// `NameState`, `NameVariables`, `NameAnalysis` and `NameSimulator`.
    fn type_names(&self) -> [Ident; 4] {
        let span = generated_at(self.name.span());
        ["State", "Variables", "Analysis", "Simulator"]
            .map(|suffix| format_ident!("{}{suffix}", self.name, span = span))
    }

    fn names(&self) -> impl Iterator<Item = &Field> {
        self.variables.iter().chain(&self.parameters)
    }

    fn types(&self) -> TokenStream {
        let Self { krate, name, .. } = self;
        let header = &self.definition.header;
        let (lints, visibility) = (&header.lints, &header.visibility);
        let text = name.unraw();
        let docs = header.docs.clone().or("A probabilistic loop.");
        let [state, variables, analysis, simulator] = self.type_names();
        let [state_doc, variables_doc, analysis_doc, simulator_doc] = [
            format!("The variables of `{text}` at one point of a run."),
            format!("The variables and parameters of `{text}`, for building polynomials."),
            format!("The exact analysis of `{text}`."),
            format!("The simulator of `{text}`."),
        ];
        let documented = |field: &Field| field.declared(&field.docs);
        let values = self.variables.iter().map(documented);
        let repeated =
            self.variables.iter().map(|field| field.declared(&field.docs.without_tests()));
        let symbols = repeated.chain(self.parameters.iter().map(documented));
        let derives = quote!(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug);
        quote! {
            #docs #lints
            #[derive(#derives)]
            #visibility struct #name;

            #[doc = #state_doc] #lints
            #[derive(#derives, ::core::cmp::PartialEq)]
            #visibility struct #state { #(#values: ::core::primitive::f64,)* }

            #[doc = #variables_doc] #lints
            #[derive(#derives)]
            #visibility struct #variables { #(#symbols: #krate::Var,)* }

            #[doc = #analysis_doc] #lints
            #visibility type #analysis = #krate::Analysis<#variables>;

            #[doc = #simulator_doc] #lints
            #visibility type #simulator = #krate::Simulator<#state>;
        }
    }

    fn methods(&self, code: &str) -> TokenStream {
        let Self { krate, name, .. } = self;
        let [state, variables, analysis, simulator] = self.type_names();
        let symbols =
            self.names().map(|Field { ident, text, .. }| quote!(#ident: #krate::Var::named(#text)));
        let values = self.variables.iter().map(|Field { ident, text, .. }| quote!(#ident #text));
        // `#[inline]` leaves the kernel uncompiled until something runs it.
        let running = if self.parameters.is_empty() {
            quote! {
                impl #name {
                    /// The simulator.
                    #[inline]
                    pub fn simulator() -> #simulator {
                        __LOOP.simulator()
                    }
                }
            }
        } else {
            self.with()
        };
        quote! {
            static __LOOP: #krate::__private::Embedded<#variables, #state> =
                #krate::__private::Embedded::new(#code, #variables { #(#symbols,)* });

            impl #name {
                /// The exact analysis. It holds for all admissible values of any parameters.
                #[must_use]
                pub fn analysis() -> #analysis {
                    __LOOP.analysis()
                }
            }

            #running

            impl #krate::__private::HasVerdict for #name {
                fn verdict(&self) -> #krate::Verdict {
                    Self::analysis().termination()
                }
            }

            #krate::__print_state!(#state #(#values)*);
        }
    }

    fn with(&self) -> TokenStream {
        let Self { krate, name, .. } = self;
        let [state, variables, ..] = self.type_names();
        let idents: Vec<_> = self.parameters.iter().map(|parameter| &parameter.ident).collect();
        let texts: Vec<_> = self.parameters.iter().map(|parameter| &parameter.text).collect();
        let with = |abi: TokenStream| {
            quote! {
                /// The loop with an exact value for each parameter: an integer, a `Rational`, text
                /// such as `"1/3"`, or a float, which means its shortest decimal.
                ///
                /// # Errors
                /// If a value is no number, or the loop does not admit it.
                pub #abi fn with(
                    #(#idents: impl #krate::ParameterValue),*
                ) -> ::core::result::Result<#krate::Instance<#variables, #state>, #krate::ParameterError> {
                    __LOOP.bind(&[#((#texts, &#idents)),*])
                }
            }
        };
        let mut methods = with(quote!());
        // Clippy counts the arguments of Rust functions only, and a `forbid` rules out an `allow`.
        if idents.len() > 7 {
            let foreign = with(quote!(extern "C-unwind"));
            methods = quote!(#[cfg(not(clippy))] #methods #[cfg(clippy)] #foreign);
        }
        quote! {
            // An argument cannot share its name with a constant, unless a function hides that.
            #(const fn #idents() {})*

            impl #name { #methods }
        }
    }

    fn kernel(&self, model: &Model) -> TokenStream {
        let krate = self.krate;
        let [state, ..] = self.type_names();
        let fields: HashMap<_, _> =
            self.names().map(|field| (&*field.text, &field.ident)).collect();
        kernel::expand(
            model,
            &state,
            |name| fields[name].clone(),
            &quote!(#krate::__private::runtime),
        )
    }

    /// A loop with the same variables that does nothing.
    fn stand_in(&self) -> Option<Model> {
        let span = syntax::Span::default();
        let zero = Expr { kind: ExprKind::Number("0".to_owned()), span };
        let starts = self.variables.iter().map(|field| Start {
            target: Name { text: field.text.clone(), span },
            value: Choice { alternatives: Vec::new(), last: zero.clone() },
        });
        model::check_loop(&Loop { starts: starts.collect(), ..crate::parse::empty_loop() }).ok()
    }
}

/// A span that editors follow to `place`, but that lints know to be generated code.
fn generated_at(place: Span) -> Span {
    Span::call_site().located_at(place)
}
