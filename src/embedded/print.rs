//! Implements `Debug`, `Display` and `Serialize` for the state structs that the macros generate.
//! `Serialize` depends on a feature of this crate, which the macro crate cannot see.

use std::fmt;

pub use prob_loop_simulation::StateValue;

#[doc(hidden)]
#[macro_export]
macro_rules! __print_state {
    ($state:ident $title:literal) => {
        impl ::core::fmt::Debug for $state {
            fn fmt(&self, __formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::debug_state($title, &self.__named_values(), __formatter)
            }
        }

        impl ::core::fmt::Display for $state {
            fn fmt(&self, __formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::StateValue::print_all(&self.__named_values(), __formatter)
            }
        }

        $crate::__serialize_state!($state);
    };
}

#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __serialize_state {
    ($state:ident) => {
        impl $crate::__private::serde::Serialize for $state {
            fn serialize<__S: $crate::__private::serde::Serializer>(
                &self,
                __serializer: __S,
            ) -> ::core::result::Result<__S::Ok, __S::Error> {
                $crate::__private::serialize_state(&self.__named_values(), __serializer)
            }
        }
    };
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __serialize_state {
    ($($unused:tt)*) => {};
}

/// Writes what a derived `Debug` would, but only the first entries of a long array.
pub fn debug_state(
    title: &str,
    values: &[(&str, StateValue<'_>)],
    formatter: &mut fmt::Formatter<'_>,
) -> fmt::Result {
    let mut fields = formatter.debug_struct(title);
    for (name, value) in values {
        fields.field(name, value);
    }
    fields.finish()
}

/// Writes a map from names to values.
#[cfg(feature = "serde")]
pub fn serialize_state<S: serde::Serializer>(
    values: &[(&str, StateValue<'_>)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(values.iter().copied())
}
