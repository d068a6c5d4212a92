//! Takes a result apart into the numbers that questions can read.

use std::time::Duration;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use crate::support::{Point, Shape};

#[derive(Clone, Debug)]
pub enum Part {
    Whole(BigInt),
    /// The model's real number may differ by as much as Rust has rounded.
    Rounded {
        value: f64,
        error: f64,
    },
}

impl Part {
    pub fn whole(&self) -> Option<BigInt> {
        match self {
            Self::Whole(whole) => Some(whole.clone()),
            Self::Rounded { .. } => None,
        }
    }

    pub fn value(&self) -> f64 {
        match self {
            Self::Whole(whole) => whole.to_f64().unwrap(),
            Self::Rounded { value, .. } => *value,
        }
    }

    pub fn error(&self) -> f64 {
        match self {
            Self::Whole(_) => 0.0,
            Self::Rounded { error, .. } => *error,
        }
    }
}

pub trait Observed {
    fn paths(path: &str) -> Vec<String> {
        vec![path.to_owned()]
    }

    fn parts(self) -> Vec<Part>;
}

macro_rules! observe_whole {
    ($($ty:ty)*) => {$(
        impl Observed for $ty {
            fn parts(self) -> Vec<Part> {
                vec![Part::Whole(self.into())]
            }
        }
    )*};
}
observe_whole!(bool i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

impl Observed for f32 {
    fn parts(self) -> Vec<Part> {
        vec![Part::Rounded { value: self.into(), error: 1e-6 * f64::from(self.abs()) + 1e-30 }]
    }
}

impl Observed for f64 {
    fn parts(self) -> Vec<Part> {
        vec![Part::Rounded { value: self, error: 1e-13 * self.abs() + 1e-300 }]
    }
}

impl Observed for Duration {
    fn parts(self) -> Vec<Part> {
        let value = self.as_secs_f64();
        vec![Part::Rounded { value, error: 1e-13 * value + 1e-9 }]
    }
}

impl<T: Observed + Default> Observed for Option<T> {
    fn paths(path: &str) -> Vec<String> {
        vec![format!("{path}.is_some()"), format!("{path}.unwrap_or(0)")]
    }

    fn parts(self) -> Vec<Part> {
        (self.is_some(), self.unwrap_or_default()).parts()
    }
}

impl<T: Observed + Default, E> Observed for Result<T, E> {
    fn paths(path: &str) -> Vec<String> {
        vec![format!("{path}.is_ok()"), format!("{path}.unwrap_or(0)")]
    }

    fn parts(self) -> Vec<Part> {
        self.ok().parts()
    }
}

impl<T: Observed, const N: usize> Observed for [T; N] {
    fn paths(path: &str) -> Vec<String> {
        (0..N).flat_map(|index| T::paths(&format!("{path}[{index}]"))).collect()
    }

    fn parts(self) -> Vec<Part> {
        self.into_iter().flat_map(T::parts).collect()
    }
}

macro_rules! observe_fields {
    ($ty:ty where $($parameter:ident)*: $($field:tt $of:ident),*) => {
        impl<$($parameter: Observed),*> Observed for $ty {
            fn paths(path: &str) -> Vec<String> {
                [$($of::paths(&format!("{path}.{}", stringify!($field)))),*].concat()
            }

            fn parts(self) -> Vec<Part> {
                [$(self.$field.parts()),*].concat()
            }
        }
    };
}
observe_fields!(Point<T> where T: x T, y T);
observe_fields!((A, B) where A B: 0 A, 1 B);
observe_fields!((A, B, C) where A B C: 0 A, 1 B, 2 C);
observe_fields!((A, B, C, D) where A B C D: 0 A, 1 B, 2 C, 3 D);
observe_fields!((A, B, C, D, E, F) where A B C D E F: 0 A, 1 B, 2 C, 3 D, 4 E, 5 F);

impl<T> Observed for Shape<T> {
    fn parts(self) -> Vec<Part> {
        match self {
            Self::Empty => 0.parts(),
            Self::Line(_) => 1.parts(),
            Self::Box { .. } => 2.parts(),
        }
    }
}
