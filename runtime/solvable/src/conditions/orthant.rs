//! Finds an *orthant* in which a nonlinear comparison in the guard holds: each variable stays on
//! one side of its start. The "no" rules can then follow those linear inequalities in place of the
//! comparison.
//!
//! A *"no" rule* disproves that the loop ends almost surely, or in finite mean time.

use super::context::Context;
use super::starts::start_values;
use prob_loop_model::algebra::{Metered, Polynomial, Scalar, Substitution, Symbol};
use prob_loop_model::checked::{Condition, Relation};

const MAX_VARIABLES: usize = 3;
const MAX_DEGREE: u64 = 12;

/// An inequality for each variable that changes, under which `part` is at least its start value.
pub fn orthant(context: &Context, part: &Condition) -> Metered<Option<Vec<Condition>>> {
    let mut moving = part.polynomial.symbols();
    moving.retain(|variable| !context.system.is_frozen(*variable));
    if !(2..=MAX_DEGREE).contains(&part.polynomial.degree())
        || !(1..=MAX_VARIABLES).contains(&moving.len())
    {
        return Ok(None);
    }
    let mut starts: Vec<(Symbol, Polynomial)> = Vec::new();
    for &variable in &moving {
        match start_values(context, &Polynomial::symbol(variable))?.as_deref() {
            Some([start]) if start.as_constant().is_some() => {
                starts.push((variable, start.clone()))
            }
            _ => return Ok(None),
        }
    }
    'sides: for sides in 0..1 << starts.len() {
        let (mut outwards, mut inequalities) = (Substitution::default(), Vec::new());
        for (index, (variable, start)) in starts.iter().enumerate() {
            let sign = Scalar::from(if sides >> index & 1 == 0 { 1 } else { -1 });
            let value = Polynomial::symbol(*variable);
            outwards.insert(*variable, value.scaled(&sign) + start);
            let polynomial = (value - start).scaled(&sign);
            inequalities.push(Condition { polynomial, relation: Relation::NonNegative });
        }
        let shifted = part.polynomial.substitute(|symbol| outwards.get(&symbol), context.meter)?;
        let at_start = &context.invariant()?.start;
        for (distance, factor) in shifted.collect_by(&|symbol| moving.contains(&symbol)) {
            if !distance.is_one()
                && !at_start.range(&factor, context.domain(), context.meter)?.is_non_negative()
            {
                continue 'sides;
            }
        }
        return Ok(Some(inequalities));
    }
    Ok(None)
}
