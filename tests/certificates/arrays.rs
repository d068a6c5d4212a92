//! Unbounded programs with arrays, whose classes and means are worked out on paper.

use prob_loop::{Answer, Claim, Rule};

use crate::analysis;
use crate::classes::assert_certified;

/// One job is served in each step and one arrives with probability 1/3, so the sum has the drift -2/3.
const SERVE_LONGER: &str = "while sum(queue) > 0:|  longer = 0 if queue[0] >= queue[1] else 1|  queue[longer] -= 1|  if bernoulli(1/3):|    queue[discrete_uniform(0, 1)] += 1";
/// Each of `n` jobs passes three stages, and each stage takes 2 steps on average.
const PIPELINE: &str = "whole n|stage = [n, 0, 0]|while sum(stage) > 0:|  i = 2 if stage[2] > 0 else (1 if stage[1] > 0 else 0)|  if bernoulli(1/2):|    stage[i] -= 1|    if i < 2:|      stage[i + 1] += 1";
/// The gambler's ruin, from the middle of `2*n`.
const RUIN: &str = "whole n|coins = [n, n]|while min(coins) > 0:|  i = discrete_uniform(0, 1)|  coins[i] -= 1|  coins[1 - i] += 1";
const BALLS: &str = "whole n|bins = [0; 3]|for t in range(n):|  bins[discrete_uniform(0, 2)] += 1";
const FIRST_FULL: &str =
    "whole n|bins = [0; 3]|while max(bins) < n:|  bins[discrete_uniform(0, 2)] += 1";
/// Too large to be scalarised, but its steps owe nothing to the entries.
const LARGE: &str = "whole n|last = [0; 500]|for t in range(n):|  i = discrete_uniform(0, 499)|  if last[i] < t - 9:|    last[i] = t";

#[test]
fn classes() {
    let queues = format!("queue = [3, 2]|{SERVE_LONGER}");
    assert_certified(Claim::Past, &[&queues, PIPELINE, RUIN, FIRST_FULL, LARGE]);
    assert_certified(
        Claim::AstNotPast,
        &[
            "votes = [1, 0]|while votes[0] != votes[1]:|  votes[discrete_uniform(0, 1)] += 1",
            // A vote for the third leaves the lead as it is.
            "whole n|votes = [n, 0, 0]|while votes[0] > votes[1]:|  votes[discrete_uniform(0, 2)] += 1",
        ],
    );
    assert_certified(
        Claim::NotAst,
        &["votes = [1, 0]|while votes[0] > votes[1]:|  votes[bernoulli(1/3)] += 1"],
    );
}

#[test]
fn formulas_are_found_and_verified() {
    let queues = format!("whole n, m|queue = [n, m]|{SERVE_LONGER}");
    for (text, question, expected) in [
        (&*queues, "mean(steps)", "3*(n + m)/2"),
        (PIPELINE, "mean(steps)", "6*n"),
        (RUIN, "mean(steps)", "n^2"),
        (BALLS, "mean(bins[1])", "n/3"),
        (BALLS, "mean(sum(bins))", "n"),
        (LARGE, "mean(steps)", "n"),
    ] {
        let analysis = analysis(text);
        assert_eq!(analysis.ask(question).unwrap().exact_formula(), Some(expected), "{text}");
        let certificate = analysis.certificate_for(question).unwrap().unwrap();
        #[cfg(feature = "serde")]
        let certificate = serde_json::from_value(serde_json::json!(certificate)).unwrap();
        let claims = analysis.verify(&certificate).unwrap();
        assert!(claims.contains(&format!("{question} == {expected}")), "{text}: {claims:?}");
    }
}

#[test]
fn a_proof_names_the_entries() {
    let proof = analysis(&format!("queue = [3, 2]|{SERVE_LONGER}")).apply(Rule::Certificate);
    let text = proof.unwrap().to_string();
    assert!(text.contains("3*(queue[0] + queue[1])/2"), "{text}");
}

#[test]
fn nothing_is_claimed_of_runs_that_may_fail() {
    for text in [
        "whole n|seen = [0; 3]|for t in range(n):|  seen[t] = 1",
        "whole n|seen = [0; 300]|for t in range(n):|  seen[seen[0]] += 1",
    ] {
        assert_eq!(analysis(text).termination().ast(), Answer::Unknown, "{text}");
    }
    // The index is out of range for `n > 2`, although the program itself never fails.
    assert_eq!(analysis(BALLS).certificate_for("mean(bins[bins[0]])").unwrap(), None);
}

