//! Recognises the draws whose law is fixed, and the values that a witness cannot read. The checker
//! takes means only of polynomials in the draws, and the formula of a bound has no function other
//! than a reciprocal, a power or a floor.

use prob_loop_certificate::{Meaning, Poly, SymbolTable};
use prob_loop_model::algebra::Symbol;
use prob_loop_model::checked::{Action, Distribution, Law};

/// The variable that `action` draws, and its distribution, if that does not depend on the state.
pub fn fixed_draw(action: &Action) -> Option<(Symbol, &Distribution)> {
    match action.draw()? {
        (target, Law::Fixed(distribution)) => Some((target, distribution)),
        (
            _,
            Law::Binomial { .. }
            | Law::Geometric { .. }
            | Law::Between { .. }
            | Law::Poisson { .. },
        ) => None,
    }
}

/// Whether `value` is random and no polynomial in the draws, so that the checker takes no mean of it.
pub fn lacks_mean(value: &Poly, symbols: &SymbolTable) -> bool {
    value.symbols().split_off(&symbols.first_atom()).into_iter().any(|symbol| {
        symbols.is_random(&Poly::symbol(symbol))
            && !matches!(symbols.entry(symbol).meaning, Meaning::Draw(..) | Meaning::Poisson(_))
    })
}

/// Whether `value` has a function that the formula of a bound cannot have.
pub fn lacks_formula(value: &Poly, symbols: &SymbolTable) -> bool {
    let mut computed = value.symbols().split_off(&symbols.first_atom()).into_iter();
    computed.any(|symbol| matches!(symbols.entry(symbol).meaning, Meaning::Function(_)))
}
