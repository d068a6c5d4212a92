//! Implements `Display` and `Serialize` for the state structs that the macros generate. `Serialize`
//! depends on a feature of this crate, which the macro crate cannot see.

use std::fmt;

#[doc(hidden)]
#[macro_export]
macro_rules! __print_state {
    ($state:ident $($field:ident $name:literal)*) => {
        impl ::core::fmt::Display for $state {
            fn fmt(&self, __formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::print_state(&[$(($name, self.$field)),*], __formatter)
            }
        }

        $crate::__serialize_state!($state $($field $name)*);
    };
}

#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __serialize_state {
    ($state:ident $($field:ident $name:literal)*) => {
        impl $crate::__private::serde::Serialize for $state {
            fn serialize<__S: $crate::__private::serde::Serializer>(
                &self,
                __serializer: __S,
            ) -> ::core::result::Result<__S::Ok, __S::Error> {
                $crate::__private::serialize_state(&[$(($name, self.$field)),*], __serializer)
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

/// Writes `x = 1.0, y = 0.5`, with the formatter's precision.
pub fn print_state(values: &[(&str, f64)], formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    let mut separator = "";
    values.iter().try_for_each(|(name, value)| {
        write!(formatter, "{}{name} = ", std::mem::replace(&mut separator, ", "))?;
        fmt::Debug::fmt(value, formatter)
    })
}

/// Writes a map from names to values.
#[cfg(feature = "serde")]
pub fn serialize_state<S: serde::Serializer>(
    values: &[(&str, f64)],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_map(values.iter().copied())
}
