//! Expands `assert_proved!`, which asserts claims such as `mean(steps) <= 20` in a test. The claims
//! are decided at run time, but their spelling is checked here, so that a slip is a compile error.

use prob_loop_model::checked;
use prob_loop_model::collections::{Consume, PushAll, SortedSet};
use prob_loop_model::syntax::{
    Diagnostic, Expr, ExprKind, Language, Operation, Span, pack_expression,
};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::prove::{Property, TerminationClaim, WrittenClaim, budget, comparisons};
use crate::tokens::{Tokens, can_be_raw};
use crate::{parse, report};

pub fn expand(input: TokenStream) -> TokenStream {
    let mut input = input.into_iter();
    let (krate, subject) = (input.next(), input.next());
    let tokens = Tokens::new(input);
    let (assertion, mut mistakes) = parse::assertion(&tokens);
    let comparisons = comparisons(&assertion.claims);
    mistakes.push_all(comparisons.iter().copied().flat_map(mistakes_of_form));
    if !mistakes.is_empty() {
        let errors = report::errors(mistakes, &tokens);
        return quote!({ #errors });
    }

    let message = assertion.message.clone().unwrap_or_else(|| quote!(""));
    let unmet = assertion.claims.iter().filter_map(|claim| match claim {
        WrittenClaim::Budget(..) => None,
        WrittenClaim::Ends(TerminationClaim { property, holds, .. }, _) => {
            let property = match property {
                Property::Ast => quote!(Ast),
                Property::Past => quote!(Past),
            };
            Some(quote!(unmet_ending(#krate::__private::Property::#property, #holds)))
        }
        WrittenClaim::Compares(comparison) => {
            let code = pack_expression(comparison);
            Some(quote!(unmet_comparison(#code)))
        }
    });
    let names =
        read_fields(comparisons.iter().copied().flat_map(Expr::reads), &tokens, &quote!(#krate));
    let budget = budget(&assertion.claims).into_iter();
    quote!({
        #(let #subject = #subject.with_budget(#budget);)*
        #subject.has_names(#names);
        if let ::core::option::Option::Some(__unmet) = #subject.unmet_overflow() {
            __unmet.fail(::core::format_args!(#message))
        }
        #(if let ::core::option::Option::Some(__unmet) = #subject.#unmet {
            __unmet.fail(::core::format_args!(#message))
        })*
        #subject.print_assumptions();
    })
}

/// A closure that reads each name as a field: of `NameVariables` if the subject has such a struct,
/// and otherwise of a stand-in that has them all.
fn read_fields<'a>(
    names: impl Iterator<Item = (&'a str, Span)>,
    tokens: &Tokens,
    krate: &TokenStream,
) -> TokenStream {
    // `steps` means something whether or not a variable has that name.
    let is_field = |name: &str| name != "steps" && can_be_raw(name) && !name.contains(['.', '[']);
    let names = names.filter(|(name, _)| is_field(name)).collect_vec();
    let distinct: SortedSet<&str> = names.iter().map(|(name, _)| *name).collect();
    let fields = distinct.iter().map(|name| Ident::new_raw(name, proc_macro2::Span::call_site()));
    // The place of `(x)` ends with its name.
    let reads = names.iter().map(|(name, span)| Ident::new_raw(name, tokens.place(span.end - 1)));
    quote!({
        use #krate::__private::AnyNames as _;
        struct __Any { #(#fields: (),)* }
        |__variables, __any: __Any| {
            let __names = __variables.__names_or(__any);
            #(let _ = __names.#reads;)*
        }
    })
}

/// What is wrong with a claim whatever it is about: its shape, and the names of its functions.
fn mistakes_of_form(claim: &Expr) -> Vec<Diagnostic> {
    let mut places = vec![claim.span];
    if let ExprKind::Apply(_, sign, sides) = &claim.kind {
        places.push(*sign);
        places.push_all(sides.first().map(|side| side.span));
    }
    places.push_all(claim.parts().filter_map(|part| match &part.kind {
        ExprKind::Call(name, _) => Some(name.span),
        ExprKind::Apply(Operation::Given, keyword, _) => Some(*keyword),
        _ => None,
    }));
    let nothing = checked::read("while true:\n    pass", Language::Program);
    let mut mistakes =
        nothing.and_then(|nothing| nothing.assertion(claim)).err().unwrap_or_default();
    mistakes.retain(|mistake| places.contains(&mistake.span));
    mistakes
}
