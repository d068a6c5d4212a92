//! What the analysis tells users about a polynomial, as data that prints with the loop's names.

mod bounds;
mod closed_form;
mod formula;

pub use bounds::{Bound, Bounds, Order, Signs};
pub use closed_form::ClosedForm;
pub use formula::{Constant, Formula, OneStep};

/// Shows a result in `Debug` output as it prints.
macro_rules! debug_as_display {
    ($($type:ty),*) => {$(
        impl std::fmt::Debug for $type {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                std::fmt::Display::fmt(self, formatter)
            }
        }
    )*};
}

debug_as_display!(ClosedForm, Constant, Formula);
