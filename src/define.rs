//! The public face of the macro.

/// Defines a probabilistic loop: checks it at compile time, and generates its analysis and its
/// simulator.
///
/// ```
/// prob_loop::prob_loop! {
///     /// A walk that a growing headwind pulls back.
///     #[prove(past)]
///     pub struct Headwind;
///
///     /// The distance from the goal.
///     let x = 10;
///     let y = 0;
///     while x > 0 {
///         y += 1;
///         x = x + 4*y [1/2] x - y^2;
///     }
/// }
/// ```
///
/// # The language
///
/// | Part | Forms |
/// | --- | --- |
/// | Header | `struct Name;`, or `struct Name<c, x0>;` with positive real parameters |
/// | Start | `let x = 10;`, which may read earlier start values |
/// | Guard | polynomials compared by `>`, `<`, `>=`, `<=` or `!=` and joined by `&&`; or `true` |
/// | Update | `x = e;`, `+=`, `-=`, `*=`, `/=`; `let s = e;` lives for one iteration |
/// | Choice | `a [1/2] b [1/3] c`, where the last branch takes the remaining probability |
/// | Expression | `+`, `-`, `*`, `/` by a constant, and `x^2` or `x.pow(2)`; `-x^2` is `-(x^2)` |
/// | Number | `10`, `1_000`, `0.1`, `1e-3`, `1/3`: all exact |
/// | Discrete draw | `bernoulli(p)`, `discrete_uniform(a, b)`, `geometric(p)`, `binomial(n, p)`, `hypergeometric(population, successes, draws)` |
/// | Continuous draw | `uniform(a, b)`, `normal(mean, variance = v)`, `normal(mean, std_dev = s)`, `laplace(mean, scale)`, `exponential(rate)`, `gamma(shape, scale)`, `beta(a, b)`, `chi_squared(k)`, `rayleigh(scale)` |
///
/// The loop must be *Prob-solvable*. Each variable `x` is updated at most once, and each branch
/// expands to `a*x + P`, with a constant `a ≥ 0` and a polynomial `P` in variables that are updated
/// earlier or never. Probabilities do not depend on the state.
///
/// # What it generates
///
/// | Item | What it is |
/// | --- | --- |
/// | `Name` | a unit struct with `analysis()`, and `simulator()` or, with parameters, `with(..)`, which gives an [`Instance`](crate::Instance) |
/// | `NameAnalysis` | an [`Analysis`](crate::Analysis) of `NameVariables` |
/// | `NameSimulator` | a [`Simulator`](crate::Simulator) of `NameState` |
/// | `NameVariables` | a [`Var`](crate::Var) for each variable and parameter: the `v` of `\|v\| v.x * v.y` |
/// | `NameState` | an `f64` for each variable |
///
/// # `#[prove(..)]`
///
/// The claims are `past`, `ast`, `not_past` and `not_ast`. The analysis then runs during
/// compilation, and the build fails unless it proves each claim.
#[macro_export]
macro_rules! prob_loop {
    // `$crate` finds this crate under any name, and through any re-export.
    ($($definition:tt)*) => {
        $crate::__private::expand_prob_loop! { $crate $($definition)* }
    };
}
