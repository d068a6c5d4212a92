//! Cuts the generated code of a step into *parts*. Each part is a loop over the SIMD lanes, and
//! each lane holds one run.
//!
//! A call to a sampler or a function would keep such a loop from being vectorised. So each call
//! ends a part, and the simulator interprets the call for the lanes that have reached it. Reads and
//! writes of array entries would also prevent vectorising, so consecutive ones get a loop of their
//! own.
//!
//! The simulator skips a part that no lane has come to. Loops over arrays mostly count, which keeps
//! all runs in the same loop, so in a program with arrays the body of each loop begins a new part.

use std::mem::take;

use prob_loop_code::{
    Block, Destination, KernelLayout, Operation, Slot, UNDECIDED, Update, WAITING,
};
use prob_loop_model::algebra::Symbol;
use prob_loop_model::collections::SortedSet;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::arithmetic::{Uses, Writer, name};
use super::blocks::BlockWriter;

/// A loop over lanes.
pub struct Part {
    /// How many interpreted updates come before it.
    pub interpreted: usize,
    /// The last block that has statements in it.
    pub last_block: usize,
    /// Whether it has no branches. Otherwise it reads and writes entries.
    pub is_vectorised: bool,
    pub body: TokenStream,
}

/// The parts of a step, in order.
pub fn write(layout: &KernelLayout, simulation: &TokenStream) -> Vec<Part> {
    let writer = Writer::new(simulation);
    let mut step =
        StepWriter { layout, writer, body: quote!(), block: 0, last_block: 0, cuts: Vec::new() };
    let status = |&entry: &usize| Destination::Block(entry).status();
    // The statuses that a lane can have here, unless it is undecided.
    let mut statuses: SortedSet<u32> = layout.entry_blocks.iter().map(status).collect();
    for (index, block) in &layout.blocks {
        if layout.row_length > 0 && layout.entry_blocks[1..].contains(index) {
            step.cut(CutKind::Vectorised);
        }
        statuses.remove(&status(index));
        step.block(*index, block, (!statuses.is_empty()).then_some(status(index)));
        statuses.extend(block.jump.destinations.iter().map(|destination| destination.status()));
        statuses.remove(&UNDECIDED);
    }
    for (index, test) in layout.guard.iter().enumerate() {
        BlockWriter { writer: &mut step.writer, is_certain: true }.guard(index, test);
    }
    step.close_block(None);
    step.cut(CutKind::Vectorised);

    let (mut parts, mut interpreted) = (Vec::new(), 0);
    for (index, cut) in step.cuts.iter().enumerate() {
        let (body, is_vectorised) = match cut.kind {
            CutKind::Interpreted => {
                interpreted += 1;
                continue;
            }
            CutKind::Vectorised if cut.body.is_empty() => continue,
            CutKind::Vectorised => (step.over_lanes(cut, index == 0), true),
            CutKind::Accesses => (step.over_rows(cut), false),
        };
        parts.push(Part { interpreted, last_block: cut.last_block, is_vectorised, body });
    }
    parts
}

/// A stretch of a step, and what it uses.
struct Cut {
    kind: CutKind,
    last_block: usize,
    body: TokenStream,
    uses: Uses,
}

enum CutKind {
    Vectorised,
    /// Reads and writes of entries, all in one block.
    Accesses,
    /// One update, which has no statements.
    Interpreted,
}

struct StepWriter<'a> {
    layout: &'a KernelLayout,
    writer: Writer,
    /// The finished blocks of the current part.
    body: TokenStream,
    /// The block that is being written, and the last one that has statements in `body`.
    block: usize,
    last_block: usize,
    cuts: Vec<Cut>,
}

