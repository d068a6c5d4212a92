//! The items that a loop or a program becomes. This cannot fail: after a mistake the same items
//! appear with a stand-in for the model, so that the code which uses them adds no errors. The
//! *model* is the checked form of the definition.

use prob_loop_model::checked::{self, Program};
use prob_loop_model::collections::{Consume, MapEach};
use prob_loop_model::syntax::{
    self, Expr, ExprKind, Guarded, Language, Name, Statement, StatementKind, Update, UpdateKind,
};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::ext::IdentExt;

use crate::docs::Docs;
use crate::fields::{self, Field, generated_at};
use crate::kernel;
use crate::parse::{self, Definition};
use crate::state;
use crate::tokens::Tokens;

/// `krate` is the path of the crate `prob-loop`.
pub fn items(
    definition: &Definition,
    model: Option<&Program>,
    tokens: &Tokens,
    krate: &TokenStream,
) -> TokenStream {
    let Some(name) = &definition.header.name else { return TokenStream::new() };
    let (variables, parameters) = fields::of_state_and_parameters(definition, model, tokens);
    let generator = ItemGenerator { definition, krate, name, variables, parameters };
    let kernel = match model {
        Some(model) => Some(generator.kernel(model)),
        None => generator.stand_in().map(|model| generator.kernel(&model)),
    };
    let code = model.map(|_| syntax::pack_program(&definition.tree, definition.language));
    let listing = model.map(|_| generator.listing());
    let types = generator.types(listing.unwrap_or_default());
    let methods = generator.methods(&code.unwrap_or_default());
    let [state, ..] = generator.type_names();
    let state = state::implement(&state, &generator.variables, model, krate);
    let lints = &definition.header.lints;
    quote! {
        #types
        #lints const _: () = { #methods #state #kernel };
    }
}

struct ItemGenerator<'a> {
    definition: &'a Definition,
    krate: &'a TokenStream,
    name: &'a Ident,
    variables: Vec<Field>,
    parameters: Vec<Field>,
}

impl ItemGenerator<'_> {
    /// `NameState`, `NameVariables`, `NameAnalysis` and `NameSimulator`.
    fn type_names(&self) -> [Ident; 4] {
        let span = generated_at(self.name.span());
        ["State", "Variables", "Analysis", "Simulator"]
            .map_each(|suffix| format_ident!("{}{suffix}", self.name, span = span))
    }

    fn names(&self) -> impl Iterator<Item = &Field> {
        self.variables.iter().chain(&self.parameters)
    }

    /// The definition and its claims, for the docs of the struct.
    fn listing(&self) -> Docs {
        let Definition { language, header, tree, .. } = self.definition;
        let mut text = format!("\n# The {}\n\n```text\n", language.noun());
        if !tree.parameters.is_empty() {
            let parameters: Vec<String> =
                tree.parameters.iter().map(ToString::to_string).collect_vec();
            text += &format!("struct {}<{}>;\n\n", self.name.unraw(), parameters.join(", "));
        }
        text += &format!("{tree}```\n");
        if !header.claims.is_empty() {
            text += "\n# Proved during compilation\n\n";
            text.extend(header.claims.iter().map(|claim| format!("- {claim}\n")));
        }
        // With the margin of `///`, since rustdoc removes only what all lines share.
        Docs::text(&text.replace('\n', "\n ")).without_tests()
    }

    fn types(&self, listing: Docs) -> TokenStream {
        let Self { krate, name, .. } = self;
        let header = &self.definition.header;
        let (lints, visibility) = (&header.lints, &header.visibility);
        let text = name.unraw();
        let docs = header
            .docs
            .clone()
            .or(&format!(" A probabilistic {}.", self.definition.language.noun()));
        let docs = docs.and(listing);
        let [state, variables, analysis, simulator] = self.type_names();
        let [state_doc, variables_doc, analysis_doc, simulator_doc] = [
            format!("The variables of `{text}` at one point of a run."),
            format!("The variables and parameters of `{text}`, for building polynomials."),
            format!("The exact analysis of `{text}`."),
            format!("The simulator of `{text}`."),
        ];
        let documented = |field: &Field| field.declared(&field.docs);
        let values = self.variables.iter().map(|field| {
            let (declared, number) = (documented(field), quote!(::core::primitive::f64));
            match field.length {
                Some(length) => quote!(#declared: [#number; #length]),
                None => quote!(#declared: #number),
            }
        });
        let repeated =
            self.variables.iter().map(|field| field.declared(&field.docs.without_tests()));
        let symbols = repeated.chain(self.parameters.iter().map(documented));
        let derives = quote!(::core::clone::Clone, ::core::marker::Copy, ::core::fmt::Debug);
        quote! {
            #docs #lints
            #[derive(#derives)]
            #visibility struct #name;

            #[doc = #state_doc] #lints
            #[derive(::core::clone::Clone, ::core::marker::Copy, ::core::cmp::PartialEq)]
            #visibility struct #state { #(#values,)* }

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

            impl #krate::__private::HasAnalysis for #name {
                type Variables = #variables;

                fn analysis(&self) -> #analysis {
                    __LOOP.analysis()
                }
            }

            impl #variables {
                #[doc(hidden)]
                #[must_use]
                pub fn __names_or<__T>(self, _: __T) -> Self {
                    self
                }
            }
        }
    }

    fn with(&self) -> TokenStream {
        let Self { krate, name, .. } = self;
        let [state, variables, ..] = self.type_names();
        let idents = self.parameters.iter().map(|parameter| &parameter.ident).collect_vec();
        let texts = self.parameters.iter().map(|parameter| &parameter.text).collect_vec();
        let with = |abi: TokenStream| {
            quote! {
                /// Gives each parameter an exact value: an integer, a `Rational`, text
                /// such as `"1/3"`, or a float, which means its shortest decimal.
                ///
                /// # Errors
                /// If a value is no number, or is not admissible.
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

    fn kernel(&self, model: &Program) -> TokenStream {
        let krate = self.krate;
        let [state, ..] = self.type_names();
        kernel::expand(model, &state, &quote!(#krate::__private::simulation))
    }

    /// A loop with the same variables that does nothing.
    fn stand_in(&self) -> Option<Program> {
        let span = syntax::Span::default();
        let starts = self.variables.iter().map(|field| {
            let target = Name { text: field.text.clone(), span };
            let value = Expr { kind: ExprKind::Number("0".to_owned()), span }.into();
            StatementKind::Update(Update { target, index: None, kind: UpdateKind::Let, value })
        });
        let condition = Expr { kind: ExprKind::Truth(true), span };
        let kinds = starts.chain([StatementKind::While(Guarded { condition, body: Vec::new() })]);
        let statements = kinds.map(|kind| Statement { kind, span }).collect_vec();
        checked::check(&syntax::SyntaxTree { statements, ..parse::empty_program() }, Language::Loop)
            .ok()
    }
}
