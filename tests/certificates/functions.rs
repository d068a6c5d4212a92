//! Programs with quotients, powers, elementary functions and `poisson`, whose classes and means are
//! known by a separate argument.

use prob_loop::{Answer, Claim};

use crate::analysis;
use crate::classes::assert_certified;

#[test]
fn classes() {
    assert_certified(
        Claim::Past,
        &[
            "whole n|s = 0|for i in range(n):|  if ln(i + 2)*uniform(0, 1) > 1:|    s += 1/ln(i + 2)",
            "whole n|c = 0|for i in range(n):|  if bernoulli(1/2**c):|    c += 1",
            "whole n|k = 0|while k < n:|  k += 1|  c = bernoulli((1/(1 + p))^k)",
            // The remainder is below the divisor.
            "whole n, m|a, b = n, m|while b > 0:|  a, b = b, a % b",
            // Fewer arrive than are served.
            "q = 5|while q > 0:|  q = max(0, q + poisson(2.5) - 3)",
            // A subcritical branching process.
            "whole n|z = n|while z > 0:|  z = poisson(z/2)",
            // 1/e is below 1/2.
            "x = 10|while x > 0:|  x = x + 1 @ exp(-1); x - 1",
            "x = 10|while x > 0:|  x = x - 1 - sqrt(uniform(0, 1))",
            "whole n|x = sqrt(n)|while x > 0:|  x = x - 1",
            "x = c|while x > 1:|  x = ln(x)",
        ],
    );
    assert_certified(Claim::AstNotPast, &["q = 5|while q > 0:|  q = q + poisson(1) - 1"]);
    assert_certified(
        Claim::NotAst,
        &[
            "q = 5|while q > 0:|  q = max(0, q + poisson(3.5) - 3)",
            // ln(2) is above 1/2.
            "x = 10|while x > 0:|  x = x + 1 @ ln(2); x - 1",
            "x = 1|while x > 0:|  x = x + 1/x",
        ],
    );
}

#[test]
fn formulas() {
    for (text, question, expected) in [
        ("whole n|q = n|while q > 0:|  q = q + poisson(1/2) - 1", "mean(steps)", "2*n"),
        // Morris's counter estimates its count without bias.
        (
            "whole n|c = 0|for i in range(n):|  if bernoulli(1/2**c):|    c += 1",
            "mean(2^c - 1)",
            "n",
        ),
        ("x = poisson(m)", "mean(x^2)", "m^2 + m"),
        ("whole n|s = 0|for i in range(n):|  s += poisson(2*i)", "mean(s)", "n^2 - n"),
        ("whole n|s = 0|for i in range(n):|  s += 4^bernoulli(1/3)", "mean(s)", "2*n"),
    ] {
        let found = analysis(text).ask(question).unwrap();
        assert_eq!(found.exact_formula(), Some(expected), "{text}: {found:?}");
    }
}

#[test]
fn nothing_is_claimed_of_runs_that_may_leave_a_domain() {
    for body in ["ln(i)", "sqrt(3 - i)", "1/(i - 2)", "1/ln(i + 1)", "bernoulli(exp(i))"] {
        let text = format!("whole n|s = 0|for i in range(n):|  s += {body}");
        assert_eq!(analysis(&text).termination().ast(), Answer::Unknown, "{text}");
    }
}

#[test]
fn a_function_of_a_draw_may_cancel_it() {
    // Each loop goes on for ever, although its guard looks like a test of a continuous draw.
    for start in ["z = uniform(0, 1)|y = sqrt(z*z)", "z = uniform(0, 1)|a = [z; 99]|y = a[7]"] {
        let text = format!("{start}|while z == y:|  y = y");
        assert_ne!(analysis(&text).termination().ast(), Answer::Yes, "{text}");
    }
}
