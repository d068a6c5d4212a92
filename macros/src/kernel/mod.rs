//! Generates a kernel: the step of a program as Rust code, which runs faster than interpreting it.
//!
//! [`expand`] implements `LoopState` and `Kernel` for the struct of a program's state. With those,
//! `Simulator::<NameState>::compiled(&model, bound)` makes the simulator, where `model` is the model
//! given here, rebuilt at run time, and `bound` is an `Arc` of it with any parameters bound.
//!
//! The kernel is plain arithmetic in loops over lanes, generic over the kind of number. The simulator
//! compiles it for vectors, and supplies the coefficients that parameters, choices and draws decide.

mod arithmetic;
mod blocks;
mod parts;
mod unrolled;

use prob_loop_code::KernelLayout;
use prob_loop_model::algebra::Polynomial;
use prob_loop_model::checked::Program;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

/// `field` gives the field of `state` for a variable's name, and `simulation` is that crate's path.
pub fn expand(
    model: &Program,
    state: &Ident,
    field: impl Fn(&str) -> Ident,
    simulation: &TokenStream,
) -> TokenStream {
    let (usize, u32) = (quote!(::core::primitive::usize), quote!(::core::primitive::u32));
    let bool = quote!(::core::primitive::bool);

    let lasting = model.variables().iter().filter(|variable| !variable.is_temporary);
    let names: Vec<&str> = lasting.map(|variable| &*variable.name).collect();
    let fields = names.iter().map(|name| field(name));
    let positions = (0..names.len()).map(Literal::usize_unsuffixed);

    let layout = KernelLayout::of(model);
    let (draws, bodies): (Vec<_>, Vec<_>) = parts::write(&layout, simulation).into_iter().unzip();
    let parts: Vec<_> = draws.iter().map(|draws| format_ident!("__Part{draws}")).collect();
    let is_whole = |symbol| model.is_whole(&Polynomial::symbol(symbol));
    let may_be_plain = model.as_loop().is_some() || !(0..model.variables().len()).all(is_whole);
    let tests = layout.guard.len();
    let (unrolled, step) = unrolled::write(model, &layout, state, simulation).unzip();

    // Underscores keep these names apart from the user's constants, which hygiene does not.
    quote! {
        impl #simulation::LoopState for #state {
            const NAMES: ::core::option::Option<&[&::core::primitive::str]> =
                ::core::option::Option::Some(&[#(#names),*]);

            fn from_values(_: &#simulation::Names, __values: &[::core::primitive::f64]) -> Self {
                Self { #(#fields: __values[#positions]),* }
            }
        }

        impl #simulation::Kernel for #state {
            const TESTS: #usize = #tests;
            const MAY_BE_PLAIN: #bool = #may_be_plain;

            fn parts<__T: #simulation::Lane>() -> &'static [#simulation::CompiledPart<__T>] {
                const { &[#(#simulation::CompiledPart::of::<#parts>()),*] }
            }

            #unrolled
        }

        #step

        #(enum #parts {})*

        #(impl #simulation::KernelPart for #parts {
            const DRAWS: #usize = #draws;

            #[inline(always)]
            fn run<__T: #simulation::Lane, const __N: #usize>(
                __state: &mut [#simulation::Column<__T, __N>],
                __random: &[#simulation::Column<__T, __N>],
                __inputs: &#simulation::Inputs<'_, __T>,
                __generators: &mut [#simulation::Column<#u32, __N>; 4],
                __status: &mut #simulation::Column<#u32, __N>,
                __lanes: #usize,
                __is_masked: #bool,
            ) {
                #bodies
            }
        })*
    }
}
