//! What the verdict and the certificates tell about one question. Each is sought at most once.

use std::cell::OnceCell;

use super::certified;
use super::remainders::Remainders;
use prob_loop_certificate::Findings;
use prob_loop_chain::{Beyond, Head, Rest};
use prob_loop_model::algebra::{Polynomial, Rational};
use prob_loop_model::answers::{Answer, Enclosure, End, Quantity, Verdict};
use prob_loop_model::checked::{Location, Program, Question};

pub struct Inquiry<'a> {
    program: &'a Program,
    pub question: &'a Question,
    find_verdict: &'a dyn Fn() -> Verdict,
    verdict: OnceCell<Verdict>,
    budget: u64,
    remainders: OnceCell<Remainders>,
}

impl<'a> Inquiry<'a> {
    pub fn new(
        program: &'a Program,
        question: &'a Question,
        verdict: &'a dyn Fn() -> Verdict,
        budget: u64,
    ) -> Self {
        Self {
            program,
            question,
            find_verdict: verdict,
            verdict: OnceCell::new(),
            budget,
            remainders: OnceCell::new(),
        }
    }

    pub fn verdict(&self) -> &Verdict {
        self.verdict.get_or_init(self.find_verdict)
    }

    fn findings(&self) -> Findings {
        certified::findings(self.verdict())
    }

    /// Whether the question is `probability(true)`.
    pub fn is_about_ending(&self) -> bool {
        matches!(self.question, Question::Probability(event) if event.value == Polynomial::one())
    }

    /// Whether the verdict has been consulted, and contradicts itself or the answer `found`.
    pub fn verdict_contradicts(&self, found: &Quantity) -> bool {
        let Some(verdict) = self.verdict.get() else { return false };
        let (Findings { ast, past, .. }, certain) = (self.findings(), End::Finite(Rational::ONE));
        verdict.is_contradictory()
            || match (self.question, past, ast) {
                (Question::MeanSteps, Some(true), _) => found.lower == End::Infinity,
                (Question::MeanSteps, Some(false), _) => found.upper < End::Infinity,
                (.., Some(true)) => self.is_about_ending() && found.upper < certain,
                (Question::Probability(_), _, Some(false)) => found.lower >= certain,
                _ => false,
            }
    }

    pub fn is_infinite(&self) -> bool {
        matches!(self.question, Question::MeanSteps) && self.findings().past == Some(false)
    }

    /// What certificates say of the answer.
    pub fn certified(&self, budget: u64) -> Quantity {
        let found = self.remainders.get().and_then(|own| own.answer.clone());
        found.unwrap_or_else(|| {
            certified::answer(self.program, self.question, self.verdict(), budget)
        })
    }
}

/// What the other engines tell the listed states.
pub struct Others<'a, 'q> {
    pub inquiry: &'a Inquiry<'q>,
    /// The bounds that are known without a search.
    pub rests: Option<&'a dyn Beyond>,
}

impl Beyond for Others<'_, '_> {
    fn never_fails(&self) -> bool {
        !self.inquiry.verdict().proofs().is_empty()
    }

    fn surely_ends(&self) -> bool {
        self.inquiry.verdict().ast() == Answer::Yes
    }

    fn rest(&self, location: Location, head: &Head) -> Rest {
        let own = self.rests.map_or(Rest::UNKNOWN, |own| own.rest(location, head));
        let Some(remainders) = self.inquiry.remainders.get() else { return own };
        let Rest { ending, value } = remainders.rest(location, head);
        Rest { ending: ending.meet(&own.ending), value: value.meet(&own.value) }
    }

    fn steps_of_share(&self, share: &Rational) -> Option<Rational> {
        self.rests?.steps_of_share(share)
    }

    fn formulas(&self, location: Location, is_upper: bool) -> Vec<Vec<Polynomial<Rational>>> {
        let certified = self.inquiry.remainders.get().map(|own| own.formulas(location, is_upper));
        let own = self.rests.map(|own| own.formulas(location, is_upper));
        own.into_iter().chain(certified).flatten().collect()
    }

    fn search(&self) -> Option<Quantity> {
        let inquiry @ Inquiry { program, question, budget, remainders, .. } = self.inquiry;
        if inquiry.is_infinite() {
            return Some(Enclosure::INFINITE.into());
        }
        let found = remainders
            .get_or_init(|| Remainders::find(program, question, &inquiry.findings(), *budget));
        let anything = Quantity::new(End::NegativeInfinity, End::Infinity);
        (!found.is_empty()).then(|| found.answer.clone().unwrap_or(anything))
    }
}