impl StepWriter<'_> {
    /// Writes a block for the lanes with the status `mask`, or for all lanes if there is no mask.
    fn block(&mut self, index: usize, block: &Block<Slot>, mask: Option<u32>) {
        let is_certain = mask.is_none();
        self.block = index;
        let mut updates = &block.updates[..];
        while let [update, rest @ ..] = updates {
            updates = if update.operation.is_interpreted() {
                self.close_block(mask);
                self.cut(CutKind::Vectorised);
                self.leave_out(update);
                rest
            } else if update.operation.is_access() {
                self.close_block(mask);
                self.cut(CutKind::Vectorised);
                self.accesses(updates)
            } else {
                self.update(update, is_certain);
                rest
            };
        }
        BlockWriter { writer: &mut self.writer, is_certain }.jump(index, &block.jump);
        self.close_block(mask);
    }

    fn update(&mut self, update: &Update<Slot>, is_certain: bool) {
        let is_lasting = self.is_lasting(update.target);
        BlockWriter { writer: &mut self.writer, is_certain }.update(update, is_lasting);
    }

    /// Writes the first accesses in `updates` with the copies between them, and gives the rest.
    fn accesses<'u>(&mut self, updates: &'u [Update<Slot>]) -> &'u [Update<Slot>] {
        let mut count = 0;
        for (index, Update { operation, .. }) in updates.iter().enumerate() {
            if operation.is_access() {
                count = index + 1;
            } else if *operation != Operation::Copy {
                break;
            }
        }
        updates[..count].iter().for_each(|update| self.update(update, true));
        self.close_block(None);
        self.cut(CutKind::Accesses);
        &updates[count..]
    }

    /// Notes the variables of an interpreted update, and passes over its slots.
    fn leave_out(&mut self, update: &Update<Slot>) {
        self.writer.sums(&update.operands);
        self.writer.target(update.target);
        take(&mut self.writer.statements);
        self.cut(CutKind::Interpreted);
    }

    fn close_block(&mut self, mask: Option<u32>) {
        let statements = take(&mut self.writer.statements);
        if !statements.is_empty() {
            self.last_block = self.block;
        }
        self.body.extend(match mask {
            Some(here) if !statements.is_empty() => quote! {
                let __here = __at == #here;
                if __is_masked | __here { #statements }
            },
            _ => statements,
        });
    }

    fn cut(&mut self, kind: CutKind) {
        let (body, uses) = (take(&mut self.body), take(&mut self.writer.uses));
        self.cuts.push(Cut { kind, last_block: self.last_block, body, uses });
    }

    fn is_lasting(&self, symbol: Symbol) -> bool {
        self.layout.lasting.binary_search(&symbol).is_ok()
    }

    /// Whether a variable lives in its column, and not only within one part.
    fn is_held(&self, symbol: Symbol) -> bool {
        let mut users = self.cuts.iter().filter(|cut| cut.uses.variables.contains(&symbol));
        self.is_lasting(symbol) || users.nth(1).is_some()
    }

    /// The statements that name the inputs and columns, that load a lane's variables, and that store
    /// them.
    fn moves(&self, uses: &Uses, is_masked: bool) -> [TokenStream; 3] {
        let Uses { inputs, variables, written, .. } = uses;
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
        let columns = (!held.is_empty())
            .then(|| quote!(let [#(#columns,)* ..] = __state else { ::core::unreachable!() };));
        [quote!(#inputs #columns), quote!(#(#loads)*), quote!(#(#stores)*)]
    }

    /// A loop with a branch, which serves only the lanes that are at its block.
    fn over_rows(&self, Cut { last_block, body, uses, .. }: &Cut) -> TokenStream {
        let here = Destination::Block(*last_block).status();
        let ([inputs, loads, stores], row_length) =
            (self.moves(uses, false), self.layout.row_length);
        quote! {
            let ::core::option::Option::Some(__arrays) = __arrays else { return };
            #inputs
            let (__limit, __end) = (__inputs.limit, if __arrays.lanes < __N { __arrays.lanes } else { __N });
            let mut __lane = 0;
            while __lane < __end {
                if __status.0[__lane] == #here {
                    #loads
                    let mut __row = __arrays.row(__lane, #row_length);
                    let mut __undecided = false;
                    #body
                    #stores
                    if __undecided {
                        __status.0[__lane] = #UNDECIDED;
                    }
                }
                __lane += 1;
            }
        }
    }

    /// A loop without branches, which the compiler can vectorise.
    fn over_lanes(&self, Cut { body, uses, .. }: &Cut, is_first: bool) -> TokenStream {
        let [inputs, loads, stores] = self.moves(uses, self.layout.blocks.len() > 1);
        let (simulation, takes_words) = (&self.writer.simulation, uses.takes_words);
        let load_generator = takes_words.then(|| quote!(__generator.load(__generators, __lane);));
        let store_generator = takes_words.then(|| {
            quote! {
                __barrier.generator(&mut __generator);
                __generator.store(__generators, __lane);
            }
        });
        let (at, undecided) = match (is_first, &self.layout.entry_blocks[..]) {
            (true, &[only]) => {
                (Destination::Block(only).status().into_token_stream(), quote!(false))
            }
            (true, _) => (quote!(__status.0[__lane] & !#WAITING), quote!(false)),
            _ => (quote!(__status.0[__lane]), quote!(__at & #UNDECIDED == #UNDECIDED)),
        };
        quote! {
            #inputs
            let mut __generator = #simulation::Generator::EMPTY;
            let __barrier = #simulation::StoreBarrier::<__T>::zeros();
            let (__limit, __end) = (__inputs.limit, if __lanes < __N { __lanes } else { __N });
            let mut __lane = 0;
            while __lane < __end {
                #loads
                #load_generator
                let mut __at = #at;
                let mut __undecided = #undecided;
                #body
                #stores
                #store_generator
                __status.0[__lane] = __at | if __undecided { #UNDECIDED } else { 0 };
                __lane += 1;
            }
        }
    }
}
