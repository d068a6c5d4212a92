//! Finds out whether a type has an inherent method of some name, with or without `#[model]`.
//!
//! Such a method hides that of a trait. No type records which of them a call means, but the path
//! `Type::name` prefers the inherent one too, and its type names the function.

use super::Slot;

/// Registers what each `<Owner>::name` means. The argument types serve to infer the parameters of a
/// generic function.
///
/// The paths stand in a module that sees none of the user's traits, since two traits with one name
/// would be an error. It can name the user's types only as associated types.
#[macro_export]
macro_rules! look_for_inherent {
    (@ $name:ident ($($argument:ident)*)) => {{
        let function = __d::slot();
        $(let $argument = __d::slot();)*
        __d::body(__d::slot(), move || {
            __d::never();
            __d::any::<<Key as Types>::Signature>()($(__d::value($argument)),*);
            __d::record(function, <<Key as Types>::Owner>::$name);
            (&(function, $($argument,)*)).__infer();
        });
        __d::name_in(function)
    }};
    ($owner:ty, $signature:ty, $arguments:tt, $($name:ident)*) => {
        const _: () = {
            #[no_implicit_prelude]
            #[allow(dead_code, deprecated, unreachable_code, unused_imports)]
            mod __without_traits {
                use $crate::description::{self as __d, lookups::*};

                pub(super) struct Key;

                pub(super) trait Types {
                    type Owner: ?::core::marker::Sized;
                    type Signature;
                }

                trait Absent {
                    $(fn $name() {})*
                }

                impl<T: ?::core::marker::Sized> Absent for T {}

                $crate::register_before_main! {
                    Meanings {
                        owner: __d::type_name::<<Key as Types>::Owner>,
                        functions: || ::core::convert::From::from([$($crate::look_for_inherent!(@ $name $arguments)),*]),
                    }
                }
            }

            impl __without_traits::Types for __without_traits::Key {
                type Owner = $owner;
                type Signature = $signature;
            }
        };
    };
}

/// `(&(function, arguments..)).__infer()` infers the parameters of a function from the slots of its
/// arguments, if it can take those.
pub trait Callable {
    /// Does nothing.
    fn __infer(&self) {}
}

/// See [`Callable`].
pub trait NotCallable {
    /// Does nothing.
    fn __infer(&self) {}
}

impl<T> NotCallable for &T {}

macro_rules! callable {
    () => {};
    ($first:ident $($argument:ident)*) => {
        impl<Function: FnOnce($first, $($argument),*) -> Output, Output, $first, $($argument),*> Callable
            for (Slot<Function>, Slot<$first>, $(Slot<$argument>),*)
        {
        }
        callable!($($argument)*);
    };
}

callable!(A B C D E F G H I J);
