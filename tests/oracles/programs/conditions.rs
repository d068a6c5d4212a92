//! What the runs show of variances, distributions, and the questions with `given`.

use super::answers::{NEARLY, Subjects};
use super::expressions::{Stop, evaluate};
use super::runs::Runs;
use super::tree;
use super::truth::{Expected, Sample, Truth, around};

/// The kinds of question that [`expected`] has.
pub const KINDS: [&str; 7] = [
    "variance",
    "distribution",
    "mean given",
    "variance given",
    "probability given",
    "quantile given",
    "distribution given",
];

/// A moment is taken as known once the unseen runs would add less than this, if their values were
/// as large as any that was seen.
const SETTLED: f64 = 1e-8;

/// The questions as users ask them.
pub fn expected(runs: &Runs, subjects: &Subjects) -> Expected {
    with_quantile(runs, subjects, |sample, level| {
        let shares = [sample.mass(), sample.mass() + sample.unseen];
        (level, sample.quantile(shares.map(|share| share * level)))
    })
}

/// The questions as the listing takes them, where the level of a quantile is a share of all runs.
pub fn expected_of_listing(runs: &Runs, subjects: &Subjects) -> Expected {
    let mut all = with_quantile(runs, subjects, |sample, level| {
        let level = format!("{:.3e}", level * sample.mass()).parse().expect("a number");
        (level, sample.quantile([level; 2]))
    });
    all.retain(|(question, truth)| !question.starts_with('q') || matches!(truth, Truth::Within(_)));
    all
}

/// `quantile` turns a level into the one to ask for, with bounds on the answer.
fn with_quantile(
    runs: &Runs,
    (observed, event, level): &Subjects,
    quantile: fn(&Sample, f64) -> (f64, [f64; 2]),
) -> Expected {
    let mut all = Vec::new();
    let mut add = |name: &str, subject: &str, condition: Option<&str>| {
        let (mut level, is_conditional): (f64, _) =
            (level.parse().expect("a decimal"), condition.is_some());
        let truth = match sample(runs, subject, condition.unwrap_or("true")) {
            None if name == "probability" => Truth::CanFail,
            None => Truth::Undefined,
            Some(sample) if name == "distribution" && !is_conditional => {
                Truth::Table { sample, is_conditional }
            }
            Some(sample) if sample.values.is_empty() && sample.unseen == 0.0 => Truth::Undefined,
            Some(sample) if sample.values.is_empty() => return,
            Some(sample) if name == "distribution" => Truth::Table { sample, is_conditional },
            Some(sample) if name == "quantile" => {
                let bounds;
                (level, bounds) = quantile(&sample, level);
                Truth::Within(bounds)
            }
            Some(sample) => Truth::Within(moment(name, &sample)),
        };
        let given = condition.map_or(String::new(), |condition| format!(" given {condition}"));
        let level = if name == "quantile" { format!(", {level:e}") } else { String::new() };
        all.push((format!("{name}({subject}{given}{level})"), truth));
    };
    for name in ["variance", "distribution"] {
        add(name, observed, None);
    }
    for name in ["mean", "variance", "quantile", "distribution"] {
        add(name, observed, Some(event));
    }
    add("probability", &format!("{observed} > 1"), Some(event));
    all
}

/// The values of `subject` in the runs that end with `condition` true, unless a run or the question
/// can fail. The subject need have no value in the other runs.
fn sample(runs: &Runs, subject: &str, condition: &str) -> Option<Sample> {
    let (subject, condition) = (tree::expression(subject), tree::expression(condition));
    let (mut values, mut unseen) = (Vec::new(), runs.may_end);
    for (state, mass) in &runs.ended {
        let value = evaluate(&condition, state)[0]
            .0
            .and_then(|holds| (holds != 0.0).then(|| evaluate(&subject, state)[0].0).transpose());
        match value {
            Ok(value) => values.extend(value.map(|value| (value, *mass))),
            Err(Stop::Failed) => return None,
            Err(_) => unseen += mass,
        }
    }
    (!runs.can_fail).then(|| Sample::new(values, unseen))
}

/// Bounds on a probability, a mean or a variance among the runs of `sample`.
fn moment(name: &str, sample: &Sample) -> [f64; 2] {
    let (mass, unseen) = (sample.mass(), sample.unseen);
    let is_settled = |order| unseen * (1.0 + sample.largest_size()).powi(order) < SETTLED * mass;
    let mean = sample.total(|value| value) / mass;
    let squares = sample.total(|value| (value - mean).powi(2));
    match name {
        "probability" => [mean * mass, mean * mass + unseen].map(|part| part / (mass + unseen)),
        "mean" if is_settled(1) => around(mean, NEARLY),
        "mean" => [f64::NEG_INFINITY, f64::INFINITY],
        _ if is_settled(2) => around(squares / mass, NEARLY),
        // No centre is closer to the values that were seen than their own mean.
        _ => [squares / (mass + unseen), f64::INFINITY],
    }
}
