//! The macros `prob_loop!` and `prob_program!`, with their documentation. Each passes `$crate` and
//! its tokens to a procedural macro, so that the generated code can name this crate.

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
/// | Header | `struct Name;`, or `struct Name<c, x0>;` with positive real parameters; `<n: whole, d: real, j: non_negative>` for other kinds |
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
/// earlier or never. Probabilities do not depend on the state. [`prob_program!`](crate::prob_program)
/// has none of these restrictions.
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
/// The claims are `past`, `ast`, `not_past`, `not_ast`, and comparisons such as
/// `mean(steps) <= 20`: see [`assert_proved!`](crate::assert_proved). The analysis then runs during
/// compilation, and the build fails unless it proves each claim.
#[macro_export]
macro_rules! prob_loop {
    // `$crate` finds this crate under any name, and through any re-export.
    ($($definition:tt)*) => {
        $crate::__private::expand_prob_loop! { $crate $($definition)* }
    };
}

/// Defines a probabilistic program: a [`prob_loop!`] that may branch, nest its loops and assign
/// freely. It takes the same attributes, and generates the same items. In `NameState`, an array is
/// an array of `f64`.
///
/// ```
/// prob_loop::prob_program! {
///     /// Up to eight attempts, with capped exponential backoff and full jitter.
///     pub struct Backoff;
///
///     let attempt = 0;
///     let delay = 100;
///     let waited = 0;
///     while attempt < 8 {
///         if bernoulli(0.3) { break; }
///         waited += discrete_uniform(0, delay);
///         delay = min(2*delay, 5000);
///         attempt += 1;
///     }
/// }
///
/// println!("{:.2}", Backoff::analysis().ask("mean(waited)")?);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # The language
///
/// A program has all that a loop has, and:
///
/// | Part | Forms |
/// | --- | --- |
/// | Branch | `if`, `else if`, `else`; `if c { a } else { b }` as a value |
/// | Loop | `while`, `loop`, `for i in a..b` and `a..=b`, `break`, `continue`: nested and in sequence |
/// | Assignment | any expression, anywhere and any number of times; `(a, b) = (b, a + b);` |
/// | Variable | a `let` at the top level is part of the state, and one in a block lives in that block |
/// | Array | `let load = [0; 4];` or `[0, 1, 2]`, of fixed length; `load[i]`; `sum`, `min`, `max` and `len` of it |
/// | Condition | `<`, `<=`, `>`, `>=`, `==`, `!=`, `&&`, `\|\|`, `!`, `true`, `false`, and draws such as `bernoulli(p)` |
/// | Flag | `let done = false; done = x > 3;`: a condition is 1 or 0 |
/// | Function | `min`, `max`, `abs`, `floor`, `ceil`, `round`, `sqrt`, `exp` and `ln`, also as methods |
/// | Arithmetic | `a / b`, `a^b` with a whole `b`, and `a % b`, which is never negative: `b` may read the state |
/// | Probability | any expression |
/// | Draw | `poisson(mean)` |
///
/// `/` never rounds: write `floor(a/b)` for that. A *step* is an entry into the body of any loop.
/// A run *fails* at a probability outside of 0 to 1, a zero divisor, an invalid index, or an invalid
/// argument of a draw or a function.
///
/// Unlike for a loop, closed-form moments and asymptotic bounds are not guaranteed.
#[macro_export]
macro_rules! prob_program {
    ($($definition:tt)*) => {
        $crate::__private::expand_prob_program! { $crate $($definition)* }
    };
}
