//! The distributions that can be drawn from, in standard form: without a location or a scale, and
//! with arguments that do not read the state. The checker rewrites each draw as a location plus a
//! scale times one of these, so the analysis needs to know no others.

use crate::algebra::{Names, Scalar};

/// The law of a draw, which never depends on the state.
///
/// The checker moves locations and scales into the surrounding polynomial and turns degenerate
/// draws into constants. Every `p` is strictly between 0 and 1, and every shape is positive.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Distribution {
    /// The successes in `trials` tries. `bernoulli(p)` has one try.
    Binomial {
        /// A positive whole number.
        trials: Scalar,
        /// The probability of a success.
        p: Scalar,
    },
    /// Uniform on the whole numbers from 0 to `count - 1`.
    DiscreteUniform {
        /// A positive whole number.
        count: Scalar,
    },
    /// The failures before the first success.
    Geometric {
        /// The probability of a success.
        p: Scalar,
    },
    /// The successes among `draws` items taken without replacement.
    Hypergeometric {
        /// The number of items.
        population: u64,
        /// How many of them are successes.
        successes: u64,
        /// How many are taken.
        draws: u64,
    },
    /// Uniform on (0, 1).
    Uniform,
    /// Normal with mean 0. The variance stays here, since its root need not be rational.
    Normal {
        /// A positive constant.
        variance: Scalar,
    },
    /// Laplace with mean 0 and scale 1.
    Laplace,
    /// Gamma with scale 1, which also gives `exponential` and `chi_squared`.
    Gamma {
        /// The shape.
        shape: Scalar,
    },
    /// Beta on (0, 1).
    Beta {
        /// The shape that pulls towards 1.
        a: Scalar,
        /// The shape that pulls towards 0.
        b: Scalar,
    },
    /// Rayleigh with scale 1.
    Rayleigh,
}

impl Distribution {
    /// Those of its arguments that may have parameters.
    pub fn arguments(&self) -> Vec<&Scalar> {
        match self {
            Self::Binomial { trials: a, p: b } | Self::Beta { a, b } => vec![a, b],
            Self::DiscreteUniform { count: a }
            | Self::Geometric { p: a }
            | Self::Normal { variance: a }
            | Self::Gamma { shape: a } => vec![a],
            Self::Hypergeometric { .. } | Self::Uniform | Self::Laplace | Self::Rayleigh => vec![],
        }
    }

    /// Whether the law has a density, so that no single value has positive probability.
    pub fn is_continuous(&self) -> bool {
        match self {
            Self::Binomial { .. }
            | Self::DiscreteUniform { .. }
            | Self::Geometric { .. }
            | Self::Hypergeometric { .. } => false,
            Self::Uniform
            | Self::Normal { .. }
            | Self::Laplace
            | Self::Gamma { .. }
            | Self::Beta { .. }
            | Self::Rayleigh => true,
        }
    }

    /// The call that makes this draw, which is its name in messages and proofs.
    pub(super) fn describe(&self, names: &Names) -> String {
        let text = |value: &Scalar| names.scalar(value);
        match self {
            Self::Binomial { trials, p } if trials.is_one() => {
                format!("bernoulli({})", text(p))
            }
            Self::Binomial { trials, p } => format!("binomial({}, {})", text(trials), text(p)),
            Self::DiscreteUniform { count } => {
                format!("discrete_uniform(0, {})", text(&(count - Scalar::ONE)))
            }
            Self::Geometric { p } => format!("geometric({})", text(p)),
            Self::Hypergeometric { population, successes, draws } => {
                format!("hypergeometric({population}, {successes}, {draws})")
            }
            Self::Uniform => "uniform(0, 1)".to_owned(),
            Self::Normal { variance } => format!("normal(0, variance = {})", text(variance)),
            Self::Laplace => "laplace(0, 1)".to_owned(),
            Self::Gamma { shape } if shape.is_one() => "exponential(1)".to_owned(),
            Self::Gamma { shape } => format!("gamma({}, 1)", text(shape)),
            Self::Beta { a, b } => format!("beta({}, {})", text(a), text(b)),
            Self::Rayleigh => "rayleigh(1)".to_owned(),
        }
    }
}
