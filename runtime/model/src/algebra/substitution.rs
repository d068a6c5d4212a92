//! Substitutions: maps from symbols to the polynomials that replace them. A *symbol* is the index
//! of an unknown. An assignment acts on a polynomial in the variables as such a map.

use super::{Polynomial, Symbol};
use crate::collections::SortedMap;

/// The value of each listed symbol. A symbol that is not listed stands for itself.
pub type Substitution = SortedMap<Symbol, Polynomial>;
