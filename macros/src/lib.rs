//! The `prob_loop!` macro. Depend on `prob-loop` instead.
//!
//! Tokens become a syntax tree (`tokens`, `parse`), which the runtime's checker turns into a
//! model. `expand` makes the items from that, and `report` the errors.

mod docs;
mod embed;
mod expand;
#[cfg(test)]
mod fuzz;
mod kernel;
mod parse;
mod prove;
mod report;
mod tokens;
mod warnings;

use std::sync::Arc;

use prob_loop_runtime::model;
use proc_macro2::TokenStream;

use crate::tokens::Tokens;

/// Takes `$crate` and then the user's tokens, from the wrapper `prob_loop::prob_loop!`.
#[doc(hidden)]
#[proc_macro]
pub fn expand_prob_loop(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    compile(input.into()).into()
}

fn compile(input: TokenStream) -> TokenStream {
    let mut input = input.into_iter();
    let krate: TokenStream = input.next().into_iter().collect();
    let tokens = Tokens::new(input);
    if let Some(calls) = parse::resolve_conditional(&tokens, &krate) {
        return calls;
    }

    let (definition, mut mistakes) = parse::parse(&tokens);
    let checked =
        if tokens.is_truncated() { Err(Vec::new()) } else { model::check_loop(&definition.tree) };
    let model = match checked {
        Ok(model) => mistakes.is_empty().then(|| Arc::new(model)),
        Err(more) => {
            mistakes.extend(more);
            None
        }
    };
    if let Some(model) = &model {
        mistakes.extend(prove::unmet(&definition.header.contracts, model));
    }

    let mut output = report::errors(mistakes, &tokens);
    if model.is_some() {
        output.extend(warnings::integer_divisions(&tokens, &definition.header.lints));
    }
    output.extend(expand::items(&definition, model.as_deref(), &tokens, &krate));
    output
}
