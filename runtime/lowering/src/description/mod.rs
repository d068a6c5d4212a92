//! What `#[model]` adds to an item: a packed copy of its syntax, and the types and constants that
//! only the compiler knows. Generated code builds these, and the lowering reads them.

mod constant;
mod function;
mod generic_impls;
mod inherent;
mod node;
mod refusals;
mod registry;
mod slot;
pub(crate) mod type_names;

pub use constant::{AnyConstant, Constant, Probe, Reflect, ReflectedConstant, data};
pub(crate) use function::Instance;
pub use function::{Description, Implementation, MaybeDescription, Note, Registered, describe};
pub use generic_impls::{Generic, Implements, Trait};
pub(crate) use node::{Kind, Node};
pub use refusals::*;
pub use registry::{Definition, Meanings, Variant};
pub(crate) use registry::{OPTION, ORDERING, RESULT, definition_of, functions_named, has_inherent};
pub use slot::*;

pub use std::any::type_name;
pub use std::string::String;

pub use crate::{confirm_macro, generic_impls, look_for_inherent, register_before_main};

/// The traits whose methods generated code calls.
pub mod lookups {
    pub use super::constant::{AnyConstant as _, ReflectedConstant as _};
    pub use super::generic_impls::{GenericType as _, PlainType as _, Unimplemented as _};
    pub use super::inherent::{Callable as _, NotCallable as _};
    pub use super::refusals::{HeapCollection as _, OtherThanText as _, OtherType as _, Text as _};
    pub use super::slot::{ConcreteType as _, HiddenType as _, Unreferenced as _};
}
