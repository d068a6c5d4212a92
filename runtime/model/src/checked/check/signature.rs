//! Matches a call against the names of the functions, the distributions and their arguments, and
//! suggests what was meant if none fits.

use super::checker::Checker;
use crate::checked::Elementary;
use crate::collections::Consume;
use crate::syntax::{Argument, Diagnostic, Dialect, ExprKind, Name, Span, closest, shortened};

/// The role of an expression in which not even a variable is allowed.
pub(super) const LENGTH: &str = "the length of an array";

/// A distribution as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Family {
    Bernoulli,
    Beta,
    Binomial,
    ChiSquared,
    DiscreteUniform,
    Exponential,
    Gamma,
    Geometric,
    Hypergeometric,
    Laplace,
    NormalByVariance,
    NormalByStdDev,
    Poisson,
    Rayleigh,
    Uniform,
}

const SIGNATURES: [(&str, &[&str], Family); 14] = [
    ("bernoulli", &["p"], Family::Bernoulli),
    ("beta", &["a", "b"], Family::Beta),
    ("binomial", &["n", "p"], Family::Binomial),
    ("chi_squared", &["k"], Family::ChiSquared),
    ("discrete_uniform", &["a", "b"], Family::DiscreteUniform),
    ("exponential", &["rate"], Family::Exponential),
    ("gamma", &["shape", "scale"], Family::Gamma),
    ("geometric", &["p"], Family::Geometric),
    ("hypergeometric", &["population", "successes", "draws"], Family::Hypergeometric),
    ("laplace", &["mean", "scale"], Family::Laplace),
    ("normal", &["mean", "variance"], Family::NormalByVariance),
    ("poisson", &["mean"], Family::Poisson),
    ("rayleigh", &["scale"], Family::Rayleigh),
    ("uniform", &["a", "b"], Family::Uniform),
];

/// A function that a program can call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BuiltIn {
    Min,
    Max,
    Abs,
    Floor,
    Ceil,
    Round,
    Elementary(Elementary),
    Sum,
    Len,
}

impl BuiltIn {
    const ALL: [Self; 11] = [
        Self::Min,
        Self::Max,
        Self::Abs,
        Self::Floor,
        Self::Ceil,
        Self::Round,
        Self::Elementary(Elementary::Sqrt),
        Self::Elementary(Elementary::Exp),
        Self::Elementary(Elementary::Ln),
        Self::Sum,
        Self::Len,
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|function| function.name() == name)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Min => "min",
            Self::Max => "max",
            Self::Abs => "abs",
            Self::Floor => "floor",
            Self::Ceil => "ceil",
            Self::Round => "round",
            Self::Elementary(function) => function.name(),
            Self::Sum => "sum",
            Self::Len => "len",
        }
    }
}

impl Family {
    /// Whether its last argument is a probability.
    pub fn ends_in_probability(self) -> bool {
        matches!(self, Self::Bernoulli | Self::Binomial | Self::Geometric)
    }
}

