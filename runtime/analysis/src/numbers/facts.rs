//! Keeps what is known about one question from the *verdict*, which says whether the program
//! terminates, and from *certificates*, which are checked proofs.
//!
//! Both are slow to find, so each is sought only when an engine needs it. `CombinedBounds` uses
//! them to tell the listing what the runs from its *frontier*, the states that are reached but not
//! yet listed, can still add to the answer.

use std::cell::OnceCell;

use super::certified;
use super::certified_frontier::CertifiedFrontier;
use prob_loop_certificate::Findings;
use prob_loop_model::algebra::{Polynomial, Rational};
use prob_loop_model::answers::{
    Answer, Enclosure, End, FrontierBounds, FutureBounds, LoopHeadState, Quantity, Verdict,
};
use prob_loop_model::checked::{Location, Program, Question};

/// A question, with what the slow engines have shown about it so far.
pub struct QuestionFacts<'a> {
    program: &'a Program,
    pub question: &'a Question,
    find_verdict: &'a dyn Fn() -> Verdict,
    verdict: OnceCell<Verdict>,
    budget: u64,
    certified_frontier: OnceCell<CertifiedFrontier>,
}

impl<'a> QuestionFacts<'a> {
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
            certified_frontier: OnceCell::new(),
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
        matches!(self.question, Question::Probability(event) if certified::is_ending(event))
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
        let found = self.certified_frontier.get().and_then(|bounds| bounds.answer.clone());
        found.unwrap_or_else(|| {
            certified::answer(self.program, self.question, self.verdict(), budget)
        })
    }
}

/// The bounds on the frontier from the verdict, from certificates and from the form of a loop.
pub struct CombinedBounds<'a, 'q> {
    pub facts: &'a QuestionFacts<'q>,
    /// The bounds that are known without a search, in the symbols of the scalarised program.
    pub direct: Option<&'a dyn FrontierBounds>,
}

impl FrontierBounds for CombinedBounds<'_, '_> {
    fn never_fails(&self) -> bool {
        // The verdict is about the program, and says nothing of the nodes of the question.
        !self.facts.question.can_fail() && !self.facts.verdict().proofs().is_empty()
    }

    fn surely_ends(&self) -> bool {
        self.facts.verdict().ast() == Answer::Yes
    }

    fn bounds_from(&self, location: Location, head_state: &LoopHeadState) -> FutureBounds {
        let direct = self.direct.map_or(FutureBounds::UNKNOWN, |bounds| {
            // These bounds need values that some run has, which a dead entry may not be.
            let mut values = head_state.values.to_vec();
            for (symbol, _) in &mut values {
                *symbol = self.facts.program.scalarised_symbol(*symbol);
            }
            bounds.bounds_from(
                location,
                &LoopHeadState { values: &values, entry: &|_, _| None, ..*head_state },
            )
        });
        let Some(certified_frontier) = self.facts.certified_frontier.get() else { return direct };
        let FutureBounds { ending, value } = certified_frontier.bounds_from(location, head_state);
        FutureBounds { ending: ending.meet(&direct.ending), value: value.meet(&direct.value) }
    }

    fn steps_of_share(&self, share: &Rational) -> Option<Rational> {
        self.direct?.steps_of_share(share)
    }

    fn formulas(&self, location: Location, is_upper: bool) -> Vec<Vec<Polynomial<Rational>>> {
        let certified =
            self.facts.certified_frontier.get().map(|bounds| bounds.formulas(location, is_upper));
        let direct = self.direct.map(|bounds| bounds.formulas(location, is_upper));
        let mut formulas = direct.unwrap_or_default();
        // The user's variables have the same symbols in both programs.
        let is_variable = |symbol| self.facts.program.scalarised_symbol(symbol) == symbol;
        formulas.retain(|pieces| pieces.iter().flat_map(Polynomial::symbols).all(is_variable));
        formulas.extend(certified.unwrap_or_default());
        formulas
    }

    fn search_for_bounds(&self) -> Option<Quantity> {
        let facts @ QuestionFacts { program, question, budget, certified_frontier, .. } =
            self.facts;
        if facts.is_infinite() {
            return Some(Enclosure::INFINITE.into());
        }
        let found = certified_frontier
            .get_or_init(|| CertifiedFrontier::find(program, question, &facts.findings(), *budget));
        let anything = Quantity::new(End::NegativeInfinity, End::Infinity);
        (!found.is_empty()).then(|| found.answer.clone().unwrap_or(anything))
    }
}
