//! The commands and their options. The doc comments here are the text of `--help`.

use std::path::PathBuf;

use clap::{Args, Parser, Subcommand};
use prob_loop::{DEFAULT_BUDGET, Expr, Rational};

use crate::sweep_range::SweepRange;

const OVERVIEW: &str = "\
Example:
  $ cat walk.prob
  x = 10
  while x > 0:
      x = x - 1 @ 2/3; x + 1
  $ prob-loop check walk.prob

Exit status:
  0  every file was analysed, whatever the verdict
  1  a file or a certificate was refused
  2  wrong usage";

/// Prove termination of probabilistic loops, find their moments and bounds, and simulate them
#[derive(Parser)]
#[command(name = "prob-loop", version, after_help = OVERVIEW)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Print one JSON object on one line for each file
    #[arg(long, global = true, display_order = 100)]
    pub json: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Decide whether loops end with probability 1 (AST), and in finite expected time (PAST)
    #[command(after_help = "Example:\n  prob-loop check --numbers walk.prob race.prob")]
    Check(CheckOptions),
    /// Prove bounds on mean(e), probability(c), quantile(e, q), variance(e), long_run(e) or distribution(e)
    #[command(
        after_help = "Examples:\n  prob-loop ask --program backoff.prob 'quantile(waited, 0.99)'\n  \
            prob-loop ask --program backoff.prob 'distribution(attempt given waited > 0)'\n  \
            prob-loop ask --program retry.prob 'mean(steps)' --sweep p=0.1..=0.9:0.05 --plot steps.svg"
    )]
    Ask(AskOptions),
    /// Estimate the answer to a question from simulated runs, which is no proof
    #[command(
        after_help = "Example:\n  prob-loop estimate --program herd.prob 'quantile(max(load), 0.99)' --runs 1e5"
    )]
    Estimate(EstimateOptions),
    /// Check a certificate against a file, without any search
    #[command(
        after_help = "Example:\n  prob-loop check walk.prob --certificate walk.json\n  prob-loop verify walk.prob walk.json"
    )]
    Verify(VerifyOptions),
    /// Find the expected value of a polynomial after n iterations, by default ignoring the guard
    #[command(after_help = "Example:\n  prob-loop moments walk.prob 'x^2' --at 100")]
    Moments(MomentsOptions),
    /// Find asymptotic bounds on a polynomial in iteration i
    #[command(after_help = "Example:\n  prob-loop bounds walk.prob 'x*y'")]
    Bounds(PolynomialOptions),
    /// Run a loop many times, reproducibly, and summarise the runs
    #[command(
        after_help = "Example:\n  prob-loop simulate walk.prob --runs 1e6 --seed 7 --param c=2 --plot survival.svg"
    )]
    Simulate(SimulateOptions),
    /// Print a file as a call of prob_loop!, or with --program of prob_program!
    #[command(after_help = "Example:\n  prob-loop to-rust walk.prob > src/walk.rs")]
    ToRust {
        /// A loop file, or - for standard input
        file: PathBuf,
        #[command(flatten)]
        language: LanguageOption,
    },
}

#[derive(Args)]
pub struct CheckOptions {
    /// Loop files, or - for standard input
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Also enclose the expected number of iterations and the probability of ending
    #[arg(long)]
    pub numbers: bool,
    /// Demand the conditions of the proof rules from iteration 0, not just eventually
    #[arg(long)]
    pub from_start: bool,
    /// Also look for a certificate where a rule answered first, and write it into this file
    #[arg(long, value_name = "OUT.json")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub settings: AnalysisOptions,
}

#[derive(Args)]
pub struct AskOptions {
    /// A loop file, or - for standard input
    pub file: PathBuf,
    /// Such as mean(steps), probability(x > 3 given won), quantile(steps, 0.99) or distribution(x)
    pub question: String,
    /// Stop refining the answer at this relative width
    #[arg(long, value_name = "WIDTH", default_value = "1e-6", value_parser = width)]
    pub within: Rational,
    /// Also look for a certificate where a rule answered first, and write it into this file
    #[arg(long, value_name = "OUT.json")]
    pub certificate: Option<PathBuf>,
    /// Answer for each value of a parameter, such as n=1..=200 or p=0.1..=0.9:0.05
    #[arg(long, value_name = "NAME=RANGE", conflicts_with = "certificate")]
    pub sweep: Option<SweepRange>,
    /// Draw the distribution or the sweep into this file
    #[arg(long, value_name = "OUT.svg")]
    pub plot: Option<PathBuf>,
    #[command(flatten)]
    pub settings: AnalysisOptions,
}

#[derive(Args)]
pub struct EstimateOptions {
    /// A loop file, or - for standard input
    pub file: PathBuf,
    /// Such as mean(steps), probability(x > 3 given won), quantile(steps, 0.99) or long_run(x)
    pub question: String,
    #[command(flatten)]
    pub sampling: SamplingOptions,
    #[command(flatten)]
    pub parameters: ParameterOptions,
}

#[derive(Args)]
pub struct VerifyOptions {
    /// A loop file, or - for standard input
    pub file: PathBuf,
    /// What `--certificate` wrote. It records the values of parameters
    pub certificate: PathBuf,
    #[command(flatten)]
    pub settings: AnalysisOptions,
}

#[derive(Args)]
pub struct MomentsOptions {
    #[command(flatten)]
    pub subject: PolynomialOptions,
    /// Also give the exact value after N iterations
    #[arg(long, value_name = "N", value_parser = count)]
    pub at: Option<u64>,
    /// Test the guard, and let a run that has ended keep its state
    #[arg(long)]
    pub with_guard: bool,
}