#[test]
fn the_rules_take_fixed_entries() {
    // The steps grow for ever, which no certificate covers.
    let text = "at = [5, 1]|while at[0] > 0:|  at[1] += 1|  at[0] += at[1] @ 1/2; -at[1]";
    let with_variables = text.replace("at = [5, 1]", "x, y = 5, 1");
    let with_variables = with_variables.replace("at[0]", "x").replace("at[1]", "y");
    for text in [text, &with_variables] {
        assert!(analysis(text).is_prob_solvable(), "{text}");
        assert_eq!(analysis(text).termination().ast(), Answer::Yes, "{text}");
    }
}

#[test]
fn the_mesh_takes_small_arrays() {
    // Uniform draws add up to more than 1 after e of them on average.
    let found = analysis("total = [0]|while total[0] < 1:|  total[0] += uniform(0, 1)");
    let found = found.within(0.01).unwrap().ask("mean(steps)").unwrap();
    assert!(
        found.contains(std::f64::consts::E) && !found.contains(2.68) && !found.contains(2.76),
        "{found}"
    );
}

#[test]
fn the_moments_take_small_arrays() {
    let text = "bins = [0, 0]|x = 0|while true:|  bins[bernoulli(1/3)] += 1|  x = bins[1]";
    let x = || "x".parse::<prob_loop::Expr>().unwrap();
    assert_eq!(analysis(text).moment(|()| x()).unwrap().to_string(), "n/3");
    let refusal = analysis(&text.replace("bins[1]", "exp(bins[1])")).moment(|()| x()).unwrap_err();
    assert!(refusal.to_string().contains("`x = exp(bins[1])` takes"), "{refusal}");
}

#[test]
fn bounds_close_the_frontier_of_the_listed_states() {
    // Each is compared with the same program in plain variables, or with Wald's identity.
    let idle = "q = [1, 1]|while sum(q) > 0:|  i = discrete_uniform(0, 1)|  q[i] = max(0, q[i] - 1)|  q[discrete_uniform(0, 1)] += bernoulli(1/4)";
    let idle_by_name = "a, b = 1, 1|while a + b > 0:|  if bernoulli(1/2):|    a = max(0, a - 1)|  else:|    b = max(0, b - 1)|  if bernoulli(1/4):|    if bernoulli(1/2):|      a += 1|    else:|      b += 1";
    let batch = "q = [2, 1]|while sum(q) > 0:|  i = 0 if q[0] >= q[1] else 1|  q[i] = max(0, q[i] - 2)|  q[1] += geometric(3/4)";
    let batch_by_name = "a, b = 2, 1|while a + b > 0:|  if a >= b:|    a = max(0, a - 2)|  else:|    b = max(0, b - 2)|  b += geometric(3/4)";
    let [poisson, poisson_by_name] =
        [batch, batch_by_name].map(|text| text.replace("geometric(3/4)", "poisson(1/3)"));
    let queues = format!("queue = [3, 2]|{SERVE_LONGER}");
    for (text, other) in [
        (idle, idle_by_name),
        (batch, batch_by_name),
        (&poisson, &poisson_by_name),
        (&queues, "x = 5|while x > 0:|  x = x - 1 + bernoulli(1/3)"),
    ] {
        let [found, expected] =
            [text, other].map(|text| analysis(text).ask("mean(steps)").unwrap());
        assert!(found.lower() <= expected.upper() && expected.lower() <= found.upper(), "{text}");
        for answer in [found, expected] {
            let (low, high) = (answer.lower().to_f64(), answer.upper().to_f64());
            assert!(high - low <= 2e-6 * low, "{text}: {answer}");
        }
    }
}

#[test]
fn a_lead_that_grows_is_seldom_lost() {
    // The lead is a walk with the odds 2 to 1, which comes down from 2 with probability (1/2)^2.
    let lead = analysis("votes = [2, 0]|while votes[0] > votes[1]:|  votes[bernoulli(1/3)] += 1");
    let found = lead.within(0.001).unwrap().ask("probability(true)").unwrap();
    assert!(found.contains(0.25) && !found.contains(0.249) && !found.contains(0.251), "{found}");
}
