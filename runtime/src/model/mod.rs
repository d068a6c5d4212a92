//! The checked loop, from which both the analysis and the simulator are made.

mod bind;
mod check;
mod checked;
mod distribution;
mod scope;
#[cfg(feature = "run-time")]
mod to_rust;
mod value;

pub use bind::ParameterError;
pub use check::check;
#[cfg(feature = "run-time")]
pub use check::check_text;
pub use checked::{
    Assignment, Assumption, Branch, Condition, Model, Parameter, Relation, Variable,
};
pub use distribution::Distribution;
pub use value::{ParameterValue, exact_value};
