//! The compiled step of a program.
//!
//! [`expand`] implements `LoopState` and `Kernel` for the struct of a program's state. With those,
//! `Simulator::<NameState>::compiled(&model, bound)` makes the simulator, where `model` is the model
//! given here, rebuilt at run time, and `bound` is an `Arc` of it with any parameters bound.
//!
//! The kernel is plain arithmetic on one lane, generic over the kind of number. The runtime wraps
//! it in vector loops, and supplies the coefficients that parameters, choices and draws decide.
//! Blocks touch only locals, so that the compiler can turn their `if`s into masks.

use std::collections::BTreeSet;

use prob_loop_runtime::code::{
    Block, DOUBTFUL, ENDED, Fork, Function, Jump, Layout, Place, Slot, Sum, Term, Update, WAITING,
    power,
};
use prob_loop_runtime::model::{Program, Relation};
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

    let lasting = model.variables().iter().filter(|variable| !variable.is_temporary);
    let names: Vec<&str> = lasting.map(|variable| &*variable.name).collect();
    let fields = names.iter().map(|name| field(name));
    let positions = (0..names.len()).map(Literal::usize_unsuffixed);

    let mut step = Step::default();
    let layout = Layout::of(model);
    step.write(&layout);
    let Step { statements, random, constants, tops, .. } = step;
    let (variables, tests) = (layout.variables, layout.guard.len());
    let is_loop = model.as_loop().is_some();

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
            const VARIABLES: #usize = #variables;
            const RANDOM: #usize = #random;
            const CONSTANTS: #usize = #constants;
            const TESTS: #usize = #tests;
            const TOPS: #usize = #tops;
            const IS_LOOP: ::core::primitive::bool = #is_loop;

            #[inline(always)]
            fn step<__T: #simulation::Lane, const __N: #usize>(
                __state: &mut [#simulation::Column<__T, __N>],
                __random: &[#simulation::Column<__T, __N>],
                __inputs: &#simulation::Inputs<'_, __T>,
                __generator: &mut #simulation::Generator,
                __status: #u32,
                __lane: #usize,
            ) -> #u32 {
                #statements
            }
        }
    }
}

/// The body of the step, and how many slots of each kind it has read.
#[derive(Default)]
struct Step {
    statements: TokenStream,
    random: usize,
    constants: usize,
    tops: usize,
    locals: usize,
    read: BTreeSet<usize>,
    written: BTreeSet<usize>,
}

