//! Cuts a step into loops over lanes.
//!
//! A call to a sampler would keep such a loop from being vectorised. So each draw that needs a
//! sampler ends a part, and the simulator makes the draw for the lanes that have reached it.

use std::mem::take;

use prob_loop_code::{Block, Destination, KernelLayout, Slot, UNDECIDED, Update, WAITING};
use prob_loop_model::algebra::Symbol;
use prob_loop_model::collections::SortedSet;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::arithmetic::{Uses, Writer, name};
use super::blocks::BlockWriter;

/// For each part, the number of sampled draws before it, and its loop.
pub fn write(layout: &KernelLayout, simulation: &TokenStream) -> Vec<(usize, TokenStream)> {
    let writer = Writer::new(simulation);
    let mut step = StepWriter { layout, writer, body: quote!(), cuts: Vec::new() };
    let status = |&entry: &usize| Destination::Block(entry).status();
    // The statuses that a lane can have here, unless it is undecided.
    let mut statuses: SortedSet<u32> = layout.entries.iter().map(status).collect();
    for (index, block) in &layout.blocks {
        statuses.remove(&status(index));
        step.block(*index, block, (!statuses.is_empty()).then_some(status(index)));
        statuses.extend(block.jump.destinations.iter().map(|destination| destination.status()));
        statuses.remove(&UNDECIDED);
    }
    for (index, test) in layout.guard.iter().enumerate() {
        BlockWriter { writer: &mut step.writer, is_certain: true }.guard(index, test);
    }
    step.close_block(None);
    step.cut();

    let parts = step.cuts.iter().step_by(2).enumerate().filter(|(_, (body, _))| !body.is_empty());
    parts.map(|(draws, (body, uses))| (draws, step.over_lanes(draws, body, uses))).collect()
}

struct StepWriter<'a> {
    layout: &'a KernelLayout,
    writer: Writer,
    /// The finished blocks of the current part.
    body: TokenStream,
    /// Parts and draws in turn. A draw has no statements.
    cuts: Vec<(TokenStream, Uses)>,
}

impl StepWriter<'_> {
    /// Writes a block for the lanes with the status `mask`, or for all lanes if there is no mask.
    fn block(&mut self, index: usize, block: &Block<Slot>, mask: Option<u32>) {
        let is_certain = mask.is_none();
        for update in &block.updates {
            if update.operation.is_sampled() {
                self.close_block(mask);
                self.cut();
                self.leave_out(update);
            } else {
                let is_lasting = self.is_lasting(update.target);
                BlockWriter { writer: &mut self.writer, is_certain }.update(update, is_lasting);
            }
        }
        BlockWriter { writer: &mut self.writer, is_certain }.jump(index, &block.jump);
        self.close_block(mask);
    }

    /// Notes the variables of a draw, and passes over its slots.
    fn leave_out(&mut self, draw: &Update<Slot>) {
        self.writer.sums(&draw.operands);
        self.writer.target(draw.target);
        take(&mut self.writer.statements);
        self.cut();
    }

    fn close_block(&mut self, mask: Option<u32>) {
        let statements = take(&mut self.writer.statements);
        self.body.extend(match mask {
            Some(here) if !statements.is_empty() => quote! {
                let __here = __at == #here;
                if __is_masked | __here { #statements }
            },
            _ => statements,
        });
    }

    fn cut(&mut self) {
        self.cuts.push((take(&mut self.body), take(&mut self.writer.uses)));
    }

    fn is_lasting(&self, symbol: Symbol) -> bool {
        self.layout.lasting.binary_search(&symbol).is_ok()
    }

    /// Whether a variable lives in its column, and not only within one part.
    fn is_held(&self, symbol: Symbol) -> bool {
        let mut users = self.cuts.iter().filter(|(_, uses)| uses.variables.contains(&symbol));
        self.is_lasting(symbol) || users.nth(1).is_some()
    }

    fn over_lanes(&self, draws: usize, body: &TokenStream, uses: &Uses) -> TokenStream {
        let Uses { inputs, variables, written, takes_words } = uses;
        let is_masked = self.layout.blocks.len() > 1;
        let held: SortedSet<_> =
            variables.iter().copied().filter(|&symbol| self.is_held(symbol)).collect();
        let columns = (0..held.last().map_or(0, |last| last + 1))
            .map(|symbol| if held.contains(&symbol) { name("s", symbol) } else { quote!(_) });
        let cell = |symbol| {
            let column = name("s", symbol);
            quote!(#column.0[__lane])
        };
        let loads = variables.iter().map(|&symbol| {
            let value = if held.contains(&symbol) { cell(symbol) } else { quote!(__T::ZERO) };
            let variable = name("x", symbol);
            quote!(let mut #variable = #value;)
        });
        let stores = written.intersection(&held).map(|&symbol| {
            let (cell, variable) = (cell(symbol), name("x", symbol));
            let value = if is_masked { quote!(__barrier.number(#variable)) } else { variable };
            quote!(#cell = #value;)
        });
        let simulation = &self.writer.simulation;
        let load_generator = takes_words.then(|| quote!(__generator.load(__generators, __lane);));
        let store_generator = takes_words.then(|| {
            quote! {
                __barrier.generator(&mut __generator);
                __generator.store(__generators, __lane);
            }
        });
        let (at, undecided) = match (draws, &self.layout.entries[..]) {
            (0, &[only]) => (Destination::Block(only).status().into_token_stream(), quote!(false)),
            (0, _) => (quote!(__status.0[__lane] & !#WAITING), quote!(false)),
            _ => (quote!(__status.0[__lane]), quote!(__at & #UNDECIDED == #UNDECIDED)),
        };
        let columns = (!held.is_empty())
            .then(|| quote!(let [#(#columns,)* ..] = __state else { ::core::unreachable!() };));
        quote! {
            #inputs
            #columns
            let mut __generator = #simulation::Generator::EMPTY;
            let __barrier = #simulation::StoreBarrier::<__T>::zeros();
            let (__limit, __end) = (__inputs.limit, if __lanes < __N { __lanes } else { __N });
            let mut __lane = 0;
            while __lane < __end {
                #(#loads)*
                #load_generator
                let mut __at = #at;
                let mut __undecided = #undecided;
                #body
                #(#stores)*
                #store_generator
                __status.0[__lane] = __at | if __undecided { #UNDECIDED } else { 0 };
                __lane += 1;
            }
        }
    }
}
