//! The compiled step of a loop.
//!
//! [`expand`] implements `LoopState` and `Kernel` for the struct of a loop's state. With those,
//! `Simulator::<NameState>::compiled(&model, bound)` makes the simulator, where `model` is the model
//! given here, rebuilt at run time, and `bound` is an `Arc` of it with any parameters bound.
//!
//! The kernel is plain arithmetic on one lane, generic over the kind of number. The runtime wraps
//! it in vector loops, and supplies the coefficients that parameters, choices and draws decide.

use prob_loop_runtime::model::{Model, Relation};
use prob_loop_runtime::simulation::code::{Layout, Slot, Term, power};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

/// `field` gives the field of `state` for a variable's name, and `runtime` is the runtime's path.
pub fn expand(
    model: &Model,
    state: &Ident,
    field: impl Fn(&str) -> Ident,
    runtime: &TokenStream,
) -> TokenStream {
    let simulation = quote!(#runtime::simulation);
    let (usize, bool) = (quote!(::core::primitive::usize), quote!(::core::primitive::bool));

    let lasting = model.variables().iter().filter(|variable| !variable.is_temporary);
    let names: Vec<&str> = lasting.map(|variable| &*variable.name).collect();
    let fields = names.iter().map(|name| field(name));
    let positions = (0..names.len()).map(Literal::usize_unsuffixed);

    let mut step = Step::default();
    let layout = Layout::of(model);
    step.write(&layout);
    let Step { statements, random, constants, .. } = step;
    let (variables, tests) = (model.variables().len(), layout.guard.len());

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

            #[inline(always)]
            fn step<__T: #simulation::Lane, const __N: #usize>(
                __state: &mut [#simulation::Column<__T, __N>],
                __random: &[#simulation::Column<__T, __N>],
                __constants: &[__T],
                (__limit, __margins): (__T, &[::core::primitive::f64]),
                __lane: #usize,
            ) -> (#bool, #bool) {
                let (__holds, __doubt) = (true, false);
                #statements
                (__holds, __doubt)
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
    locals: usize,
}

impl Step {
    fn write(&mut self, layout: &Layout) {
        for update in &layout.body {
            let (value, target) = (self.sum(&update.value), variable(update.target));
            self.statements.extend(quote! {
                #target = #value;
                let __doubt = __doubt | __T::escapes(#value, __limit);
            });
        }
        for (index, test) in layout.guard.iter().enumerate() {
            let value = self.sum(&test.value);
            let holds = match test.relation {
                Relation::Positive => quote!(positive),
                Relation::NonNegative => quote!(non_negative),
                Relation::NonZero => quote!(non_zero),
            };
            self.statements.extend(quote! {
                let __holds = __holds & __T::#holds(#value);
                let __doubt = __doubt | !__T::has_sign(#value, __margins[#index]);
            });
        }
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
            Slot::Constant => {
                let index = next(&mut self.constants);
                Some(quote!(__constants[#index]))
            }
            Slot::Random => {
                let index = next(&mut self.random);
                Some(quote!(__random[#index].0[__lane]))
            }
        };
        for &(symbol, exponent) in &term.powers {
            let factor = power(&variable(symbol), exponent, |left, right| self.times(left, right));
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
        self.locals += 1;
        let name = format_ident!("__v{}", self.locals);
        self.statements.extend(quote!(let #name = #value;));
        quote!(#name)
    }
}

fn variable(symbol: usize) -> TokenStream {
    let symbol = Literal::usize_unsuffixed(symbol);
    quote!(__state[#symbol].0[__lane])
}

fn next(count: &mut usize) -> Literal {
    *count += 1;
    Literal::usize_unsuffixed(*count - 1)
}
