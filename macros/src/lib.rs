//! The macros `prob_loop!`, `prob_program!` and `assert_proved!`, and the attribute `#[model]`, which
//! the module `model` explains. Depend on `prob-loop` instead.
//!
//! ```text
//! prob_loop! {
//!     struct Walk;
//!     let x = 10;
//!     while x > 0 { x += 1 [1/4] -1; }
//! }
//! ```
//!
//! This call becomes the structs `Walk`, `WalkState` and `WalkVariables`, with the methods
//! `Walk::analysis()` and `Walk::simulator()`. `docs/macro.md` describes what is generated.
//!
//! The tokens become a syntax tree (`tokens`, `parse`), which the runtime's checker turns into a
//! model. From that, `prove` decides the claims of `#[prove]`, `expand` makes the items, and
//! `kernel` the simulator's compiled code. `report` turns the mistakes into compile errors.
//!
//! These terms are used throughout. A *definition* is the loop or program in one macro call, and
//! its *model* is its checked form. A *parameter* is a constant that it leaves open, and a *claim*
//! is a statement to prove, such as `mean(steps) <= 20`. A *kernel* is the step of a program as
//! generated Rust code, and a *lane* is one position of a SIMD vector, which holds one simulated
//! run.

mod assert;
mod docs;
mod expand;
mod fields;
#[cfg(test)]
mod fuzz;
mod kernel;
mod model;
mod parse;
mod prove;
mod report;
mod state;
mod tokens;
mod warnings;

use std::sync::Arc;

use prob_loop_model::checked;
use prob_loop_model::syntax::Language;
use proc_macro2::TokenStream;

use crate::tokens::Tokens;

/// Takes `$crate` and then the user's tokens, from the wrapper `prob_loop::prob_loop!`.
#[doc(hidden)]
#[proc_macro]
pub fn expand_prob_loop(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    compile(input.into(), Language::Loop).into()
}

/// The same, from `prob_loop::prob_program!`.
#[doc(hidden)]
#[proc_macro]
pub fn expand_prob_program(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    compile(input.into(), Language::Program).into()
}

/// Takes `$crate`, the name of a `Subject` and the claims, from `prob_loop::assert_proved!`.
#[doc(hidden)]
#[proc_macro]
pub fn expand_assert_proved(input: proc_macro::TokenStream) -> proc_macro::TokenStream {
    assert::expand(input.into()).into()
}

/// Describes a `fn`, an `impl`, a `struct` or an `enum`, so that the analysis can read it.
#[proc_macro_attribute]
pub fn model(
    options: proc_macro::TokenStream,
    item: proc_macro::TokenStream,
) -> proc_macro::TokenStream {
    model::expand(options.into(), item.into()).into()
}

fn compile(input: TokenStream, language: Language) -> TokenStream {
    let mut input = input.into_iter();
    let krate: TokenStream = input.next().into_iter().collect();
    let tokens = Tokens::new(input);
    if let Some(calls) = parse::resolve_conditional(&tokens, language, &krate) {
        return calls;
    }

    let (definition, mistakes) = parse::definition(&tokens, language);
    let checked = if tokens.is_truncated() {
        Err(mistakes)
    } else {
        checked::check_parsed(&definition.tree, language, mistakes).map(Arc::new)
    };
    let mut output = match &checked {
        Ok(model) => {
            let mut output =
                report::errors(prove::unmet(&definition.header.claims, model), &tokens);
            output.extend(warnings::emit(&definition, model, &tokens));
            output
        }
        Err(mistakes) => report::errors(mistakes.clone(), &tokens),
    };
    output.extend(expand::items(&definition, checked.as_deref().ok(), &tokens, &krate));
    output
}
