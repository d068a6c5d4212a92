//! Finds the variables that feed back into themselves through a product, as in `x = x*x`. Each
//! moment of such a variable needs a higher one, so no finite system of recurrences gives them.
//!
//! A factor does no harm if it has finitely many values, or forgets the state after some
//! iterations. This analysis only chooses which variables to *tabulate*, that is, to write as a sum
//! with an indicator for each value, and which to name in a refusal. No answer rests on it.

use std::rc::Rc;

use super::indicators::Indicators;
use super::loop_nodes::LoopNodes;
use prob_loop_model::algebra::{Metered, Polynomial, Symbol, components};
use prob_loop_model::checked::{Action, Location, SearchDepth, Value};
use prob_loop_model::collections::{Consume, PushAll, SortedMap, SortedSet};

/// The variables at the head that a value is computed from, each with whether it enters through a
/// product.
type SourceVariables = SortedMap<Symbol, bool>;

/// The sources of each variable that was assigned since the head.
type Dependencies = SortedMap<Symbol, Rc<SourceVariables>>;

/// Tabulates the factors with finitely many values in the feedback that `asked` depends on. Returns
/// the variables that still feed back through a product.
pub(super) fn tabulate_finite_factors(
    indicators: &mut Indicators<'_>,
    loop_nodes: &LoopNodes,
    asked: SortedSet<Symbol>,
) -> Metered<SortedSet<Symbol>> {
    let program = indicators.program;
    let relevant = program.sources(asked);
    let has_product = |location| {
        assignment(program.action(location)).is_some_and(|(target, polynomial)| {
            polynomial.is_some_and(|polynomial| polynomial.degree() > 1)
                && relevant.contains(&target)
        })
    };
    if !loop_nodes.iteration.clone().any(has_product) {
        return Ok(SortedSet::new());
    }
    let mut efforts = [SearchDepth::Quick, SearchDepth::Thorough].into_iter();
    loop {
        let (state, _) = trace_dependencies(indicators, loop_nodes, &relevant, &|_| true)?;
        let lasting = lasting(&state, &relevant);
        let (state, factors) =
            trace_dependencies(indicators, loop_nodes, &relevant, &|variable| {
                lasting.contains(&variable)
            })?;
        let nonlinear_variables = nonlinear_variables(&state, &relevant);
        let Some(effort) = efforts.next().filter(|_| !nonlinear_variables.is_empty()) else {
            return Ok(nonlinear_variables);
        };
        for (factor, location) in factors {
            if indicators.values.find(factor, location, effort).is_some() {
                indicators.tabulated.insert(factor);
            }
        }
    }
}

/// The variable that `action` assigns, with its polynomial. A draw or a rounded value has none,
/// since it is taken case by case.
fn assignment(action: &Action) -> Option<(Symbol, Option<&Polynomial>)> {
    match action {
        Action::Set { target, value, .. } => match value {
            Value::Exact(polynomial) => Some((*target, Some(polynomial))),
            Value::Floor(_)
            | Value::Draw(_)
            | Value::Entry { .. }
            | Value::Reduce { .. }
            | Value::Apply(_) => Some((*target, None)),
        },
        Action::Step { .. }
        | Action::Branch { .. }
        | Action::Choose { .. }
        | Action::Fill { .. }
        | Action::Store { .. }
        | Action::Fail { .. }
        | Action::End => None,
    }
}

