//! The values of a program's variables and arrays, as a struct that the macro generated or as a
//! [`State`] that is looked up by name.

use std::fmt;
use std::ops::Index;
use std::sync::Arc;

/// An array with more entries than this prints only its first ones.
const MOST_PRINTED: usize = 64;
const FIRST_PRINTED: usize = 8;

/// The names in a state, which many states share.
pub type Names = Arc<StateNames>;

/// The names of the variables of a state, and those of its arrays with their lengths.
#[derive(Debug, Default, PartialEq)]
pub struct StateNames {
    pub(crate) variables: Vec<String>,
    pub(crate) arrays: Vec<(String, usize)>,
}

/// A type that holds the variables of a loop: [`State`], or a struct that `prob_loop!` generated.
pub trait LoopState {
    /// The names of the values, if the type fixes them.
    #[doc(hidden)]
    const NAMES: Option<&[&str]> = None;

    /// The names and lengths of the arrays, if the type fixes the names.
    #[doc(hidden)]
    const ARRAYS: &[(&str, usize)] = &[];

    /// From the variables that are not temporary, in the order of their symbols, and then the
    /// entries of the arrays. It is boxed, since a debug build copies a value at each move.
    #[doc(hidden)]
    fn from_values(names: &Names, values: &[f64]) -> Box<Self>;
}

/// Moves a state to the caller in a stack frame that is gone while the next state is made.
#[expect(clippy::boxed_local, reason = "unboxing in the caller would enlarge its frame")]
pub(crate) fn unboxed<S>(state: Box<S>) -> Option<S> {
    Some(*state)
}

/// The variables and arrays of a loop or a program that was read from text.
///
/// `state["x"]` is the value of `x`, and `state["deck[0]"]` that of an entry.
#[derive(Clone, PartialEq)]
pub struct State {
    names: Names,
    values: Vec<f64>,
}

impl State {
    /// The value of a variable, or of an entry such as `deck[0]`, if there is one of that name.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.find(name).copied()
    }

    /// The entries of an array, if there is one of that name.
    pub fn array(&self, name: &str) -> Option<&[f64]> {
        self.arrays().find(|&(known, _)| known == name).map(|(_, entries)| entries)
    }

    /// The names and values of all variables, without the arrays.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.names.variables.iter().map(String::as_str).zip(self.values.iter().copied())
    }

    /// The names and entries of all arrays.
    pub fn arrays(&self) -> impl Iterator<Item = (&str, &[f64])> {
        let mut end = self.names.variables.len();
        self.names.arrays.iter().map(move |(name, length)| {
            end += length;
            (name.as_str(), &self.values[end - length..end])
        })
    }

    /// The values of the variables, and then the entries.
    pub(crate) fn values(&self) -> &[f64] {
        &self.values
    }

    fn find(&self, name: &str) -> Option<&f64> {
        if let Some(index) = self.names.variables.iter().position(|known| known == name) {
            return Some(&self.values[index]);
        }
        let (array, index) = name.strip_suffix(']')?.split_once('[')?;
        self.array(array)?.get(index.parse::<usize>().ok()?)
    }

    fn named_values(&self) -> Vec<(&str, StateValue<'_>)> {
        let mut values = Vec::new();
        for (name, value) in self.iter() {
            values.push((name, StateValue::Number(value)));
        }
        for (name, entries) in self.arrays() {
            values.push((name, StateValue::Array(entries)));
        }
        values
    }
}

impl LoopState for State {
    fn from_values(names: &Names, values: &[f64]) -> Box<Self> {
        Box::new(Self { names: names.clone(), values: values.to_vec() })
    }
}

/// Panics if the loop has no variable or entry of that name.
impl Index<&str> for State {
    type Output = f64;

    #[track_caller]
    fn index(&self, name: &str) -> &f64 {
        let Some(value) = self.find(name) else {
            let mut known = self.names.variables.clone();
            for (array, length) in &self.names.arrays {
                known.push(format!("{array}[0..{length}]"));
            }
            panic!("the loop has no variable `{name}`, only {known:?}")
        };
        value
    }
}

impl fmt::Debug for State {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(self.named_values()).finish()
    }
}

impl fmt::Display for State {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        StateValue::print_all(&self.named_values(), formatter)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for State {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.named_values())
    }
}

/// What a state holds under one name, for printing and serialising.
#[derive(Clone, Copy)]
#[cfg_attr(feature = "serde", derive(serde::Serialize), serde(untagged))]
pub enum StateValue<'a> {
    /// The value of a variable.
    Number(f64),
    /// The entries of an array.
    Array(&'a [f64]),
}

impl StateValue<'_> {
    /// Writes `x = 1.0, a = [0.5, 2.0]`, with the formatter's precision.
    pub fn print_all(values: &[(&str, Self)], formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (name, value)) in values.iter().enumerate() {
            write!(formatter, "{}{name} = ", if index == 0 { "" } else { ", " })?;
            // Unlike `Display`, this does not write 1e300 out in full.
            fmt::Debug::fmt(value, formatter)?;
        }
        Ok(())
    }
}

impl fmt::Debug for StateValue<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = match self {
            Self::Number(value) => return value.fmt(formatter),
            Self::Array(entries) => *entries,
        };
        let shown = if entries.len() > MOST_PRINTED { FIRST_PRINTED } else { entries.len() };
        for (index, entry) in entries[..shown].iter().enumerate() {
            formatter.write_str(if index == 0 { "[" } else { ", " })?;
            entry.fmt(formatter)?;
        }
        match entries.len() - shown {
            0 => formatter.write_str("]"),
            more => write!(formatter, ", … {more} more]"),
        }
    }
}
