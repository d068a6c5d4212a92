//! Handles results that contradict each other. That shows a bug, so neither result may be used.
//! Several *engines*, or methods of analysis, may each give an interval for the same number.
//!
//! While the engines' intervals are intersected, a contradiction is an interval with *crossed*
//! ends: its lower end is above its upper end. No further intersection can undo that. Before an
//! answer is handed out, crossed ends become the widest ends, with advice to report the bug.

use super::{End, Quantity};

/// The advice of an answer, and the failure of a verdict, for which results contradict each other.
pub const CONTRADICTION: &str = "two results contradict each other, so neither is used; \
    this is a bug in prob-loop, please report it with the program";

#[doc(hidden)]
impl Quantity {
    /// An empty interval, whose lower end is above its upper end.
    pub fn crossed() -> Self {
        Self::new(End::Infinity, End::NegativeInfinity)
    }

    /// Whether the ends are crossed, or were widened because they were.
    pub fn is_contradictory(&self) -> bool {
        self.lower > self.upper || self.advice() == Some(CONTRADICTION)
    }

    /// These ends, or `widest` and the advice of a contradiction if they are crossed.
    pub fn unless_crossed(self, widest: Self) -> Self {
        match self.is_contradictory() {
            true => Self { advice: Some(CONTRADICTION.to_owned()), ..widest },
            false => self,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Rational;
    use crate::answers::{Answer, Claim, Enclosure, Goal, Proof, Rule, Verdict, compare};
    use crate::syntax::Operator;

    fn between(lower: i64, upper: i64) -> Quantity {
        Quantity::new(Rational::from(lower), Rational::from(upper))
    }

    #[test]
    fn ends_that_contradict_each_other_meet_no_goal_and_decide_no_claim() {
        let crossed = between(1, 2).meet(between(3, 4));
        let widened = crossed.clone().unless_crossed(between(0, 9));
        assert_eq!((&*widened.to_string(), widened.advice()), ("[0, 9]", Some(CONTRADICTION)));
        assert_eq!(Enclosure::of(widened.clone()).shortened().advice(), Some(CONTRADICTION));
        for found in [crossed, widened] {
            assert!(!Goal::Within(Rational::ONE).is_met(&found));
            for operator in [Operator::Less, Operator::GreaterOrEqual, Operator::Equal] {
                assert_eq!(compare(&found, operator, &between(10, 10)), Answer::Unknown);
            }
        }
    }

    #[test]
    fn a_verdict_that_is_contradicted_stays_unknown() {
        let contradictions: [fn(&mut Verdict); 2] = [
            |verdict| verdict.record(Ok(Proof::new(Rule::Trap, Claim::NotAst))),
            |verdict| verdict.certify(Some(false), None),
        ];
        for contradict in contradictions {
            let mut verdict = Verdict::unknown(Vec::new());
            verdict.record(Ok(Proof::new(Rule::Supermartingale, Claim::Ast)));
            contradict(&mut verdict);
            verdict.record(Ok(Proof::new(Rule::Ranking, Claim::Past)));
            assert_eq!([verdict.ast(), verdict.past()], [Answer::Unknown; 2]);
            assert!(verdict.proofs().is_empty() && !verdict.is_certified());
            assert!(verdict.to_string().contains(CONTRADICTION), "{verdict}");
        }
    }
}
