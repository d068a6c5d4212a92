//! Writes the step of a small loop as code on single values instead of *columns*, which hold one
//! variable for all SIMD lanes. The simulator unrolls that step, so that the variables stay in
//! registers for several steps.

use prob_loop_code::{KernelLayout, Slot, draws_in};
use prob_loop_model::checked::{Model, Program};
use prob_loop_model::collections::Consume;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::arithmetic::{Writer, name};
use super::blocks::BlockWriter;

/// A loop with more terms would gain little, as it outgrows the registers, and be slow to compile.
const MAX_TERMS: usize = 48;

/// The method `Kernel::unrolled` and the implementation of `LoopStep` that it needs, if the loop
/// can be unrolled.
pub fn write(
    model: &Program,
    layout: &KernelLayout,
    state: &Ident,
    simulation: &TokenStream,
) -> Option<(TokenStream, TokenStream)> {
    let ([(_, block)], lasting) = (&layout.blocks[..], &layout.lasting) else { return None };
    let slots = layout.slots();
    let count = |kind| slots.iter().filter(|&&slot| slot == kind).count();
    let (variables, random, constants) =
        (lasting.len(), count(Slot::Random), count(Slot::Constant));
    if !has_only_binary_choices(model.as_loop()?)
        || variables * random == 0
        || slots.len() > MAX_TERMS
    {
        return None;
    }

    let mut writer = Writer::new(simulation);
    writer.is_single = true;
    let mut step = BlockWriter { writer: &mut writer, is_certain: true };
    block.updates.iter().for_each(|update| step.update(update, true));
    layout.guard.iter().enumerate().for_each(|(index, test)| step.guard(index, test));
    let (inputs, statements) = (&writer.uses.inputs, &writer.statements);
    let values = lasting.iter().map(|&symbol| name("x", symbol)).collect_vec();
    let positions = (0..variables).collect_vec();
    let temporaries = writer.uses.variables.iter().filter(|symbol| !lasting.contains(symbol));
    let temporaries = temporaries.map(|&symbol| name("x", symbol));

    let (usize, bool) = (quote!(::core::primitive::usize), quote!(::core::primitive::bool));
    let (option, tests) = (quote!(::core::option::Option), layout.guard.len());
    let method = quote! {
        fn unrolled<__T: #simulation::Lane>() -> #option<#simulation::UnrolledSteps<__T>> {
            #option::Some(#simulation::UnrolledSteps::of::<Self, #variables, #random>())
        }
    };
    let step = quote! {
        impl #simulation::LoopStep<#variables, #random> for #state {
            const LASTING: [#usize; #variables] = [#(#lasting),*];
            const CONSTANTS: #usize = #constants;
            const TESTS: #usize = #tests;

            #[inline(always)]
            fn step<__T: #simulation::Lane>(
                __values: &mut [__T; #variables],
                __random: &[__T; #random],
                __inputs: &#simulation::Inputs<'_, __T>,
            ) -> (#bool, #bool) {
                #inputs
                #(let mut #values = __values[#positions];)*
                #(let mut #temporaries = __T::ZERO;)*
                let (__limit, mut __at, mut __undecided) = (__inputs.limit, 0, false);
                #statements
                #(__values[#positions] = #values;)*
                (__at == 0, __undecided)
            }
        }
    };
    Some((method, step))
}

/// Whether the body draws nothing, and no choice in it has more than two branches.
fn has_only_binary_choices(model: &Model) -> bool {
    model.body().iter().all(|assignment| assignment.branches.len() <= 2)
        && draws_in(model, model.body()).is_empty()
}
