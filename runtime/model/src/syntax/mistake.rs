//! The wording of the mistakes that more than one place reports. Keeping it here makes the macros
//! and the reader of files say the same about the same mistake.

use super::limits::{MAX_BLOCK_DEPTH, MAX_NESTING, MAX_SIZE};
use super::{Diagnostic, Span};

/// A form that the language does not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistake {
    /// There is no `while`.
    MissingLoop,
    /// A loop in the body.
    NestedLoop,
    /// A loop after the first.
    SecondLoop,
    /// `for` or `loop` in place of `while`.
    CountedLoop,
    /// Any other statement after the loop.
    AfterLoop,
    /// `if`, `else` or `match`.
    Conditional,
    /// `break`, `continue` or `return`.
    Jump,
    /// `(a, b) = (b, a)`
    Simultaneous,
    /// `e % k`
    Remainder,
    /// An array, or one of its entries.
    Array,
    /// An index after an entry, as in `a[i][j]`, or an array among the entries of another.
    NestedArray,
    /// `given` anywhere but around the whole first argument of a question.
    MisplacedGiven,
    /// `|` in a question.
    BarInQuestion,
    /// A guard with `!` or `not`.
    NegatedGuard,
    /// A guard with `==`.
    EqualityGuard,
    /// A guard with `||` or `or`.
    AlternativeGuard,
    /// A guard such as `0 < x < 10`.
    ChainedGuard,
    /// Any other guard that is no comparison.
    UnsupportedGuard,
    /// `=` in place of `==`.
    AssignmentInCondition,
    /// More than [`MAX_SIZE`].
    TooLarge,
    /// More than [`MAX_NESTING`].
    TooDeep,
    /// More than [`MAX_BLOCK_DEPTH`].
    BlockTooDeep,
}

impl Mistake {
    /// This mistake at `span`, with its way out.
    pub fn at(self, span: Span) -> Diagnostic {
        let (message, help) = match self {
            Self::MissingLoop => {
                ("there is no `while` loop here", "write the start values, then one `while` loop")
            }
            Self::NestedLoop => (
                "a loop cannot contain another loop",
                "analyse the inner loop by itself, or replace it with a draw such as `geometric(p)`",
            ),
            Self::SecondLoop => (
                "only one loop can be analysed at a time",
                "give each loop a definition of its own",
            ),
            Self::CountedLoop => (
                "a Prob-solvable loop is written with `while`",
                "count with a variable, and test it in the guard",
            ),
            Self::AfterLoop => (
                "nothing can follow the loop",
                "move this into the body, or above the loop if it is a start value",
            ),
            Self::Conditional => (
                "a Prob-solvable loop cannot branch on a condition",
                "use a choice with fixed probabilities, or multiply by a variable that is 0 or 1",
            ),
            Self::Jump => (
                "only its guard can end a loop or an iteration",
                "move the condition for going on into the guard",
            ),
            Self::Simultaneous => (
                "a Prob-solvable loop assigns one variable at a time",
                "write one assignment for each variable: each then reads the results of those above it",
            ),
            Self::Remainder => {
                ("a remainder is not a polynomial", "use `+`, `-`, `*`, `/` and `^` only")
            }
            Self::Array => {
                ("a Prob-solvable loop has no arrays", "use one variable for each entry")
            }
            Self::NestedArray => (
                "an entry is a number: there are no arrays of arrays",
                "put the rows one after another in one array, and write `a[row*width + column]`",
            ),
            Self::MisplacedGiven => (
                "`given` stands once, after the whole of what a question asks about",
                "write it as in `mean(x + 1 given won && x > 0)`",
            ),
            Self::BarInQuestion => (
                "`|` is ambiguous in a question",
                "write `given` to ask about some of the runs, or `||` for \"or\"",
            ),
            Self::NegatedGuard => (
                "a negated guard is not a supported comparison",
                "turn the comparison around: `!(x > 0)` is `x <= 0`",
            ),
            Self::EqualityGuard => (
                "a guard cannot test for equality",
                "compare with `>`, `<`, `>=`, `<=` or `!=`; `a == b` is `a >= b` together with `a <= b`",
            ),
            Self::AlternativeGuard => (
                "a guard cannot offer alternatives: all of its comparisons must hold",
                "write one comparison, such as `x^2 > 1` for `x > 1` or `x < -1`",
            ),
            Self::ChainedGuard => (
                "comparisons cannot be chained",
                "write two comparisons, joined by `&&` (`and` in a loop file)",
            ),
            Self::UnsupportedGuard => (
                "this guard is not a supported comparison",
                "compare two polynomials with `>`, `<`, `>=`, `<=` or `!=`, or write `true`",
            ),
            Self::AssignmentInCondition => ("`=` assigns, and cannot compare", "write `==`"),
            Self::TooLarge => {
                let message =
                    format!("this loop is larger than the limit of {} KiB", MAX_SIZE / 1024);
                return Diagnostic::new(span, message)
                    .help("leave out what the guard does not depend on");
            }
            Self::BlockTooDeep => {
                let message =
                    format!("blocks nest deeper than the limit of {MAX_BLOCK_DEPTH} here");
                return Diagnostic::new(span, message).help(
                    "join conditions with `&&`, and write a chain of cases without nesting it",
                );
            }
            Self::TooDeep => {
                let message =
                    format!("this expression nests deeper than the limit of {MAX_NESTING}");
                return Diagnostic::new(span, message)
                    .help("give its inner parts names of their own");
            }
        };
        Diagnostic::new(span, message).help(help)
    }
}
