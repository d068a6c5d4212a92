//! Makes the `Debug` output of formulas, constants, closed forms and recurrences the same as their
//! printed form, which is easier to read than their fields.

use std::fmt;

use super::{ClosedForm, Constant, Formula, Recurrence};

/// Shows a result in `Debug` output as it prints.
macro_rules! debug_as_display {
    ($($type:ty),*) => {$(
        impl fmt::Debug for $type {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(self, formatter)
            }
        }
    )*};
}

debug_as_display!(ClosedForm, Constant, Formula, Recurrence);
