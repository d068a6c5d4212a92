//! The macro `assert_proved!`, which has the analysis decide claims when a test runs, and the
//! traits that its expansion calls.

use prob_loop_model::syntax::unpack_expression;

use crate::assertions::{Property, Unmet};
use crate::{Analysis, Answer, Loop, Program};

/// Asserts that the analysis proves some claims about a loop or a program.
///
/// The subject is a generated struct, the result of `with(..)`, a [`Loop`], a [`Program`] or an
/// [`Analysis`]. One or more claims follow, and like in [`assert!`] an optional message.
///
/// ```
/// use prob_loop::{assert_proved, prob_loop};
///
/// prob_loop! {
///     struct Countdown<n: whole>;
///
///     let x = n;
///     while x > 0 {
///         x -= bernoulli(1/2);
///     }
/// }
///
/// for n in [1, 10] {
///     assert_proved!(Countdown::with(n)?, past, mean(steps) == 2*n, "n = {n}");
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// A claim is `past`, `ast`, `not_past` or `not_ast`, or it compares one of these questions by `<`,
/// `<=`, `>`, `>=` or `==` with an expression in numbers and parameters:
///
/// | Question | Meaning |
/// | --- | --- |
/// | `mean(e)` | The mean of `e` at the end, among the runs that end. `mean(steps)` is over all runs. |
/// | `probability(c)` | The probability of ending with `c` true. `probability(steps > n)` also counts the runs that never end. |
/// | `quantile(e, q)` | The least `v` with `probability(e <= v) >= q` |
/// | `variance(e)` | The variance of `e` at the end, among the runs that end |
/// | `mean(e given c)`, and likewise the three above | The same among the runs that end with `c` true |
/// | `long_run(e)` | The mean of `e` over the iterations of an endless loop |
///
/// `budget = 20_000_000` among the claims sets the [budget](Analysis::budget) for all of them.
///
/// Its names are those of the subject, never Rust variables. `steps` is the count of steps, unless a
/// variable has that name: `steps()` always is. If the subject comes from a macro, a misspelt name is
/// a compile error.
///
/// What the proofs about a function with `#[model]` assume is printed, so a test shows it with `--nocapture`.
///
/// # Panics
/// If a claim is refuted or not proved, with what was found and what was needed. Also if it makes no
/// sense for the subject, such as with a name that a [`Program`] from text does not have.
#[macro_export]
macro_rules! assert_proved {
    ($subject:expr, $($claims:tt)+) => {{
        let __subject = $crate::__private::Subject::new(::core::stringify!($subject), &$subject);
        $crate::__private::expand_assert_proved! { $crate __subject $($claims)+ }
    }};
}

/// What `assert_proved!` accepts.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a loop or a program",
    label = "expected a generated struct, the result of `with(..)`, a `Loop`, a `Program` or an `Analysis`"
)]
pub trait HasAnalysis {
    /// The generated `NameVariables`, or `()` for a text.
    type Variables: Copy;

    /// The analysis.
    fn analysis(&self) -> Analysis<Self::Variables>;
}

impl<V: Copy> HasAnalysis for Analysis<V> {
    type Variables = V;

    fn analysis(&self) -> Self {
        self.clone()
    }
}

impl HasAnalysis for Loop {
    type Variables = ();

    fn analysis(&self) -> Analysis<()> {
        self.analysis()
    }
}

impl HasAnalysis for Program {
    type Variables = ();

    fn analysis(&self) -> Analysis<()> {
        self.analysis()
    }
}

impl<T: HasAnalysis> HasAnalysis for &T {
    type Variables = T::Variables;

    fn analysis(&self) -> Analysis<T::Variables> {
        T::analysis(self)
    }
}

/// Gives a stand-in with every name. A generated `NameVariables` has a method of the same name,
/// which takes precedence and gives the real names.
pub trait AnyNames: Sized {
    /// The stand-in.
    fn __names_or<T>(self, stand_in: T) -> T {
        stand_in
    }
}

impl<V> AnyNames for V {}

/// The first argument of an assertion.
#[derive(Debug)]
pub struct Subject<V> {
    text: &'static str,
    analysis: Analysis<V>,
}

impl<V: Copy> Subject<V> {
    /// From its source and its value.
    pub fn new(text: &'static str, subject: &impl HasAnalysis<Variables = V>) -> Self {
        Self { text, analysis: subject.analysis() }
    }

    /// The same subject, whose analysis has this budget.
    pub fn with_budget(self, steps: u64) -> Self {
        Self { analysis: self.analysis.budget(steps), ..self }
    }

    /// Has the compiler check a closure that reads names as fields. It never runs.
    pub fn has_names<T>(&self, _: impl FnOnce(V, T)) {}

    /// The failure, unless it is proved that `property` holds or fails as claimed.
    pub fn unmet_ending(&self, property: Property, holds: bool) -> Option<Unmet> {
        property.unmet(holds, self.text, self.analysis.termination())
    }

    /// The failure, if a short search shows that a function overflows more often than is tolerated.
    pub fn unmet_overflow(&self) -> Option<Unmet> {
        let summary = format!("an integer or a duration of `{}` can overflow", self.text);
        Some(Unmet { summary, argument: self.analysis.intolerable_overflow()? })
    }

    /// Prints what the claims that have been proved rest on, if anything.
    pub fn print_assumptions(&self) {
        for assumption in self.analysis.assumptions() {
            println!("the claims about `{}` assume that {assumption}", self.text);
        }
    }

    /// The failure, unless the packed claim is proved.
    pub fn unmet_comparison(&self, code: &str) -> Option<Unmet> {
        let claim = unpack_expression(code);
        let (outcome, argument) = match self.analysis.decide(&claim) {
            Ok(decision) => match decision.answer {
                Answer::Yes => return None,
                Answer::No => ("refuted", decision.to_string()),
                Answer::Unknown => ("not proved", decision.to_string()),
            },
            Err(mistakes) => {
                let lines = mistakes.into_iter().flat_map(|mistake| {
                    [mistake.message]
                        .into_iter()
                        .chain(mistake.help.map(|help| format!("help: {help}")))
                });
                ("invalid", lines.collect::<Vec<_>>().join("\n"))
            }
        };
        Some(Unmet {
            summary: format!("assertion `{claim}` about `{}` is {outcome}", self.text),
            argument,
        })
    }
}
