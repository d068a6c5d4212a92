//! The Rust types whose values are one number, and symbolic values of those types.

use prob_loop_model::algebra::{Interval, Rational};

use crate::flow::Term;

/// A type whose values are one number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Numeric {
    /// As [`std::any::type_name`] gives it.
    pub name: &'static str,
    pub class: Class,
    pub bits: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Signed,
    Unsigned,
    Float,
    /// A number of seconds.
    Duration,
    /// 0 or 1.
    Bool,
    /// A code point.
    Char,
    /// The index of a variant.
    Tag,
}

/// A value of a numeric type.
#[derive(Clone, PartialEq, Eq)]
pub struct Number {
    pub term: Term,
    pub numeric: Numeric,
}

pub fn constant(value: impl Into<Rational>) -> Term {
    Term::constant(value.into())
}

pub fn power_of_two(exponent: u32) -> Rational {
    Rational::from(2).pow(exponent)
}

impl Numeric {
    pub const BOOL: Self = Self { name: "bool", class: Class::Bool, bits: 1 };
    pub const TAG: Self = Self { name: "", class: Class::Tag, bits: 32 };
    pub const I32: Self = Self { name: "i32", class: Class::Signed, bits: 32 };
    pub const U32: Self = Self { name: "u32", class: Class::Unsigned, bits: 32 };
    pub const U64: Self = Self { name: "u64", class: Class::Unsigned, bits: 64 };
    pub const USIZE: Self = Self { name: "usize", class: Class::Unsigned, bits: usize::BITS };
    pub const F64: Self = Self { name: "f64", class: Class::Float, bits: 64 };
    pub const DURATION: Self =
        Self { name: "core::time::Duration", class: Class::Duration, bits: 64 };

    /// The numeric type with this name, if it is one.
    pub fn named(name: &'static str) -> Option<Self> {
        let (class, size) = match (name, name.split_at_checked(1)?) {
            ("bool", _) => return Some(Self::BOOL),
            ("char", _) => (Class::Char, "21"),
            _ if name == Self::DURATION.name => return Some(Self::DURATION),
            (_, ("i", size)) => (Class::Signed, size),
            (_, ("u", size)) => (Class::Unsigned, size),
            (_, ("f", size @ ("32" | "64"))) => (Class::Float, size),
            _ => return None,
        };
        let bits = if size == "size" { usize::BITS } else { size.parse().ok()? };
        Some(Self { name, class, bits })
    }

    pub fn is_integer(self) -> bool {
        matches!(self.class, Class::Signed | Class::Unsigned)
    }

    pub fn is_whole(self) -> bool {
        !matches!(self.class, Class::Float | Class::Duration)
    }

    /// Whether its values can be below 0.
    pub fn is_signed(self) -> bool {
        matches!(self.class, Class::Signed | Class::Float)
    }

    /// The least value of a type that is no float.
    pub fn min(self) -> Rational {
        if self.is_signed() { -power_of_two(self.bits - 1) } else { Rational::ZERO }
    }

    /// The greatest value of a type that is no float.
    pub fn max(self) -> Rational {
        let gap = if self.is_whole() { Rational::ONE } else { Rational::new(1, 1_000_000_000) };
        self.min() + power_of_two(self.bits) - gap
    }

    /// The values of a type that is no float.
    pub fn limits(self) -> Interval {
        Interval::closed(Some(self.min()), Some(self.max()))
    }

    /// The unsigned type of the same width.
    pub fn unsigned(self) -> Self {
        Self { class: Class::Unsigned, ..self }
    }
}
