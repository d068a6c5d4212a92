//! The values of a program's variables, as a struct that the macro generated or as a [`State`] that
//! is looked up by name.

use std::fmt;
use std::ops::Index;
use std::sync::Arc;

/// The names of the variables of a state.
pub type Names = Arc<[String]>;

/// A type that holds the variables of a loop: [`State`], or a struct that `prob_loop!` generated.
pub trait LoopState {
    /// The names of the values, if the type fixes them.
    #[doc(hidden)]
    const NAMES: Option<&[&str]> = None;

    /// From the variables that are not temporary, in the order of their symbols.
    #[doc(hidden)]
    fn from_values(names: &Names, values: &[f64]) -> Self;
}

/// The variables of a loop that was read from text. `state["x"]` is the value of `x`.
#[derive(Clone, PartialEq)]
pub struct State {
    names: Names,
    values: Vec<f64>,
}

impl State {
    /// The value of a variable, if the loop has one of that name.
    pub fn get(&self, name: &str) -> Option<f64> {
        self.position(name).map(|index| self.values[index])
    }

    /// The names and values of all variables.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&str, f64)> {
        self.names.iter().map(String::as_str).zip(self.values.iter().copied())
    }

    fn position(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|known| known == name)
    }
}

impl LoopState for State {
    fn from_values(names: &Names, values: &[f64]) -> Self {
        Self { names: names.clone(), values: values.to_vec() }
    }
}

/// Panics if the loop has no variable of that name.
impl Index<&str> for State {
    type Output = f64;

    #[track_caller]
    fn index(&self, name: &str) -> &f64 {
        match self.position(name) {
            Some(index) => &self.values[index],
            None => panic!("the loop has no variable `{name}`, only {:?}", self.names),
        }
    }
}

impl fmt::Debug for State {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_map().entries(self.iter()).finish()
    }
}

impl fmt::Display for State {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, (name, value)) in self.iter().enumerate() {
            write!(formatter, "{}{name} = ", if index == 0 { "" } else { ", " })?;
            // Unlike `Display`, this does not write 1e300 out in full.
            fmt::Debug::fmt(&value, formatter)?;
        }
        Ok(())
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for State {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}
