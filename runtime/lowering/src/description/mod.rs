//! What `#[model]` adds to an item: a packed copy of its syntax, and the types and constants that
//! only the compiler knows. Generated code builds these, and the lowering reads them.

mod constant;
mod function;
mod node;
mod refusals;
mod registry;
mod slot;
pub(crate) mod type_names;

pub use constant::{AnyConstant, Constant, Probe, Reflect, ReflectedConstant, data};
pub(crate) use function::Instance;
pub use function::{Description, MaybeDescription, Note, describe};
pub(crate) use node::{Kind, Node};
pub use refusals::*;
pub use registry::{Definition, Registered, Variant};
pub(crate) use registry::{OPTION, ORDERING, RESULT, definition_of, functions_named};
pub use slot::*;

pub use std::any::type_name;
pub use std::string::String;

pub use crate::register_before_main;

/// The traits whose methods generated code calls.
pub mod lookups {
    pub use super::constant::{AnyConstant as _, ReflectedConstant as _};
    pub use super::refusals::{HeapCollection as _, OtherThanText as _, OtherType as _, Text as _};
    pub use super::slot::{
        AbsentNext as _, ConcreteType as _, DescribedNext as _, HiddenType as _, Unreferenced as _,
    };
}
