//! Finds the linear combinations of variables, called *forms*, whose values fix the future of a
//! run. States that agree on all forms can be merged, which keeps the chain small.
//!
//! In a race whose guard reads `hare - tortoise`, states with the same lead have the same future.

use super::slice::ListingPlan;
use prob_loop_model::algebra::{Meter, Metered, Monomial, Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Value};
use prob_loop_model::collections::PushAll;

type Form = Polynomial<Rational>;

/// For each location that is not skipped, forms whose values fix all that is still to come.
pub fn forms(plan: &ListingPlan, meter: &Meter) -> Metered<Vec<Vec<Form>>> {
    let mut bases: Vec<Vec<Form>> = vec![Vec::new(); plan.needs.len()];
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for location in
            (0..bases.len()).rev().filter(|&location| plan.next_relevant[location] == location)
        {
            if bases[location].len() < plan.needs[location].listed().count() {
                for form in needed(plan, location, &bases, meter)? {
                    has_changed |= extend(&mut bases[location], form, meter)?;
                }
            }
        }
    }
    Ok(bases)
}

fn needed(
    plan: &ListingPlan,
    location: usize,
    bases: &[Vec<Form>],
    meter: &Meter,
) -> Metered<Vec<Form>> {
    let (action, needs) = (&plan.graph.actions[location], &plan.needs[location]);
    let is_listed =
        |variable: &Symbol| needs.variables.contains_key(variable) && !needs.is_counter(*variable);
    let (mut forms, mut singles) = (Vec::new(), Vec::new());
    let mut polynomials = if plan.matters[location] { action.polynomials() } else { Vec::new() };
    if *action == Action::End {
        singles.push_all(plan.value.symbols());
    }
    if plan.matters[location] {
        singles.push_all(plan.graph.other_reads(location));
    }
    for next in plan.successors(location) {
        let after = &plan.needs[next];
        meter.charge(1 + after.variables.len() as u64)?;
        singles.extend(after.variables.keys().filter(|&&variable| after.is_counter(variable)));
        let (target, exact) = match action {
            Action::Set { target, value: Value::Exact(value), .. } => (target, Some(value)),
            Action::Set {
                target,
                value:
                    Value::Floor(_)
                    | Value::Draw(_)
                    | Value::Entry { .. }
                    | Value::Reduce { .. }
                    | Value::Apply(_),
                ..
            } => (target, None),
            Action::Fill { array, .. } => (&plan.graph.symbol_of(*array), None),
            Action::Step { .. }
            | Action::Branch { .. }
            | Action::Choose { .. }
            | Action::Store { .. }
            | Action::Fail { .. }
            | Action::End => {
                forms.extend_from_slice(&bases[next]);
                continue;
            }
        };
        let mut linear = Form::zero();
        if after.is_counter(*target) {
            singles.push_all(action.reads());
        } else if let Some(value) = exact
            && plan.matters[location]
        {
            linear = linear_part(value, &mut singles);
            polynomials.clear();
        }
        for form in &bases[next] {
            forms.push(form.replace(*target, &linear, meter)?);
        }
        if after.is_counter(*target) {
            polynomials.clear();
        }
    }
    forms.push_all(polynomials.into_iter().map(|polynomial| linear_part(polynomial, &mut singles)));
    forms.push_all(singles.into_iter().filter(is_listed).map(Form::symbol));
    Ok(forms)
}

/// The linear terms with numbers as factors. The symbols of the other terms go to `others`.
fn linear_part(polynomial: &Polynomial, others: &mut Vec<Symbol>) -> Form {
    let mut form = Form::zero();
    for (monomial, coefficient) in polynomial.terms() {
        match coefficient.as_rational().filter(|_| monomial.degree() == 1) {
            Some(factor) => form = form + Form::term(monomial.clone(), factor.clone()),
            None => others.push_all(monomial.powers().map(|(symbol, _)| symbol)),
        }
    }
    form
}

/// Adds `form` to a basis whose leading symbols differ, unless it is in its span.
fn extend(basis: &mut Vec<Form>, mut form: Form, meter: &Meter) -> Metered<bool> {
    let leading = |form: &Form| -> Option<(Monomial, Rational)> { form.terms().last().cloned() };
    while let Some((symbol, factor)) = leading(&form) {
        meter.charge(basis.len() as u64 + form.weight())?;
        match basis.iter().find(|known| known.terms().last().is_some_and(|last| last.0 == symbol)) {
            Some(known) => form = form - known.scaled(&factor),
            None => {
                basis.push(form.scaled(&(Rational::ONE / factor)));
                return Ok(true);
            }
        }
    }
    Ok(false)
}
