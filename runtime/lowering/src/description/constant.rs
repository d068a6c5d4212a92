//! Rust values that are known before any run: constants, and the arguments of `program`.

use std::any::type_name;
use std::ops::{Range, RangeFrom, RangeInclusive, RangeTo, RangeToInclusive};
use std::time::Duration;

/// A copy of a Rust value.
pub enum Constant {
    /// The name of a numeric type, and a decimal.
    Number(&'static str, String),
    /// A tuple.
    Tuple(Vec<Constant>),
    /// An array, a slice or a `Vec`.
    Sequence(Vec<Constant>),
    /// The ends of a range, and whether it includes the second. A missing end is `()`.
    Range(Vec<Constant>, bool),
    /// The name of a struct or an enum, that of the variant, and the fields.
    Data(&'static str, &'static str, Vec<Constant>),
    /// The name of a type whose values cannot be read.
    Opaque(&'static str),
}

/// The copy of a struct or an enum of the type `T`.
pub fn data<T: ?Sized, const N: usize>(variant: &'static str, fields: [Constant; N]) -> Constant {
    Constant::Data(type_name::<T>(), variant, fields.into())
}

/// A type whose values can be copied into a program.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an argument of `program`",
    note = "give its definition `#[model]`"
)]
pub trait Reflect {
    /// The copy.
    fn reflect(&self) -> Constant;
}

/// `(&Probe(&value)).__constant()` copies a value if its type allows that, and is otherwise opaque.
/// Method lookup tries [`ReflectedConstant`] first, since [`AnyConstant`] needs one more `&`.
pub struct Probe<'a, T: ?Sized>(pub &'a T);

/// See [`Probe`].
pub trait ReflectedConstant {
    /// The copy.
    fn __constant(&self) -> Constant;
}

/// See [`Probe`].
pub trait AnyConstant {
    /// The copy of a primitive number that is known only as a type parameter, or else an opaque value.
    fn __constant(&self) -> Constant;
}

impl<T: Reflect + ?Sized> ReflectedConstant for Probe<'_, T> {
    fn __constant(&self) -> Constant {
        self.0.reflect()
    }
}

impl<T: ?Sized> AnyConstant for &Probe<'_, T> {
    fn __constant(&self) -> Constant {
        // SAFETY: the pointer comes from a reference to a value of the type with this name.
        unsafe { primitive(type_name::<T>(), std::ptr::from_ref(self.0).cast()) }
    }
}

macro_rules! numbers {
    ($($type:ident $format:literal),*) => {
        $(impl Reflect for $type {
            fn reflect(&self) -> Constant {
                Constant::Number(stringify!($type), format!($format, self))
            }
        })*

        /// # Safety
        /// `value` must point to a value of the type with this `name`.
        unsafe fn primitive(name: &'static str, value: *const ()) -> Constant {
            match name {
                // SAFETY: every type but the primitive one has a path before its name.
                $(stringify!($type) => unsafe { *value.cast::<$type>() }.reflect(),)*
                _ => Constant::Opaque(name),
            }
        }
    };
}

numbers!(
    u8 "{}", u16 "{}", u32 "{}", u64 "{}", u128 "{}", usize "{}", i8 "{}", i16 "{}", i32 "{}",
    i64 "{}", i128 "{}", isize "{}", f32 "{:e}", f64 "{:e}"
);

impl Reflect for bool {
    fn reflect(&self) -> Constant {
        Constant::Number("bool", u8::from(*self).to_string())
    }
}

impl Reflect for char {
    fn reflect(&self) -> Constant {
        Constant::Number("char", u32::from(*self).to_string())
    }
}

impl Reflect for Duration {
    fn reflect(&self) -> Constant {
        Constant::Number(type_name::<Self>(), format!("{}e-9", self.as_nanos()))
    }
}

impl Reflect for str {
    fn reflect(&self) -> Constant {
        Constant::Opaque("str")
    }
}

impl Reflect for String {
    fn reflect(&self) -> Constant {
        Constant::Opaque(type_name::<Self>())
    }
}

impl<T: Reflect + ?Sized> Reflect for &T {
    fn reflect(&self) -> Constant {
        T::reflect(self)
    }
}

impl<T: Reflect + ?Sized> Reflect for &mut T {
    fn reflect(&self) -> Constant {
        T::reflect(self)
    }
}

impl<T: Reflect> Reflect for [T] {
    fn reflect(&self) -> Constant {
        let mut entries = Vec::new();
        for entry in self {
            entries.push(entry.reflect());
        }
        Constant::Sequence(entries)
    }
}

impl<T: Reflect, const N: usize> Reflect for [T; N] {
    fn reflect(&self) -> Constant {
        self.as_slice().reflect()
    }
}

impl<T: Reflect> Reflect for Vec<T> {
    fn reflect(&self) -> Constant {
        self.as_slice().reflect()
    }
}

impl<T: Reflect> Reflect for Option<T> {
    fn reflect(&self) -> Constant {
        match self {
            None => Constant::Data(type_name::<Self>(), "None", Vec::new()),
            Some(value) => Constant::Data(type_name::<Self>(), "Some", vec![value.reflect()]),
        }
    }
}

impl<T: Reflect, E: Reflect> Reflect for Result<T, E> {
    fn reflect(&self) -> Constant {
        match self {
            Ok(value) => Constant::Data(type_name::<Self>(), "Ok", vec![value.reflect()]),
            Err(error) => Constant::Data(type_name::<Self>(), "Err", vec![error.reflect()]),
        }
    }
}

macro_rules! ranges {
    ($($type:ident: $range:ident => $start:expr, $end:expr, $is_inclusive:literal;)*) => {$(
        impl<T: Reflect> Reflect for $type<T> {
            fn reflect(&self) -> Constant {
                let $range = self;
                Constant::Range(vec![$start.reflect(), $end.reflect()], $is_inclusive)
            }
        }
    )*};
}

ranges! {
    Range: range => range.start, range.end, false;
    RangeInclusive: range => range.start(), range.end(), true;
    RangeFrom: range => range.start, (), false;
    RangeTo: range => (), range.end, false;
    RangeToInclusive: range => (), range.end, true;
}

macro_rules! tuples {
    ($(($($part:ident $index:tt)*))*) => {$(
        impl<$($part: Reflect),*> Reflect for ($($part,)*) {
            fn reflect(&self) -> Constant {
                Constant::Tuple(vec![$(self.$index.reflect()),*])
            }
        }
    )*};
}

tuples! {
    () (A 0) (A 0 B 1) (A 0 B 1 C 2) (A 0 B 1 C 2 D 3) (A 0 B 1 C 2 D 3 E 4)
    (A 0 B 1 C 2 D 3 E 4 F 5) (A 0 B 1 C 2 D 3 E 4 F 5 G 6) (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
}
