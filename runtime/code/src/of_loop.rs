//! Lowers a Prob-solvable loop, whose body is a fixed list of random polynomial assignments, to two
//! blocks without branches. The branches of an assignment are merged into one polynomial, whose
//! coefficients depend on the choice and the draws. All runs then execute the same instructions,
//! which suits SIMD code.

use super::blocks::{BODY, Block, Code, Jump, Update};
use super::destination::Destination;
use super::terms::{Coefficient, GuardTest, Sum, Term};
use prob_loop_model::algebra::{Monomial, Polynomial, Scalar, Symbol};
use prob_loop_model::checked::{Assignment, Condition, Model, Variable};
use prob_loop_model::collections::{Consume, SortedMap, SortedSet};

impl Code<Scalar> {
    /// Lowers a loop.
    pub(crate) fn of_loop(model: &Model) -> Self {
        Self::of_parts(model, model.start(), model.body(), model.guard())
    }

    /// Lowers another start, body and guard over the variables and draws of `model`.
    pub fn of_parts(
        model: &Model,
        start: &[Assignment],
        body: &[Assignment],
        guard: &[Condition],
    ) -> Self {
        let guard = guard.iter().map(|condition| GuardTest {
            value: terms(&condition.polynomial, |symbol| symbol),
            relation: condition.relation,
        });
        let block =
            |part| Block { updates: lower(model, part), jump: Jump::to(Destination::Step(BODY)) };
        Self {
            blocks: vec![block(start), block(body)],
            guard: guard.collect_vec(),
            variables: model.variables().len(),
            lasting: state_of(model.variables()).collect_vec(),
            arrays: Vec::new(),
        }
    }
}

/// The symbols of the variables that are not temporary.
pub fn state_of(variables: &[Variable]) -> impl Iterator<Item = Symbol> + Clone {
    (0..variables.len()).filter(|&symbol| !variables[symbol].is_temporary)
}

/// The symbols of the draws in `assignments`, in the order in which they are numbered.
pub fn draws_in(model: &Model, assignments: &[Assignment]) -> Vec<Symbol> {
    let mut symbols = SortedSet::new();
    for assignment in assignments {
        for branch in &assignment.branches {
            symbols.extend(branch.value.symbols());
        }
    }
    symbols.range(model.variables().len()..).copied().collect_vec()
}

fn lower(model: &Model, assignments: &[Assignment]) -> Vec<Update<Coefficient<Scalar>>> {
    let draws = draws_in(model, assignments);
    let mut choices = 0..;
    let update = |assignment: &Assignment| {
        let count = assignment.branches.len();
        let choice = if count > 1 { choices.next() } else { None };
        let mut by_monomial: SortedMap<Monomial, Vec<Polynomial>> = SortedMap::new();
        for (index, branch) in assignment.branches.iter().enumerate() {
            for (monomial, factor) in
                branch.value.collect_by(&|symbol| symbol < model.variables().len())
            {
                by_monomial.entry(monomial).or_insert_with(|| vec![Polynomial::zero(); count])
                    [index] = factor;
            }
        }
        let value = by_monomial.iter().map(|(monomial, branches)| Term {
            coefficient: coefficient(choice, branches, &draws),
            powers: monomial.powers().collect_vec(),
        });
        Update::copy(assignment.target, value.collect_vec())
    };
    assignments.iter().map(update).collect_vec()
}

fn coefficient(
    choice: Option<usize>,
    branches: &[Polynomial],
    draws: &[Symbol],
) -> Coefficient<Scalar> {
    let constants: Option<Vec<Scalar>> =
        branches.iter().map(Polynomial::as_constant).try_collect_vec();
    match (choice, constants) {
        (Some(choice), Some(values)) if values.iter().any(|value| *value != values[0]) => {
            Coefficient::Chosen(choice, values)
        }
        (_, Some(values)) => Coefficient::Fixed(values[0].clone()),
        (_, None) => {
            let number = |symbol| draws.partition_point(|&draw| draw < symbol);
            Coefficient::Drawn(choice, branches.iter().map(|sum| terms(sum, number)).collect_vec())
        }
    }
}

pub(super) fn terms(polynomial: &Polynomial, number: impl Fn(Symbol) -> usize) -> Sum<Scalar> {
    let term = |(monomial, coefficient): &(Monomial, Scalar)| Term {
        coefficient: coefficient.clone(),
        powers: monomial
            .powers()
            .map(|(symbol, exponent)| (number(symbol), exponent))
            .collect_vec(),
    };
    polynomial.terms().iter().map(term).collect_vec()
}