/// The dependencies after an iteration, and the factors of products, each with its location.
fn trace_dependencies(
    indicators: &Indicators<'_>,
    loop_nodes: &LoopNodes,
    relevant: &[Symbol],
    is_lasting: &dyn Fn(Symbol) -> bool,
) -> Metered<(Dependencies, Vec<(Symbol, Location)>)> {
    let (mut arrivals, mut factors) = (SortedMap::<Location, Dependencies>::new(), Vec::new());
    for location in loop_nodes.iteration.clone() {
        let mut state = arrivals.remove(&location).unwrap_or_default();
        indicators.meter.charge(1 + state.len() as u64 / 4)?;
        let action = indicators.program.action(location);
        if let Some((target, polynomial)) = assignment(action)
            && relevant.binary_search(&target).is_ok()
        {
            let mut target_sources = SourceVariables::new();
            let terms = polynomial.map(Polynomial::terms).unwrap_or_default();
            for (monomial, _) in terms {
                let is_tabulated = |variable| {
                    indicators.tabulated.contains(&variable)
                        && indicators.values.known(variable, location).is_some()
                };
                let (_, free) = monomial.split(is_tabulated);
                let (lasting, _) = free.split(|factor| {
                    sources(&state, factor).keys().any(|&source| is_lasting(source))
                });
                for (factor, _) in free.powers() {
                    let is_multiplied = lasting.degree() > 1 && lasting.exponent(factor) > 0;
                    factors.push_all(is_multiplied.then_some((factor, location)));
                    add_sources(&mut target_sources, &sources(&state, factor), is_multiplied);
                }
            }
            state.insert(target, target_sources.into());
        }
        for next in action.successors() {
            let joined = arrivals
                .get(&next)
                .map_or_else(|| state.clone(), |earlier| joined(&state, earlier));
            arrivals.insert(next, joined);
        }
    }
    Ok((arrivals.remove(&loop_nodes.head).unwrap_or_default(), factors))
}

/// The sources of `variable`. A variable that was not assigned is its only source.
fn sources(state: &Dependencies, variable: Symbol) -> Rc<SourceVariables> {
    state.get(&variable).cloned().unwrap_or_else(|| Rc::new([(variable, false)].into()))
}

fn add_sources(known: &mut SourceVariables, more: &SourceVariables, is_multiplied: bool) {
    for (&source, &is_product) in more {
        *known.entry(source).or_default() |= is_product || is_multiplied;
    }
}

/// The dependencies where two paths meet.
fn joined(left: &Dependencies, right: &Dependencies) -> Dependencies {
    let join = |&variable: &Symbol| {
        let (mut merged, from_right) = (sources(left, variable), sources(right, variable));
        if merged != from_right {
            add_sources(Rc::make_mut(&mut merged), &from_right, false);
        }
        (variable, merged)
    };
    left.keys().chain(right.keys()).map(join).collect()
}

/// The strongly connected groups of variables, each after the groups that it depends on.
fn groups(state: &Dependencies, relevant: &[Symbol]) -> Vec<Vec<Symbol>> {
    let indices = |&variable: &Symbol| {
        sources(state, variable)
            .keys()
            .filter_map(|source| relevant.binary_search(source).ok())
            .collect_vec()
    };
    let groups = components(&relevant.iter().map(indices).collect_vec());
    groups
        .iter()
        .rev()
        .map(|group| group.iter().map(|&index| relevant[index]).collect_vec())
        .collect_vec()
}

/// The variables that depend on a cycle, and so may never forget the start.
fn lasting(state: &Dependencies, relevant: &[Symbol]) -> SortedSet<Symbol> {
    let mut lasting = SortedSet::new();
    for group in groups(state, relevant) {
        if sources(state, group[0])
            .keys()
            .any(|source| group.contains(source) || lasting.contains(source))
        {
            lasting.extend(group);
        }
    }
    lasting
}

/// The variables of each cycle with a product, and the other factors of its products.
fn nonlinear_variables(state: &Dependencies, relevant: &[Symbol]) -> SortedSet<Symbol> {
    let mut nonlinear_variables = SortedSet::new();
    for group in groups(state, relevant) {
        let mut multiplied = Vec::new();
        for &variable in &group {
            for (&source, &is_product) in sources(state, variable).iter() {
                if is_product {
                    multiplied.push(source);
                }
            }
        }
        if multiplied.iter().any(|source| group.contains(source)) {
            nonlinear_variables.extend(group.into_iter().chain(multiplied));
        }
    }
    nonlinear_variables
}
