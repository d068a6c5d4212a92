//! Other ways to drive the listing of states, by which tests check it. One switches off
//! a *shortcut*, which is an optimisation that may change only the width of an answer. The other
//! lists one state at a time, in an order that the test chooses, and solves the chain after each.

use std::cell::Cell;

use super::approach::{AT_FIRST, Approach, narrow};
use super::ask::{approaches, for_long_loops, is_done_with_flags, table_approaches};
use super::explorer::Explorer;
use super::open_draws::with_open_draws;
use super::refine::{ListingEffort, OutsideHelp, Refiner};
use crate::plan::{Counting, Shortcut};
use crate::solver::START;
use prob_loop_model::algebra::Meter;
use prob_loop_model::answers::{
    FrontierBounds, Goal, Progress, Quantity, Unaided, ValueDistribution,
};
use prob_loop_model::checked::{Observation, Program, Question};

/// The ticks for each step of the budget, if draws stay open.
const WITH_OPEN_DRAWS: u64 = 8;

/// What a test asks of the listing.
pub struct Trial<'a> {
    /// The program without the nodes of the question.
    pub program: &'a Program,
    /// The question.
    pub subject: TrialSubject<'a>,
    /// The ends that hold whatever the program does.
    pub widest: Quantity,
    /// When the listing may stop.
    pub goal: &'a Goal,
    /// How much work it may take.
    pub effort: ListingEffort<'a>,
}

/// The question of a [`Trial`].
#[derive(Clone, Copy)]
pub enum TrialSubject<'a> {
    /// One whose answer is a number.
    Number(&'a Question),
    /// A distribution.
    Table {
        /// The value.
        observed: &'a Observation,
        /// Whether the probabilities are among the runs that end.
        is_conditional: bool,
    },
}

/// What the listing has found in a [`Trial`].
#[derive(Debug)]
pub struct TrialAnswer {
    /// How many states it took.
    pub states: usize,
    /// The answer, or for a distribution the share of the runs that its table has.
    pub found: Quantity,
    /// The table of a distribution, if there is one.
    pub table: Option<ValueDistribution>,
}

impl Trial<'_> {
    /// The answer with no other engine, `without` a shortcut, and with about `most_states` at most.
    pub fn answer_without(&self, without: Option<Shortcut>, most_states: usize) -> TrialAnswer {
        let is_of_steps = matches!(self.subject, TrialSubject::Number(Question::MeanSteps));
        let mut approaches = self.approaches();
        for Approach { graph, counting, .. } in &mut approaches {
            (graph.without, graph.most_states) = (without, most_states);
            *counting = match (without, *counting) {
                // The steps of runs that never end can only be counted as costs.
                (Some(Shortcut::Counters), _) if !is_of_steps => Counting::Never,
                (Some(Shortcut::Means), Counting::OnAverage) => Counting::Exactly,
                (_, counting) => counting,
            };
        }
        let ticks = &Meter::new(self.effort.budget.saturating_mul(WITH_OPEN_DRAWS));
        let states = Cell::new(0);
        let report = &|progress: &Progress| states.set(progress.states);
        let mut refiner = self.refiner(&Unaided::WHOLLY);
        refiner.effort.report = report;
        let found = match approaches.last() {
            Some(plainest) if without == Some(Shortcut::ClosedDraws) => {
                refiner.effort.ticks = Some(ticks);
                with_open_draws(&mut refiner, plainest.clone())
            }
            _ => narrow(&mut refiner, approaches),
        };
        let found = found.unless_crossed(self.widest.clone());
        TrialAnswer { states: states.get(), found, table: refiner.distribution }
    }

    /// The answer of the method for long loops alone, `without` a shortcut, however short the loops
    /// are. It drops the runs at a state if they have less probability than `threshold`.
    pub fn answer_by_rounds(&self, without: Option<Shortcut>, threshold: f64) -> TrialAnswer {
        let mut refiner = self.refiner(&Unaided::WHOLLY);
        refiner.long_loops = for_long_loops(&self.approaches());
        if let Some(question) = &mut refiner.long_loops {
            question.graph.without = without;
        }
        if let Some(question) = refiner.long_loops.clone().filter(|_| threshold == 0.0) {
            let effort = ListingEffort { budget: self.effort.budget / 8, ..self.effort };
            let mut flagged = Refiner { effort, ..self.refiner(&Unaided::WHOLLY) };
            is_done_with_flags(&mut flagged, &question);
            refiner.known = flagged.known;
        }
        refiner.try_long_loops(Some(threshold));
        let found = refiner.known.unless_crossed(self.widest.clone());
        TrialAnswer { states: 0, found, table: refiner.distribution }
    }

    /// Lists one state at a time, at the places in the frontier that `order` gives, for each approach
    /// to the question. After each state it solves the chain afresh, without `external` and with it.
    pub fn answers_by_size(
        &self,
        external: &dyn FrontierBounds,
        order: &[usize],
    ) -> Vec<TrialAnswer> {
        let (mut answers, budget) = (Vec::new(), self.effort.budget);
        external.search_for_bounds();
        for Approach { graph, value, counting, target, .. } in self.approaches() {
            let allowance = budget.saturating_mul(AT_FIRST);
            let Ok(mut explorer) = Explorer::new(graph, value, counting, budget, allowance) else {
                continue;
            };
            for (&place, states) in order.iter().zip(1..) {
                explorer.grow(&|listing, meter| listing.list_at(place, meter));
                if explorer.listing.has_failed() || explorer.listing.chain().is_frontier(START) {
                    break;
                }
                for help in [OutsideHelp::None, OutsideHelp::Searched] {
                    let mut refiner = Refiner { target: target.clone(), ..self.refiner(external) };
                    let is_safe = !explorer.may_fail()
                        || (help != OutsideHelp::None && external.never_fails());
                    if is_safe && refiner.solve(&mut explorer, help).is_ok() {
                        let found = refiner.known.unless_crossed(self.widest.clone());
                        answers.push(TrialAnswer { states, found, table: refiner.distribution });
                    }
                }
                if !explorer.listing.can_grow() {
                    break;
                }
            }
        }
        answers
    }

    /// The value that is asked about, unless the question is only about the steps.
    pub fn observation(&self) -> Option<&Observation> {
        match self.subject {
            TrialSubject::Number(question) => question.observation(),
            TrialSubject::Table { observed, .. } => Some(observed),
        }
    }

    fn approaches(&self) -> Vec<Approach> {
        match self.subject {
            TrialSubject::Number(question) => approaches(self.program, question),
            TrialSubject::Table { observed, is_conditional } => {
                table_approaches(observed, is_conditional)
            }
        }
    }

    fn refiner<'a>(&'a self, external: &'a dyn FrontierBounds) -> Refiner<'a> {
        let listed = self.observation().map_or(self.program, |observed| &observed.program);
        Refiner::new(Some(listed), self.widest.clone(), self.goal, external, self.effort)
    }
}
