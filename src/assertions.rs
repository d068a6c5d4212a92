//! The macro `assert_past!` and its siblings, which assert in a test what the analysis proves about
//! termination.

use std::fmt;

use crate::{Analysis, Answer, Loop, Program, Verdict};

/// Asserts that a loop is proved to end in finite expected time (PAST).
///
/// It takes the struct of a loop or a program, the result of `with(..)`, a [`Loop`], a [`Program`],
/// an [`Analysis`] or a [`Verdict`], and like [`assert!`] an optional message.
///
/// ```
/// use prob_loop::{assert_past, prob_loop};
///
/// prob_loop! {
///     struct Walk<p>;
///
///     let x = 10;
///     while x > 0 {
///         x += 1 [p] -1;
///     }
/// }
///
/// for p in ["0.1", "0.49"] {
///     assert_past!(Walk::with(p)?, "p = {p}");
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Panics
/// If the claim is refuted, with the proof. If it is not proved, with the condition that each rule
/// failed on.
#[macro_export]
macro_rules! assert_past {
    ($($input:tt)+) => { $crate::__assert_claim!(Past, true, $($input)+) };
}

/// Asserts that a loop is proved to end with probability 1 (AST). See [`assert_past!`].
#[macro_export]
macro_rules! assert_ast {
    ($($input:tt)+) => { $crate::__assert_claim!(Ast, true, $($input)+) };
}

/// Asserts that a loop's expected time is proved infinite. See [`assert_past!`].
#[macro_export]
macro_rules! assert_not_past {
    ($($input:tt)+) => { $crate::__assert_claim!(Past, false, $($input)+) };
}

/// Asserts that a loop is proved to have a chance of never ending. See [`assert_past!`].
#[macro_export]
macro_rules! assert_not_ast {
    ($($input:tt)+) => { $crate::__assert_claim!(Ast, false, $($input)+) };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __assert_claim {
    ($property:ident, $holds:literal, $subject:expr $(,)?) => {
        $crate::__assert_claim!($property, $holds, $subject, "")
    };
    ($property:ident, $holds:literal, $subject:expr, $($message:tt)+) => {
        if let ::core::option::Option::Some(unmet) = $crate::__private::Property::$property.unmet(
            $holds,
            ::core::stringify!($subject),
            $crate::__private::HasVerdict::verdict(&$subject),
        ) {
            unmet.fail(::core::format_args!($($message)+))
        }
    };
}

/// What the assertions accept.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a loop",
    label = "expected a loop's struct, the result of `with(..)`, an `Analysis` or a `Verdict`"
)]
pub trait HasVerdict {
    /// The verdict on the loop.
    fn verdict(&self) -> Verdict;
}

impl HasVerdict for Verdict {
    fn verdict(&self) -> Verdict {
        self.clone()
    }
}

impl<V: Copy> HasVerdict for Analysis<V> {
    fn verdict(&self) -> Verdict {
        self.termination()
    }
}

impl HasVerdict for Loop {
    fn verdict(&self) -> Verdict {
        self.analysis().termination()
    }
}

impl HasVerdict for Program {
    fn verdict(&self) -> Verdict {
        self.analysis().termination()
    }
}

impl<T: HasVerdict> HasVerdict for &T {
    fn verdict(&self) -> Verdict {
        T::verdict(self)
    }
}

/// What an assertion is about.
#[derive(Clone, Copy, Debug)]
pub enum Property {
    /// Termination with probability 1.
    Ast,
    /// Termination in finite expected time.
    Past,
}

/// An assertion that does not hold.
#[derive(Debug)]
pub struct Unmet {
    pub(crate) summary: String,
    pub(crate) argument: String,
}

impl Property {
    /// The failure, unless `verdict` proves that the property `holds` or fails as claimed.
    pub fn unmet(self, holds: bool, subject: &str, verdict: Verdict) -> Option<Unmet> {
        let (name, answer) = match self {
            Self::Ast => ("AST", verdict.ast()),
            Self::Past => ("PAST", verdict.past()),
        };
        let outcome = match (answer, holds) {
            (Answer::Yes, true) | (Answer::No, false) => return None,
            (Answer::Unknown, _) => "not proved",
            _ => "refuted",
        };
        let not = if holds { "" } else { "not " };
        Some(Unmet {
            summary: format!("assertion that `{subject}` is {not}{name} is {outcome}"),
            argument: verdict.to_string(),
        })
    }
}

impl Unmet {
    /// Panics with the user's message and the whole argument.
    #[track_caller]
    pub fn fail(self, message: fmt::Arguments<'_>) -> ! {
        let message = message.to_string();
        let colon = if message.is_empty() { "" } else { ": " };
        panic!("{}{colon}{message}\n{}", self.summary, self.argument)
    }
}