#[derive(Args)]
pub struct PolynomialOptions {
    /// A loop file, or - for standard input
    pub file: PathBuf,
    /// A polynomial in the loop's variables and parameters
    #[arg(value_name = "EXPR", allow_hyphen_values = true, value_parser = polynomial)]
    pub polynomial: PolynomialArgument,
    #[command(flatten)]
    pub settings: AnalysisOptions,
}

#[derive(Args)]
pub struct SimulateOptions {
    /// A loop file, or - for standard input
    pub file: PathBuf,
    #[command(flatten)]
    pub sampling: SamplingOptions,
    /// Also summarise an expression or a condition at the end of the runs; repeat for each
    #[arg(long = "value", value_name = "EXPR", allow_hyphen_values = true)]
    pub expressions: Vec<String>,
    /// Leave cut-off and undecided runs out of --value and --histogram
    #[arg(long)]
    pub among_terminated: bool,
    /// Draw the survival curve on log-log axes into this file
    #[arg(long, value_name = "OUT.svg")]
    pub plot: Option<PathBuf>,
    /// With --plot, draw sample paths of this variable instead, with its exact mean and deviation
    #[arg(long, value_name = "VARIABLE", requires = "plot", group = "picture")]
    pub paths: Option<String>,
    /// With --plot, draw a histogram of this expression at the end of the runs instead
    #[arg(long, value_name = "EXPR", requires = "plot", group = "picture")]
    #[arg(allow_hyphen_values = true)]
    pub histogram: Option<String>,
    /// With --plot, draw the exact survival curve beside the simulated one
    #[arg(long, requires = "plot", group = "picture")]
    pub exact: bool,
    /// With --paths or --exact, the steps of arithmetic that each exact answer may spend
    #[arg(long, value_name = "STEPS", default_value_t = DEFAULT_BUDGET, value_parser = count)]
    pub budget: u64,
    #[command(flatten)]
    pub parameters: ParameterOptions,
}

#[derive(Args)]
pub struct SamplingOptions {
    /// The number of runs
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = positive_count)]
    pub runs: u64,
    /// The seed, which fixes every run
    #[arg(long, value_name = "S", default_value_t = 0, value_parser = count)]
    pub seed: u64,
    /// Cut a run off after this many iterations
    #[arg(long, value_name = "M", default_value_t = 100_000, value_parser = count)]
    pub max_steps: u64,
    /// The number of threads, which does not change the result; 0 is one for each core
    #[arg(long, value_name = "T", default_value_t = 0, value_parser = threads)]
    pub threads: u16,
}

#[derive(Args)]
pub struct AnalysisOptions {
    /// The steps of arithmetic that each proof rule or other question may spend
    #[arg(long, value_name = "STEPS", default_value_t = DEFAULT_BUDGET, value_parser = count)]
    pub budget: u64,
    #[command(flatten)]
    pub parameters: ParameterOptions,
}

#[derive(Args)]
pub struct ParameterOptions {
    /// The exact value of a parameter or of an unknown start, such as c=2 or p=1/3; repeat for each
    #[arg(long = "param", value_name = "NAME=VALUE", value_parser = binding)]
    pub values: Vec<(String, Rational)>,
    #[command(flatten)]
    pub language: LanguageOption,
}

#[derive(Args, Clone, Copy)]
pub struct LanguageOption {
    /// Accept any program, with branches and inner loops, and not just a Prob-solvable loop
    #[arg(long)]
    pub program: bool,
}

/// An expression, and the way it was typed.
#[derive(Clone)]
pub struct PolynomialArgument {
    pub text: String,
    pub expr: Expr,
}

fn polynomial(text: &str) -> Result<PolynomialArgument, prob_loop::AnalysisError> {
    Ok(PolynomialArgument { text: text.trim().to_owned(), expr: text.parse()? })
}

fn binding(text: &str) -> Result<(String, Rational), String> {
    let (name, value) = text.split_once('=').ok_or("expected NAME=VALUE, such as c=2")?;
    Ok((name.trim().to_owned(), value.parse().map_err(|error| format!("{error}"))?))
}

fn width(text: &str) -> Result<Rational, &'static str> {
    let width = text.parse().ok().filter(|width: &Rational| !width.is_negative());
    width.ok_or("expected a number that is at least 0, such as 1e-3")
}

/// A natural number, which may be written as `1_000_000` or `1e6`.
fn count(text: &str) -> Result<u64, &'static str> {
    let is_group =
        |digits: &str| digits.len() == 3 && digits.bytes().all(|byte| byte.is_ascii_digit());
    if text.trim().rsplit_once(['.', ',']).is_some_and(|(_, last)| is_group(last)) {
        return Err(
            "a point or a comma before three digits is ambiguous: write 10000, 10_000 or 1e4",
        );
    }
    let exact = text.parse::<Rational>().ok().and_then(|number| number.to_string().parse().ok());
    exact.ok_or("expected a whole number from 0 to 2^64 - 1, such as 1000 or 1e6")
}

fn positive_count(text: &str) -> Result<u64, &'static str> {
    match count(text)? {
        0 => Err("expected a whole number above 0, such as 1000 or 1e6"),
        count => Ok(count),
    }
}

fn threads(text: &str) -> Result<u16, &'static str> {
    let threads = u16::try_from(count(text)?).ok().filter(|&threads| threads <= 1024);
    threads.ok_or("expected a whole number from 0 to 1024")
}
