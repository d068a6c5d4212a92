//! Writes the updates, jumps and guards of one lane as code without branches. A *lane* is one
//! position of a SIMD vector, and holds one simulated run. A *block* is a stretch of the program's
//! updates, and a jump leads from one block to another.
//!
//! The code works on `__at`, which is the lane's status, and on the flag `__undecided`. A lane that
//! is at another block does the same arithmetic and keeps none of it, so that a vector can hold
//! both lanes.

use prob_loop_code::{
    ArraySpan, Destination, ENDED, GuardTest, Jump, JumpKind, Operation, Slot, UNDECIDED, Update,
};
use prob_loop_model::checked::Relation;
use prob_loop_model::collections::Consume;
use proc_macro2::TokenStream;
use quote::quote;

use super::arithmetic::Writer;

/// Writes the statements of one block.
pub struct BlockWriter<'a> {
    pub writer: &'a mut Writer,
    /// Whether every lane that is not undecided is at this block. Otherwise `__here` is the mask.
    pub is_certain: bool,
}

impl BlockWriter<'_> {
    /// An update that the simulator does not interpret.
    pub fn update(&mut self, update: &Update<Slot>, is_lasting: bool) {
        let operands = self.writer.sums(&update.operands);
        let value = match update.operation {
            Operation::Floor | Operation::FloorQuotient => quote!(__T::floor(#(#operands),*)),
            Operation::UniformBelow => {
                let count = self.if_here(&operands[0], &quote!(__T::ZERO));
                let generator = self.writer.generator();
                quote!(__T::uniform_below(#count, &mut #generator))
            }
            Operation::Copy => quote!(#(#operands)*),
            Operation::Load(ArraySpan { first, length, .. }) => {
                quote!(__row.load(#first, #length, #(#operands)*, &mut __undecided))
            }
            Operation::Store(ArraySpan { first, length, .. }) => {
                let (value, index) = (&operands[0], &operands[1]);
                if !is_within_limit(update) {
                    self.mark_undecided(&quote!(__T::is_out_of_range(#value, __limit)));
                }
                let store = quote!(__row.store(#first, #length, #index, #value, &mut __undecided););
                return self.writer.statements.extend(store);
            }
            Operation::Draw(_)
            | Operation::Geometric
            | Operation::Binomial
            | Operation::Poisson
            | Operation::Apply(_)
            | Operation::Fill(_)
            | Operation::Reduce(..) => unreachable!("the simulator interprets this update"),
        };
        let target = self.writer.target(update.target);
        self.assign(&target, &value);
        if is_within_limit(update) {
            return;
        }
        if update.operation != Operation::Copy {
            // A plain `f64` is never out of range, but an unknown one has no sign.
            self.mark_undecided(&quote!(!__T::has_sign(#target, 0.0)));
        }
        let is_out_of_range = quote!(__T::is_out_of_range(#target, __limit));
        // A lasting variable is within the limit in the other lanes too, which spares a mask.
        let is_out_of_range =
            if is_lasting { is_out_of_range } else { self.and_here(&is_out_of_range) };
        self.writer.statements.extend(quote!(__undecided |= #is_out_of_range;));
    }

    /// The jump of the block with this index.
    pub fn jump(&mut self, index: usize, jump: &Jump<Slot>) {
        let taken = self.taken_conditions(index, jump);
        let mut destinations =
            jump.destinations.iter().rev().map(|destination| destination.status());
        let last = destinations.next();
        let next = taken.iter().rev().zip(destinations).fold(
            quote!(#last),
            |rest, (is_taken, destination)| {
                self.writer.local(&self.writer.select(is_taken, [&quote!(#destination), &rest]))
            },
        );
        if jump.destinations.iter().any(|destination| matches!(destination, Destination::Fail(_))) {
            self.mark_undecided(&quote!((#next == #UNDECIDED)));
        }
        self.assign(&quote!(__at), &next);
    }

    /// For each destination but the last, whether it or an earlier one is taken.
    fn taken_conditions(&mut self, index: usize, jump: &Jump<Slot>) -> Vec<TokenStream> {
        let (operands, last) = (self.writer.sums(&jump.operands), jump.destinations.len() - 1);
        match jump.kind {
            JumpKind::Always => Vec::new(),
            JumpKind::Test(relation) => vec![self.test(&operands[0], relation, index)],
            JumpKind::FixedChoice(_) => {
                let word = self.word(&quote!(true));
                let verdict = |_| {
                    let top = self.writer.top();
                    self.mark_undecided(&quote!((#word == #top)));
                    quote!(#word < #top)
                };
                (0..last).map(verdict).collect_vec()
            }
            JumpKind::WeightedChoice => {
                let (bounds, total) = (&operands[..last], &operands[last]);
                let ask = |block: &mut Self, question: &dyn Fn(&TokenStream) -> TokenStream| {
                    bounds.iter().map(|bound| block.decided(&question(bound))).collect_vec()
                };
                let open = ask(self, &|bound| quote!(__T::splits(#bound, #total)));
                let word = self.word(&quote!((#(#open)|*)));
                ask(self, &|bound| quote!(__T::exceeds(#bound, #total, #word)))
            }
        }
    }

    /// The test of a Prob-solvable loop with this index.
    pub fn guard(&mut self, index: usize, test: &GuardTest<Slot>) {
        let value = self.writer.sum(&test.value);
        let holds = self.test(&value, test.relation, index);
        self.writer.statements.extend(quote!(__at |= if #holds { 0 } else { #ENDED };));
    }

    /// Whether a relation holds. It is undecided within the margin with this index.
    fn test(&mut self, value: &TokenStream, relation: Relation, margin: usize) -> TokenStream {
        let (holds, margin) =
            (method(relation), self.writer.input(&quote!(__inputs.margins[#margin])));
        self.mark_undecided(&quote!(!__T::has_sign(#value, #margin)));
        quote!(__T::#holds(#value))
    }

    /// A word, which leaves the stream only if the choice that asks for it is open.
    fn word(&mut self, is_open: &TokenStream) -> TokenStream {
        let (takes, generator) = (self.and_here(is_open), self.writer.generator());
        self.writer.local(&quote!(#generator.word_if(#takes)))
    }

    /// Takes a pair of an answer and whether it is undecided. Records the flag, and returns the
    /// answer.
    fn decided(&mut self, pair: &TokenStream) -> TokenStream {
        let pair = self.writer.local(pair);
        self.mark_undecided(&quote!(#pair.1));
        quote!(#pair.0)
    }

    fn mark_undecided(&mut self, is_undecided: &TokenStream) {
        let is_undecided = self.and_here(is_undecided);
        self.writer.statements.extend(quote!(__undecided |= #is_undecided;));
    }

    fn assign(&mut self, target: &TokenStream, value: &TokenStream) {
        let value = self.if_here(value, target);
        self.writer.statements.extend(quote!(#target = #value;));
    }

    fn if_here(&self, value: &TokenStream, otherwise: &TokenStream) -> TokenStream {
        if self.is_certain {
            value.clone()
        } else {
            self.writer.select(&quote!(__here), [value, otherwise])
        }
    }

    fn and_here(&self, condition: &TokenStream) -> TokenStream {
        if self.is_certain { condition.clone() } else { quote!(__here & #condition) }
    }
}

/// Whether the new value is 0 or that of a variable or an entry, and so cannot be out of range.
fn is_within_limit(update: &Update<Slot>) -> bool {
    matches!(update.operation, Operation::Load(_))
        || update.operation.copies()
            && match &update.value()[..] {
                [] => true,
                [only] => only.coefficient == Slot::One && matches!(only.powers[..], [(_, 1)]),
                _ => false,
            }
}

fn method(relation: Relation) -> TokenStream {
    match relation {
        Relation::Positive => quote!(positive),
        Relation::NonNegative => quote!(non_negative),
        Relation::NonZero => quote!(non_zero),
    }
}