impl Checker<'_> {
    /// The distribution that a call names, if it may be drawn here and has the right arguments.
    pub(super) fn family(
        &mut self,
        name: &Name,
        arguments: &[Argument],
        span: Span,
    ) -> Option<Family> {
        let Some(&(text, labels, family)) =
            SIGNATURES.iter().find(|(spelling, ..)| *spelling == name.text)
        else {
            return self.report.refuse(self.unknown_function(name));
        };
        if let Some(role) = self.forbids_draws {
            let help = match role {
                LENGTH => "write the greatest length that you need, and use only the first entries",
                _ => {
                    "draw into a variable of the loop first, and use that where a variable is allowed"
                }
            };
            let mistake = Diagnostic::new(span, format!("{role} cannot contain a draw"));
            return self.report.refuse(mistake.help(help));
        }
        if family == Family::Poisson && !self.has_graph() {
            let mistake =
                Diagnostic::new(name.span, "a Prob-solvable loop cannot draw from `poisson`");
            return self
                .report
                .refuse(mistake.help("`binomial(n, mean/n)` with a large `n` is close to it"));
        }
        let usage = format!("its arguments are `{}`", labels.join("`, `"));
        if arguments.len() != labels.len() {
            let plural = if labels.len() == 1 { "" } else { "s" };
            let message = format!(
                "`{text}` takes {} argument{plural}, but has {} here",
                labels.len(),
                arguments.len()
            );
            let is_file = self.scope.dialect == Dialect::File;
            let help = if is_file && arguments.len() > labels.len() && has_decimal_comma(arguments)
            {
                format!("a comma separates arguments, so write decimals with a point; {usage}")
            } else {
                usage
            };
            return self.report.refuse(Diagnostic::new(span, message).help(help));
        }
        let mut found = family;
        for (Argument { label, value }, &expected) in arguments.iter().zip(labels) {
            match (label.as_ref().map(|label| (&*label.text, label.span)), expected) {
                (Some(("std_dev", _)), "variance") => found = Family::NormalByStdDev,
                (Some((label, _)), _) if label == expected => {}
                (label, "variance") => {
                    let message = "the spread of `normal` must be named `variance` or `std_dev`";
                    let help = "write `normal(mean, variance = v)` or `normal(mean, std_dev = s)`: conventions differ";
                    let span = label.map_or(value.span, |(_, span)| span);
                    return self.report.refuse(Diagnostic::new(span, message).help(help));
                }
                (Some((label, span)), _) => {
                    let message =
                        format!("this argument of `{text}` is `{expected}`, not `{label}`");
                    return self.report.refuse(Diagnostic::new(span, message).help(usage));
                }
                (None, _) => {}
            }
        }
        Some(found)
    }

    /// The arguments of a function have no names.
    pub(super) fn refuse_labels(&mut self, name: &Name, arguments: &[Argument]) -> Option<()> {
        let Some(label) = arguments.iter().find_map(|argument| argument.label.as_ref()) else {
            return Some(());
        };
        let message = format!("the arguments of `{}` have no names", name.text);
        self.report.refuse(Diagnostic::new(label.span, message).help("to compare, write `==`"))
    }

    fn unknown_function(&self, name: &Name) -> Diagnostic {
        let Name { text, span } = name;
        let mut known = SIGNATURES.map(|(name, ..)| name).to_vec();
        known.retain(|&name| self.has_graph() || name != "poisson");
        let functions = BuiltIn::ALL.map(BuiltIn::name).into_iter().filter(|_| self.has_graph());
        let help = match &*text.to_lowercase() {
            _ if self.scope.meaning(text).is_some() => format!("to multiply, write `{text}*(…)`"),
            "pow" | "powi" | "powf" => "write a power as `x^2`".to_owned(),
            "gauss" | "gaussian" => "did you mean `normal`?".to_owned(),
            "random_range" | "gen_range" | "randrange" | "randint" => {
                "draw a whole number with `discrete_uniform(a, b)`, which includes both ends, or a real with `uniform(a, b)`; to leave out `b`, write `discrete_uniform(a, b - 1)`".to_owned()
            }
            "random_bool" | "gen_bool" | "flip" | "coin" => "did you mean `bernoulli`?".to_owned(),
            "sin" | "cos" | "tan" if self.has_graph() => {
                "there are no trigonometric functions: keep the values that you need in an array".to_owned()
            }
            "list" | "range" if self.has_graph() => {
                "write an array as `[0, 1, 2]`, or start with `[0; 3]` and fill it in a `for` loop".to_owned()
            }
            "log" | "log2" | "log10" if self.has_graph() => {
                "`ln(x)` is the natural logarithm, and `ln(x)/ln(2)` the one to the base 2".to_owned()
            }
            "mean" | "probability" | "quantile" if self.has_graph() => {
                "a question stands by itself, and cannot be part of an expression".to_owned()
            }
            _ => match closest(text, known.iter().copied().chain(functions.clone())) {
                Some("uniform") => {
                    "did you mean `uniform`? It draws a real, and `discrete_uniform` a whole number".to_owned()
                }
                Some(nearest) => format!("did you mean `{nearest}`?"),
                None => format!(
                    "use `+`, `-`, `*`, `/` and `^`, or draw from one of {}",
                    known.join(", ")
                ),
            },
        };
        let text = shortened(text);
        let message = if self.has_graph() {
            let functions: Vec<&str> = functions.collect_vec();
            format!(
                "`{text}` is not a distribution, and the only functions are `{}`",
                functions.join("`, `")
            )
        } else {
            format!("`{text}` is not a distribution, and a loop cannot call functions")
        };
        Diagnostic::new(*span, message).help(help)
    }
}

/// Whether a number follows its comma with no space, as in `0,5`.
fn has_decimal_comma(arguments: &[Argument]) -> bool {
    arguments.iter().zip(&arguments[1..]).any(|(before, Argument { value, .. })| {
        matches!(value.kind, ExprKind::Number(_)) && value.span.start == before.value.span.end + 1
    })
}