impl Step {
    fn write(&mut self, layout: &Layout) {
        let mut body = TokenStream::new();
        for (index, block) in &layout.blocks {
            let (here, block) = (Place::Block(*index).status(), self.block(block));
            let is_first = layout.entries == [*index];
            body.extend(if is_first { block } else { quote!(if __at == #here { #block }) });
        }
        for (index, test) in layout.guard.iter().enumerate() {
            let (value, holds) = (self.sum(&test.value), method(test.relation));
            self.statements.extend(quote! {
                __at |= if __T::#holds(#value) { 0 } else { #ENDED };
                __doubt |= !__T::has_sign(#value, __inputs.margins[#index]);
            });
        }
        let guard = std::mem::take(&mut self.statements);

        let constants =
            (0..self.constants).map(|index| (name("c", index), quote!(constants), index));
        let tops = (0..self.tops).map(|index| (name("t", index), quote!(tops), index));
        let inputs = constants.chain(tops);
        let inputs = inputs.map(|(name, list, index)| quote!(let #name = __inputs.#list[#index];));
        let is_lasting = |symbol: &&usize| layout.lasting.binary_search(symbol).is_ok();
        let loads = self.read.union(&self.written).map(|symbol| {
            let value = if is_lasting(&symbol) { column(*symbol) } else { quote!(__T::ZERO) };
            let variable = name("x", *symbol);
            quote!(let mut #variable = #value;)
        });
        let stores = self.written.iter().filter(is_lasting).map(|&symbol| {
            let (column, variable) = (column(symbol), name("x", symbol));
            quote!(#column = #variable;)
        });
        self.statements = quote! {
            #(#inputs)*
            #(#loads)*
            let (mut __at, mut __doubt) = (__status & !#WAITING, false);
            #body
            #guard
            #(#stores)*
            __at | if __doubt { #DOUBTFUL } else { 0 }
        };
    }

    fn block(&mut self, block: &Block<Slot>) -> TokenStream {
        block.updates.iter().for_each(|update| self.update(update));
        self.jump(&block.jump);
        std::mem::take(&mut self.statements)
    }

    fn update(&mut self, update: &Update<Slot>) {
        let operands = self.sums(&update.operands);
        let option = quote!(::core::option::Option);
        let value = match (update.function, &operands[..]) {
            (Function::Copy, _) => quote!(#(#operands)*),
            (Function::Floor, _) => quote!(__T::floor(#(#operands),*)),
            (Function::Below, _) => quote!(__T::below(#(#operands,)* __generator)),
            (Function::Draw(law), _) => quote!(__inputs.draw(#law, __generator)),
            (Function::Binomial, [ratio @ .., trials]) => {
                quote!(__inputs.varying(#(#ratio,)* #option::Some(#trials), __generator))
            }
            _ => quote!(__inputs.varying(#(#operands,)* #option::None, __generator)),
        };
        let (value, target) = (self.local(&value), name("x", update.target));
        self.written.insert(update.target);
        self.statements.extend(quote! {
            #target = #value;
            __doubt |= __T::escapes(#value, __inputs.limit);
        });
    }

    fn jump(&mut self, jump: &Jump<Slot>) {
        let (operands, last) = (self.sums(&jump.operands), jump.places.len() - 1);
        // For each place but the last: whether it or an earlier one is taken, and any doubt of that.
        let verdicts: Vec<TokenStream> = match jump.fork {
            Fork::Go => Vec::new(),
            Fork::Test(relation) => {
                let (value, holds) = (&operands[0], method(relation));
                vec![quote!((__T::#holds(#value), !__T::has_sign(#value, 0.0)))]
            }
            Fork::Pick(_) => {
                let word = self.local(&quote!(__inputs.word(true, __generator)));
                let tops = (0..last).map(|_| name("t", next(&mut self.tops)));
                tops.map(|top| quote!((#word < #top, #word == #top))).collect()
            }
            Fork::Weigh => {
                let (bounds, total) = (&operands[..last], &operands[last]);
                let open =
                    bounds.iter().map(|bound| self.sure(&quote!(__T::splits(#bound, #total))));
                let open: Vec<_> = open.collect();
                let word = self.local(&quote!(__inputs.word(#(#open)|*, __generator)));
                bounds.iter().map(|bound| quote!(__T::exceeds(#bound, #total, #word))).collect()
            }
        };
        let taken: Vec<_> = verdicts.iter().map(|verdict| self.sure(verdict)).collect();
        let rest = jump.places[last].status();
        self.statements.extend(quote!(__at = #rest;));
        for (is_taken, place) in taken.iter().zip(&jump.places).rev() {
            let place = place.status();
            self.statements.extend(quote!(if #is_taken { __at = #place; }));
        }
    }

    /// The answer in a pair of an answer and a doubt.
    fn sure(&mut self, pair: &TokenStream) -> TokenStream {
        let pair = self.local(pair);
        self.statements.extend(quote!(__doubt |= #pair.1;));
        quote!(#pair.0)
    }

    fn sums(&mut self, sums: &[Sum<Slot>]) -> Vec<TokenStream> {
        sums.iter().map(|sum| self.sum(sum)).collect()
    }

    fn sum(&mut self, terms: &[Term<Slot>]) -> TokenStream {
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
            Slot::Constant => Some(name("c", next(&mut self.constants))),
            Slot::Random => {
                let index = next(&mut self.random);
                Some(quote!(__random[#index].0[__lane]))
            }
        };
        for &(symbol, exponent) in &term.powers {
            self.read.insert(symbol);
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

    /// Names a result, so that no expression nests deeply.
    fn local(&mut self, value: &TokenStream) -> TokenStream {
        let name = name("v", next(&mut self.locals));
        self.statements.extend(quote!(let #name = #value;));
        name
    }
}

fn method(relation: Relation) -> TokenStream {
    match relation {
        Relation::Positive => quote!(positive),
        Relation::NonNegative => quote!(non_negative),
        Relation::NonZero => quote!(non_zero),
    }
}

fn name(kind: &str, index: usize) -> TokenStream {
    let name = format_ident!("__{kind}{index}");
    quote!(#name)
}

fn column(symbol: usize) -> TokenStream {
    quote!(__state[#symbol].0[__lane])
}

fn next(count: &mut usize) -> usize {
    *count += 1;
    *count - 1
}
