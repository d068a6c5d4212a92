//! Substitutions: maps from symbols to the polynomials that replace them.

use std::collections::BTreeMap;
use std::ops::{Deref, DerefMut};

use super::{Polynomial, Symbol};

/// The value of each listed symbol. A symbol that is not listed stands for itself.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Values(BTreeMap<Symbol, Polynomial>);

/// Collecting into the map itself would compile a sorting routine for every caller.
impl FromIterator<(Symbol, Polynomial)> for Values {
    fn from_iter<I: IntoIterator<Item = (Symbol, Polynomial)>>(entries: I) -> Self {
        let mut values = Self::default();
        for (symbol, value) in entries {
            values.insert(symbol, value);
        }
        values
    }
}

impl Deref for Values {
    type Target = BTreeMap<Symbol, Polynomial>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Values {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}
