//! For each side condition of the analysis, a loop that would be answered wrongly without it.
//!
//! A row names the condition and gives the loop, its true class and the reason. The classes are
//! model-labelled. A loop with parameters lists every class that some admissible values give it.
//! No rule may contradict a class, while "unknown" is always allowed.

/// Makes a test of each row.
macro_rules! conditions {
    ($($(#[$condition:meta])+ $name:ident: $text:literal is $($class:ident)or+, $why:literal;)+) => {$(
        $(#[$condition])+
        #[test]
        fn $name() {
            crate::assert_no_rule_contradicts($text, &[$(crate::Class::$class),+], $why);
        }
    )+};
}

mod bounds;
mod guards;
mod logarithms;
mod no_rules;
mod numbers;
mod random_starts;
mod runs;
mod tolerances;
mod two_way_rules;
mod walks;
mod work;
mod yes_rules;

use prob_loop::{Analysis, Answer, Loop, Proof, Rule};

/// Enough for every proof that a missing condition would let through.
const BUDGET: u64 = 400_000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Class {
    Past,
    /// AST, but not PAST.
    Null,
    NotAst,
    /// The loop is not entered, which a "no" may rule out by listing that as an assumption.
    Skipped,
}

impl Class {
    fn allows(self, proof: &Proof) -> bool {
        let agrees = |answer, truth| answer == Answer::Unknown || (answer == Answer::Yes) == truth;
        let is_ast = self != Self::NotAst;
        let is_past = matches!(self, Self::Past | Self::Skipped);
        (agrees(proof.claim.ast(), is_ast) && agrees(proof.claim.past(), is_past))
            || (self == Self::Skipped && !proof.assumptions.is_empty())
    }
}

/// Reads a loop file that has ` | ` in place of its line breaks.
fn analyse(text: &str) -> Analysis<()> {
    let (head, body) = text.split_once(": ").unwrap();
    let file = format!("{}:\n  {}", head.replace(" | ", "\n"), body.replace(" | ", "\n  "));
    file.parse::<Loop>().unwrap().analysis().budget(BUDGET)
}

fn assert_no_rule_contradicts(text: &str, classes: &[Class], why: &str) {
    let analysis = analyse(text);
    let proofs: Vec<_> = Rule::ALL.iter().filter_map(|rule| analysis.apply(*rule).ok()).collect();
    assert_allowed(&proofs, classes, why);
}

fn assert_allowed(proofs: &[Proof], classes: &[Class], why: &str) {
    for proof in proofs {
        assert!(
            classes.iter().all(|class| class.allows(proof)),
            "the loop is {classes:?}: {why}\nbut got {proof}"
        );
    }
}
