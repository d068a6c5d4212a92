//! Keeps what is known about one question from the *verdict*, which says whether the program
//! terminates, and from *certificates*, which are checked proofs.
//!
//! Both are slow to find, so each is sought only when an engine needs it. `CombinedBounds` uses
//! them to tell the listing what the runs from its *frontier*, the states that are reached but not
//! yet listed, can still add to the answer.

use std::cell::{Cell, OnceCell};

use super::certified;
use super::certified_frontier::CertifiedFrontier;
use super::method::Method;
use super::past_bounds::PastBounds;
use prob_loop_certificate::Findings;
use prob_loop_chain::ValueGrowth;
use prob_loop_model::algebra::{Polynomial, Rational};
use prob_loop_model::answers::{
    Answer, Enclosure, End, FrontierBounds, FutureBounds, LoopHeadState, Quantity, Verdict,
};
use prob_loop_model::checked::{Location, Program, Question};
use prob_loop_solvable::MeanTimeBounds;
use prob_loop_synthesis::{RemainderBounds, certify_termination, steps_by_proof};

/// A question, with what the slow engines have shown about it so far.
pub struct QuestionFacts<'a> {
    pub program: &'a Program,
    pub question: &'a Question,
    find_verdict: &'a dyn Fn() -> Verdict,
    verdict: OnceCell<Verdict>,
    budget: u64,
    without: Option<Method>,
    certified_frontier: OnceCell<CertifiedFrontier>,
    steps_by_proof: OnceCell<Option<RemainderBounds>>,
    growth: OnceCell<Option<ValueGrowth>>,
    /// Whether the frontier needs the last two.
    needs_past_bounds: Cell<bool>,
}

impl<'a> QuestionFacts<'a> {
    pub fn new(
        program: &'a Program,
        question: &'a Question,
        verdict: &'a dyn Fn() -> Verdict,
        budget: u64,
        without: Option<Method>,
    ) -> Self {
        Self {
            program,
            question,
            find_verdict: verdict,
            verdict: OnceCell::new(),
            budget,
            without,
            certified_frontier: OnceCell::new(),
            steps_by_proof: OnceCell::new(),
            growth: OnceCell::new(),
            needs_past_bounds: Cell::new(false),
        }
    }

    pub fn uses(&self, method: Method) -> bool {
        self.without != Some(method)
    }

    /// Whether the verdict shows that runs do not fail. It says nothing of the nodes of the question.
    pub fn never_fails(&self) -> bool {
        !self.question.can_fail() && !self.verdict().proofs().is_empty()
    }

    fn is_past(&self) -> bool {
        self.program.parameters().is_empty() && self.findings().past == Some(true)
    }

    /// The bound on the steps from a certificate of PAST.
    pub fn steps_by_proof(&self) -> Option<&RemainderBounds> {
        let find = || {
            (self.uses(Method::StepsByProof) && self.is_past()).then_some(())?;
            let proved = certify_termination(self.program, &self.findings(), self.budget);
            steps_by_proof(self.program, &proved, self.budget)
        };
        self.steps_by_proof.get_or_init(find).as_ref()
    }

    /// How the value of a mean grows with the steps, if the program is PAST.
    pub fn growth(&self) -> Option<&ValueGrowth> {
        let Question::Mean(observed) = self.question else { return None };
        let find = || {
            (self.uses(Method::ValueBySteps) && self.is_past() && self.never_fails())
                .then_some(())?;
            ValueGrowth::of(observed, self.budget)
        };
        self.growth.get_or_init(find).as_ref()
    }

    fn past_bounds(&self) -> Option<PastBounds<'_>> {
        let growth = match self.question {
            _ if !self.needs_past_bounds.get() => return None,
            Question::MeanSteps => None,
            _ => Some(self.growth()?),
        };
        Some(PastBounds { steps: self.steps_by_proof()?, growth })
    }

    /// The same program with another question.
    pub fn about(&self, question: &'a Question) -> Self {
        Self {
            verdict: self.verdict.clone(),
            ..Self::new(self.program, question, self.find_verdict, self.budget, self.without)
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
pub struct CombinedBounds<'a, 'q, 'm> {
    pub facts: &'a QuestionFacts<'q>,
    /// The bounds that are known without a search, in the symbols of the scalarised program.
    pub direct: Option<&'a MeanTimeBounds<'q, 'm>>,
}

impl FrontierBounds for CombinedBounds<'_, '_, '_> {
    fn never_fails(&self) -> bool {
        self.facts.never_fails()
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
        let mut value = value.meet(&direct.value);
        if let Some(past) = self.facts.past_bounds() {
            value = value.meet(&past.value_from(location, head_state));
        }
        FutureBounds { ending: ending.meet(&direct.ending), value }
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
        if let Some(past) = self.facts.past_bounds() {
            formulas.extend(past.formulas(location, is_upper));
        }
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
        let answer = found.answer.clone().unwrap_or(anything);
        let has_direct_bound = || {
            self.direct
                .is_some_and(|direct| Quantity::from(direct.without_states()).upper < End::Infinity)
        };
        facts.needs_past_bounds.set(match question {
            Question::MeanSteps => answer.upper == End::Infinity && !has_direct_bound(),
            _ => answer.upper == End::Infinity || answer.lower == End::NegativeInfinity,
        });
        (!found.is_empty() || facts.past_bounds().is_some()).then_some(answer)
    }
}
