//! Generates a kernel: the step of a program as Rust code, which runs faster than interpreting it.
//! It advances several runs at once, each in one *lane*, which is a position of a SIMD vector.
//!
//! [`expand`] implements `Kernel` for the struct of a program's state. With that,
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
use prob_loop_model::collections::Consume;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// `simulation` is that crate's path.
pub fn expand(model: &Program, state: &Ident, simulation: &TokenStream) -> TokenStream {
    let (usize, u32) = (quote!(::core::primitive::usize), quote!(::core::primitive::u32));
    let bool = quote!(::core::primitive::bool);

    let layout = KernelLayout::of(model);
    let written = parts::write(&layout, simulation);
    let parts = (0..written.len()).map(|index| format_ident!("__Part{index}")).collect_vec();
    let interpreted = written.iter().map(|part| part.interpreted);
    let last_blocks = written.iter().map(|part| part.last_block);
    let are_vectorised = written.iter().map(|part| part.is_vectorised);
    let bodies = written.iter().map(|part| &part.body);
    let is_whole = |symbol| model.is_whole(&Polynomial::symbol(symbol));
    let may_be_plain = model.as_loop().is_some()
        || model.arrays().is_empty() && !(0..model.variables().len()).all(is_whole);
    let tests = layout.guard.len();
    let (unrolled, step) = unrolled::write(model, &layout, state, simulation).unzip();

    // Underscores keep these names apart from the user's constants, which hygiene does not.
    quote! {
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
            const INTERPRETED: #usize = #interpreted;
            const LAST_BLOCK: #usize = #last_blocks;
            const IS_VECTORISED: #bool = #are_vectorised;

            #[inline(always)]
            fn run<__T: #simulation::Lane, const __N: #usize>(
                __state: &mut [#simulation::Column<__T, __N>],
                __random: &[#simulation::Column<__T, __N>],
                __inputs: &#simulation::Inputs<'_, __T>,
                __generators: &mut [#simulation::Column<#u32, __N>; 4],
                __status: &mut #simulation::Column<#u32, __N>,
                __arrays: ::core::option::Option<&mut #simulation::LaneArrays<__T>>,
                __lanes: #usize,
                __is_masked: #bool,
            ) {
                #bodies
            }
        })*
    }
}
