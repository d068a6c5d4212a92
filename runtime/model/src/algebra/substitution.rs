//! Substitutions: maps from symbols to the polynomials that replace them. A *symbol* is the index
//! of an unknown. An assignment acts on a polynomial in the variables as such a map.

use std::ops::{Deref, DerefMut};

use super::{Polynomial, Symbol};
use crate::collections::SortedMap;

/// The value of each listed symbol. A symbol that is not listed stands for itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Substitution(SortedMap<Symbol, Polynomial>);

/// Collecting into the map itself would compile a sorting routine for every caller.
impl FromIterator<(Symbol, Polynomial)> for Substitution {
    fn from_iter<I: IntoIterator<Item = (Symbol, Polynomial)>>(entries: I) -> Self {
        let mut values = Self::default();
        for (symbol, value) in entries {
            values.insert(symbol, value);
        }
        values
    }
}

impl Deref for Substitution {
    type Target = SortedMap<Symbol, Polynomial>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Substitution {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
