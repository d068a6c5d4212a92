//! Derives the arithmetic operators on owned values from those on references, so that each number
//! type implements an operator only once.

/// Derives `T op T`, `T op &T` and `&T op T` from `&T op &T`.
macro_rules! forward_operators {
    ($type:ty, [$($generics:tt)*] $(,)?) => {};
    ($type:ty, [$($generics:tt)*], $trait:ident::$method:ident $(, $rest:ident::$others:ident)*) => {
        impl<$($generics)*> std::ops::$trait<$type> for $type {
            type Output = $type;
            fn $method(self, other: $type) -> $type {
                std::ops::$trait::$method(&self, &other)
            }
        }
        impl<$($generics)*> std::ops::$trait<&$type> for $type {
            type Output = $type;
            fn $method(self, other: &$type) -> $type {
                std::ops::$trait::$method(&self, other)
            }
        }
        impl<$($generics)*> std::ops::$trait<$type> for &$type {
            type Output = $type;
            fn $method(self, other: $type) -> $type {
                std::ops::$trait::$method(self, &other)
            }
        }
        $crate::algebra::operators::forward_operators!($type, [$($generics)*] $(, $rest::$others)*);
    };
}

pub(super) use forward_operators;
