//! Proves almost sure termination (AST) where start values are drawn from a density. This is a case
//! of rule R15 in `docs/internals/rules.md`.
//!
//! The loop is AST if it is so from almost every start. The drawn values therefore become
//! parameters, that is, symbolic constants, on one side of 0 at a time.

use std::sync::Arc;

use crate::conditions::logarithms::is_only_multiplied;
use crate::conditions::{Context, LoopOrigin};
use crate::step::{LoopSystem, certain_assignment};
use prob_loop_model::algebra::{
    Interval, Metered, ParameterKind, Polynomial, Rational, Scalar, Symbol,
};
use prob_loop_model::answers::{Attempt, Claim, Proof, Rule, unmet};
use prob_loop_model::checked::{Assignment, Distribution};
use prob_loop_model::collections::{Consume, PushAll};

const MAX_VALUES: usize = 2;

/// `prove_ast` tries the rules that can show AST.
pub fn prove(context: &Context, prove_ast: &dyn Fn(&Context) -> Attempt<Proof>) -> Attempt<Proof> {
    let starts = context.system.start.iter().filter(|start| can_become_parameter(context, start));
    let variables: Vec<Symbol> = starts.map(|start| start.target).take(MAX_VALUES).collect_vec();
    if variables.is_empty() {
        return unmet("no start value with a density is kept or only multiplied");
    }
    let mut cases = vec![(context.system.clone(), Vec::new())];
    for variable in variables {
        let range = context.invariant()?.start.get(variable);
        let mut sides = Vec::new();
        sides.push_all((!range.is_non_positive()).then(|| range.meet(&Interval::POSITIVE)));
        sides.push_all((!range.is_non_negative()).then(|| range.meet(&-&Interval::POSITIVE)));
        for (system, labels) in std::mem::take(&mut cases) {
            for side in &sides {
                let (system, label) = with_parameter(context, &system, variable, side)?;
                cases.push((system, [labels.as_slice(), &[label]].concat()));
            }
        }
    }
    let mut proof = Proof::new(Rule::StartCases, Claim::Ast)
        .hence("the loop ends almost surely from almost every start:");
    for (system, labels) in cases {
        let case = context.derive(system.simplified(context.meter)?, LoopOrigin::Derived);
        proof.lemmas.push(
            context.with_search_budget(|| prove_ast(&case))?.preface("case", labels.join(", ")),
        );
    }
    Ok(proof)
}

/// Whether the value has a density, shares no draw, and is then kept or only multiplied.
fn can_become_parameter(context: &Context, start: &Assignment) -> bool {
    let [only] = &*start.branches else { return false };
    let is_continuous =
        |symbol| context.system.law(symbol).is_some_and(Distribution::is_continuous);
    let is_private = |draw| context.system.is_private_to(start.target, draw);
    let leading = only.value.terms().last().filter(|(monomial, _)| !monomial.is_one());
    only.value.symbols().into_iter().all(|draw| is_continuous(draw) && is_private(draw))
        && leading.is_some_and(|(_, scale)| context.domain().range(scale).excludes_zero())
        && is_only_multiplied(context, start.target)
}

/// `system` with `variable` starting at a new parameter strictly inside `range`, and a description
/// of that case.
fn with_parameter(
    context: &Context,
    system: &LoopSystem,
    variable: Symbol,
    range: &Interval,
) -> Metered<(LoopSystem, String)> {
    context.meter.charge(system.weight())?;
    let mut system = system.clone();
    let index = system.domain.declare(ParameterKind::Real);
    let name = format!("{}(0)", system.names.symbol(variable));
    Arc::make_mut(&mut system.names).parameters.resize(index + 1, name.clone());
    let value = Scalar::parameter(index);
    let above = range.low().map(|low| &value - Scalar::from(low));
    let below = range.high().map(|high| Scalar::from(high) - &value);
    for margin in above.iter().chain(&below) {
        system.domain.assume_positive(margin);
    }
    for start in system.start.iter_mut().filter(|start| start.target == variable) {
        *start = certain_assignment(variable, Polynomial::constant(value.clone()));
    }
    let end =
        |end: Option<Rational>, none: &str| end.map_or(none.to_owned(), |end| end.to_string());
    Ok((system, format!("{name} in ({}, {})", end(range.low(), "-inf"), end(range.high(), "inf"))))
}
