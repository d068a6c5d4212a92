//! Traits and macros whose only job is to make the compiler refuse code, with a message that says why.

use super::Slot;

/// Stands for the enum that `#[model]` would have put beside a function.
pub enum NoEnum {}

/// Stands for a function without such an enum, by a hash of its name.
pub struct Function<const NAME: u64>;

/// A function with `#[model]`. `Marker` lets a crate implement this for a [`Function`].
#[diagnostic::on_unimplemented(
    message = "this function has no `#[model]`, so what it does is unknown",
    label = "called here",
    note = "give it `#[model]`, or `#[model(like = stand_in)]` if it reads a clock, a file or a generator of its own"
)]
pub trait Described<Marker> {}

/// Has the compiler check that a function has `#[model]`.
pub fn described<Marker, F: Described<Marker>>(_: [F; 1]) {}

/// `(&slot).__fixed_size()` gives a value that passes [`fixed_size`], unless the recorded type is
/// a collection on the heap.
pub trait HeapCollection {
    /// A value that does not pass.
    fn __fixed_size(&self) -> Growing {
        Growing
    }
}

/// See [`HeapCollection`].
pub trait OtherType {
    /// A value that passes.
    fn __fixed_size(&self) {}
}

/// See [`HeapCollection`].
pub struct Growing;

impl<T: ?Sized> OtherType for &Slot<T> {}
impl HeapCollection for Slot<String> {}
impl<T> HeapCollection for Slot<Vec<T>> {}
impl<T> HeapCollection for Slot<std::collections::VecDeque<T>> {}
impl<T> HeapCollection for Slot<std::collections::BinaryHeap<T>> {}
impl<T> HeapCollection for Slot<std::collections::BTreeSet<T>> {}
impl<K, V> HeapCollection for Slot<std::collections::BTreeMap<K, V>> {}
impl<T, S> HeapCollection for Slot<std::collections::HashSet<T, S>> {}
impl<K, V, S> HeapCollection for Slot<std::collections::HashMap<K, V, S>> {}

/// See [`HeapCollection`].
#[diagnostic::on_unimplemented(
    message = "`#[model]` does not support a collection that grows or shrinks",
    label = "this changes its size",
    note = "the state is a fixed set of numbers: use an array of the greatest length, and a count of the entries in use"
)]
pub trait FixedSize {}

#[diagnostic::do_not_recommend]
impl FixedSize for () {}

/// See [`HeapCollection`].
pub fn fixed_size<T: FixedSize>(_: T) {}

/// `(&slot).__not_text()` gives a value that passes [`not_text`], unless the recorded type is a string.
pub trait Text {
    /// A value that does not pass.
    fn __not_text(&self) -> Characters {
        Characters
    }
}

/// See [`Text`].
pub trait OtherThanText {
    /// A value that passes.
    fn __not_text(&self) {}
}

/// See [`Text`].
pub struct Characters;

impl<T: ?Sized> OtherThanText for &Slot<T> {}
impl Text for Slot<String> {}
impl Text for Slot<str> {}

/// See [`Text`].
#[diagnostic::on_unimplemented(
    message = "`#[model]` does not support reading a string",
    label = "this reads one",
    note = "a string may only be stored or logged: use an enum or a number for what the code decides by"
)]
pub trait NotText {}

#[diagnostic::do_not_recommend]
impl NotText for () {}

/// See [`Text`].
pub fn not_text<T: NotText>(_: T) {}

/// The macros of the standard library that `#[model]` reads.
pub mod standard_macros {
    pub use std::prelude::v1::{Clone, Default, Eq, Ord, PartialEq, PartialOrd};
    pub use std::{
        assert, assert_eq, assert_ne, cfg, column, dbg, debug_assert, debug_assert_eq,
        debug_assert_ne, eprint, eprintln, format, line, matches, print, println, todo,
        unimplemented, unreachable, vec,
    };
}

/// Makes the first name in `$call` ambiguous, unless it is the given crate, a macro of the given crate,
/// or one of the [`standard_macros`].
#[macro_export]
macro_rules! confirm_macro {
    (crate $name:ident, $call:expr) => {{
        mod __well_known {
            #[allow(unused_extern_crates)]
            pub(super) extern crate $name;
        }
        $crate::confirm_macro!(@ { __well_known } $call);
    }};
    (use $name:ident, $call:expr) => {
        $crate::confirm_macro!(@ { ::$name } $call)
    };
    (@ { $($module:tt)* } $call:expr) => {{
        #[allow(dead_code, unreachable_code, unused_imports)]
        fn __confirm() {
            use $($module)*::*;
            let _ = $call;
        }
    }};
    ($call:expr) => {
        $crate::confirm_macro!(@ { $crate::description::standard_macros } $call)
    };
}
