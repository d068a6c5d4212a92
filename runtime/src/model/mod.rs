//! The checked loop, from which both the analysis and the simulator are made.

mod checked;
mod distribution;

pub use checked::{
    Assignment, Assumption, Branch, Condition, Model, Parameter, Relation, Variable,
};
pub use distribution::Distribution;
