//! Writes the Rust statements that evaluate polynomials in one lane, in the order that the
//! interpreter uses, so that both round alike. A *lane* is one position of a SIMD vector, and holds
//! one simulated run. The interpreter is the simulator's way to run a program without generated
//! code.

use prob_loop_code::{Slot, Sum, Term, power};
use prob_loop_model::algebra::Symbol;
use prob_loop_model::collections::{Consume, SortedSet};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// Statements, what they use, and how many slots of each kind the kernel has read so far.
#[derive(Default)]
pub struct Writer {
    /// The path of the simulator's crate.
    pub simulation: TokenStream,
    pub statements: TokenStream,
    pub uses: Uses,
    /// Whether the random coefficients are those of one lane, and not columns.
    pub is_single: bool,
    random: usize,
    constants: usize,
    tops: usize,
    locals: usize,
}

/// What some statements need from outside.
#[derive(Default)]
pub struct Uses {
    /// Statements that name what is the same in every lane.
    pub inputs: TokenStream,
    /// The variables that are read or written.
    pub variables: SortedSet<Symbol>,
    pub written: SortedSet<Symbol>,
    pub takes_words: bool,
}

impl Writer {
    pub fn new(simulation: &TokenStream) -> Self {
        Self { simulation: simulation.clone(), ..Self::default() }
    }

    /// One of two values, without a branch.
    pub fn select(
        &self,
        condition: &TokenStream,
        [then, otherwise]: [&TokenStream; 2],
    ) -> TokenStream {
        let simulation = &self.simulation;
        quote!(#simulation::select(#condition, #then, #otherwise))
    }

    pub fn sums(&mut self, sums: &[Sum<Slot>]) -> Vec<TokenStream> {
        sums.iter().map(|sum| self.sum(sum)).collect_vec()
    }

    pub fn sum(&mut self, terms: &[Term<Slot>]) -> TokenStream {
        let mut sum = None;
        for term in terms {
            let product = self.product(term);
            let value = match (sum, term.coefficient) {
                (None, Slot::MinusOne) => quote!(__T::minus(__T::ZERO, #product)),
                (None, _) => product,
                (Some(sum), Slot::MinusOne) => quote!(__T::minus(#sum, #product)),
                (Some(sum), _) => quote!(__T::plus(#sum, #product)),
            };
            sum = Some(self.local(&value));
        }
        sum.unwrap_or_else(|| quote!(__T::ZERO))
    }

    /// The term, without its coefficient if that is ±1, which a constant term never is.
    fn product(&mut self, term: &Term<Slot>) -> TokenStream {
        let mut product = match term.coefficient {
            Slot::One | Slot::MinusOne => None,
            Slot::Constant => {
                let index = next(&mut self.constants);
                Some(self.input(&quote!(__inputs.constants[#index])))
            }
            Slot::Random if self.is_single => {
                let index = next(&mut self.random);
                Some(quote!(__random[#index]))
            }
            Slot::Random => {
                let index = next(&mut self.random);
                let column = self.input(&quote!(&__random[#index].0));
                Some(quote!(#column[__lane]))
            }
        };
        for &(symbol, exponent) in &term.powers {
            self.uses.variables.insert(symbol);
            let factor = power(&name("x", symbol), exponent, |left, right| self.times(left, right));
            product = Some(match product {
                Some(product) => self.times(&product, &factor),
                None => factor,
            });
        }
        product.unwrap_or_default()
    }

    fn times(&mut self, left: &TokenStream, right: &TokenStream) -> TokenStream {
        self.local(&quote!(__T::times(#left, #right)))
    }

    /// The top 32 bits of the next cumulative probability of a fixed choice.
    pub fn top(&mut self) -> TokenStream {
        let index = next(&mut self.tops);
        self.input(&quote!(__inputs.tops[#index]))
    }

    /// The variable that is about to be given a value.
    pub fn target(&mut self, symbol: Symbol) -> TokenStream {
        self.uses.variables.insert(symbol);
        self.uses.written.insert(symbol);
        name("x", symbol)
    }

    /// The lane's generator.
    pub fn generator(&mut self) -> TokenStream {
        self.uses.takes_words = true;
        quote!(__generator)
    }

    /// Names a value before the loop over lanes.
    pub fn input(&mut self, value: &TokenStream) -> TokenStream {
        let name = name("c", next(&mut self.locals));
        self.uses.inputs.extend(quote!(let #name = #value;));
        name
    }

    /// Names a result, so that no expression nests deeply.
    pub fn local(&mut self, value: &TokenStream) -> TokenStream {
        let name = name("v", next(&mut self.locals));
        self.statements.extend(quote!(let #name = #value;));
        name
    }
}

pub fn name(kind: &str, index: usize) -> TokenStream {
    let name = format_ident!("__{kind}{index}");
    quote!(#name)
}

fn next(count: &mut usize) -> usize {
    *count += 1;
    *count - 1
}
