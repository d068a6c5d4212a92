//! Updates, jumps and guards in one lane, without a branch.
//!
//! They work on `__at`, which is the lane's status, and on `__doubt`. A lane that is at another block
//! does the same arithmetic and keeps none of it, so that a vector can hold both.

use prob_loop_code::{DOUBTFUL, ENDED, Fork, Function, Jump, Place, Slot, Test, Update};
use prob_loop_model::checked::Relation;
use proc_macro2::TokenStream;
use quote::quote;

use super::arithmetic::Writer;

/// Writes the statements of one block.
pub struct BlockWriter<'a> {
    pub writer: &'a mut Writer,
    /// Whether every lane that is not in doubt is at this block. Otherwise `__here` tells.
    pub is_certain: bool,
}

impl BlockWriter<'_> {
    /// An update that needs no sampler.
    pub fn update(&mut self, update: &Update<Slot>, is_lasting: bool) {
        let operands = self.writer.sums(&update.operands);
        let value = match update.function {
            Function::Floor => quote!(__T::floor(#(#operands),*)),
            Function::Below => {
                let count = self.if_here(&operands[0], &quote!(__T::ZERO));
                let generator = self.writer.generator();
                quote!(__T::below(#count, &mut #generator))
            }
            Function::Copy => quote!(#(#operands)*),
            Function::Draw(_) | Function::Geometric | Function::Binomial => {
                unreachable!("the simulator makes the draws that need a sampler")
            }
        };
        let target = self.writer.target(update.target);
        self.assign(&target, &value);
        if is_within_limit(update) {
            return;
        }
        if update.function != Function::Copy {
            // A plain number never escapes, but one that is unknown has no sign.
            self.doubt(&quote!(!__T::has_sign(#target, 0.0)));
        }
        let escapes = quote!(__T::escapes(#target, __limit));
        // A lasting variable is within the limit in the other lanes too, which spares a mask.
        let escapes = if is_lasting { escapes } else { self.and_here(&escapes) };
        self.writer.statements.extend(quote!(__doubt |= #escapes;));
    }

    /// The jump of the block with this index.
    pub fn jump(&mut self, index: usize, jump: &Jump<Slot>) {
        let taken = self.verdicts(index, jump);
        let mut places = jump.places.iter().rev().map(|place| place.status());
        let last = places.next();
        let next = taken.iter().rev().zip(places).fold(quote!(#last), |rest, (is_taken, place)| {
            self.writer.local(&self.writer.select(is_taken, [&quote!(#place), &rest]))
        });
        if jump.places.iter().any(|place| matches!(place, Place::Fail(_))) {
            self.doubt(&quote!((#next == #DOUBTFUL)));
        }
        self.assign(&quote!(__at), &next);
    }

    /// For each place but the last, whether it or an earlier one is taken.
    fn verdicts(&mut self, index: usize, jump: &Jump<Slot>) -> Vec<TokenStream> {
        let (operands, last) = (self.writer.sums(&jump.operands), jump.places.len() - 1);
        match jump.fork {
            Fork::Go => Vec::new(),
            Fork::Test(relation) => vec![self.test(&operands[0], relation, index)],
            Fork::Pick(_) => {
                let word = self.word(&quote!(true));
                let verdict = |_| {
                    let top = self.writer.top();
                    self.doubt(&quote!((#word == #top)));
                    quote!(#word < #top)
                };
                (0..last).map(verdict).collect()
            }
            Fork::Weigh => {
                let (bounds, total) = (&operands[..last], &operands[last]);
                let ask = |this: &mut Self, question: &dyn Fn(&TokenStream) -> TokenStream| {
                    bounds.iter().map(|bound| this.sure(&question(bound))).collect::<Vec<_>>()
                };
                let open = ask(self, &|bound| quote!(__T::splits(#bound, #total)));
                let word = self.word(&quote!((#(#open)|*)));
                ask(self, &|bound| quote!(__T::exceeds(#bound, #total, #word)))
            }
        }
    }

    /// The test of a Prob-solvable loop with this index.
    pub fn guard(&mut self, index: usize, test: &Test<Slot>) {
        let value = self.writer.sum(&test.value);
        let holds = self.test(&value, test.relation, index);
        self.writer.statements.extend(quote!(__at |= if #holds { 0 } else { #ENDED };));
    }

    /// Whether a relation holds, which is in doubt within the margin with this index.
    fn test(&mut self, value: &TokenStream, relation: Relation, margin: usize) -> TokenStream {
        let (holds, margin) =
            (method(relation), self.writer.input(&quote!(__inputs.margins[#margin])));
        self.doubt(&quote!(!__T::has_sign(#value, #margin)));
        quote!(__T::#holds(#value))
    }

    /// A word, which leaves the stream only if the choice that asks for it is open.
    fn word(&mut self, is_open: &TokenStream) -> TokenStream {
        let (takes, generator) = (self.and_here(is_open), self.writer.generator());
        self.writer.local(&quote!(#generator.word_if(#takes)))
    }

    /// The answer in a pair of an answer and a doubt.
    fn sure(&mut self, pair: &TokenStream) -> TokenStream {
        let pair = self.writer.local(pair);
        self.doubt(&quote!(#pair.1));
        quote!(#pair.0)
    }

    fn doubt(&mut self, is_doubtful: &TokenStream) {
        let is_doubtful = self.and_here(is_doubtful);
        self.writer.statements.extend(quote!(__doubt |= #is_doubtful;));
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

/// Whether the new value is 0 or that of a variable, which cannot escape.
fn is_within_limit(update: &Update<Slot>) -> bool {
    update.function == Function::Copy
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
