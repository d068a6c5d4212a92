//! All ways from one step to the next, with symbols for the continuous draws on them.

use std::collections::{BTreeMap, BTreeSet};

use crate::algebra::{Meter, Polynomial, Rational, Symbol};
use crate::analysis::answers::{Attempt, Stop, unmet};
use crate::model::laws::masses;
use crate::model::{Action, Distribution, Law, Location, Program, Relation, Value};

/// The symbol of the one real number in the state. The draws of a way have the next ones.
pub const LINE: Symbol = 0;
const MAX_WAYS: usize = 256;
const MAX_VALUES: usize = 64;

pub type Form = Polynomial<Rational>;
pub type Values = BTreeMap<Symbol, Form>;

#[derive(Clone)]
pub struct Way {
    /// The probability of its discrete choices.
    pub chance: Rational,
    /// What must be above 0. Each has a density, so it is almost surely not 0.
    pub positive: Vec<Form>,
    pub draws: Vec<Distribution>,
    /// Where it stops: just after a step, at the end, or at a failure.
    pub location: Location,
    /// The variables that matter there.
    pub values: Values,
}

pub struct Rounds<'a> {
    pub program: &'a Program,
    relevant: Vec<BTreeSet<Symbol>>,
    pub meter: &'a Meter,
}

impl<'a> Rounds<'a> {
    pub fn new(program: &'a Program, at_end: &BTreeSet<Symbol>, meter: &'a Meter) -> Self {
        Self { program, relevant: program.relevant(at_end), meter }
    }

    /// The ways from `location`, each with whether it stops after a step.
    pub fn from(&self, location: Location, values: Values) -> Attempt<Vec<(Way, bool)>> {
        let first = Way {
            chance: Rational::ONE,
            positive: Vec::new(),
            draws: Vec::new(),
            location,
            values,
        };
        let (mut pending, mut done) = (vec![first], Vec::new());
        while let Some(mut way) = pending.pop() {
            self.meter.charge(1 + way.values.len() as u64)?;
            match self.program.action(way.location) {
                Action::End | Action::Fail { .. } => done.push((way, false)),
                Action::Step { next } => {
                    way.values
                        .entry(self.program.steps())
                        .and_modify(|steps| *steps = &*steps + Form::one());
                    way.location = *next;
                    way.values.retain(|own, _| self.relevant[*next].contains(own));
                    done.push((way, true));
                }
                Action::Set { target, value, next } if self.relevant[*next].contains(target) => {
                    pending.extend(self.set(Way { location: *next, ..way }, *target, value)?);
                }
                Action::Set { next, .. } => pending.push(Way { location: *next, ..way }),
                Action::Branch { condition, then, otherwise } => {
                    let form = self.form(&condition.polynomial, &way.values)?;
                    let sure = form.as_constant().map(|own| condition.relation.holds(own.sign()));
                    match sure.or((condition.relation == Relation::NonZero).then_some(true)) {
                        Some(holds) => pending
                            .push(Way { location: if holds { *then } else { *otherwise }, ..way }),
                        None => {
                            for (location, form) in [(*otherwise, -&form), (*then, form)] {
                                let positive = [&way.positive[..], &[form]].concat();
                                pending.push(Way { location, positive, ..way.clone() });
                            }
                        }
                    }
                }
                Action::Choose { arms, total } => {
                    let total = self.number(total, &way.values)?;
                    for arm in arms {
                        let chance = &way.chance * self.number(&arm.weight, &way.values)? / &total;
                        pending.extend(chance.is_positive().then(|| Way {
                            chance,
                            location: arm.next,
                            ..way.clone()
                        }));
                    }
                }
            }
            if pending.len() + done.len() > MAX_WAYS {
                return unmet(format!("one step can go more than {MAX_WAYS} ways"));
            }
        }
        Ok(done)
    }

    pub fn form(&self, polynomial: &Polynomial, values: &Values) -> Attempt<Form> {
        let Some(numeric) = polynomial.to_rational() else {
            return unmet("a parameter has no value");
        };
        let zero = Form::zero();
        Ok(numeric.substitute(|own| values.get(&own).or(Some(&zero)), self.meter)?)
    }

    fn number(&self, polynomial: &Polynomial, values: &Values) -> Attempt<Rational> {
        let reason = "a probability, a count or a rounded value depends on a continuous draw";
        self.form(polynomial, values)?.as_constant().ok_or_else(|| Stop::Unmet(reason.to_owned()))
    }

    fn set(&self, mut way: Way, target: Symbol, value: &Value) -> Attempt<Vec<Way>> {
        let form = match value {
            Value::Exact(own) => self.form(own, &way.values)?,
            Value::Floor(own) => Form::constant(self.number(own, &way.values)?.floor()),
            Value::Draw(Law::Fixed(law)) if law.is_continuous() => {
                way.draws.push(law.clone());
                Form::symbol(LINE + way.draws.len())
            }
            Value::Draw(law) => return self.each_value(&way, target, law),
        };
        way.values.insert(target, form);
        Ok(vec![way])
    }

    fn each_value(&self, way: &Way, target: Symbol, law: &Law) -> Attempt<Vec<Way>> {
        let number = |own: &Polynomial| self.number(own, &way.values);
        let (least, law) = match law {
            Law::Fixed(law) => (Rational::ZERO, Some(law.clone())),
            Law::Between { low, high } => {
                let count = number(high)? - number(low)? + Rational::ONE;
                (number(low)?, Some(Distribution::DiscreteUniform { count: count.into() }))
            }
            Law::Binomial { trials, p } => {
                let (trials, p) = (number(trials)?, number(&p.above)? / number(&p.below)?);
                let is_proper = trials.is_positive() && !p.is_integer();
                (
                    Rational::ZERO,
                    is_proper
                        .then(|| Distribution::Binomial { trials: trials.into(), p: p.into() }),
                )
            }
            Law::Geometric { .. } => (Rational::ZERO, None),
        };
        let listed = law.map(|law| masses(&law, MAX_VALUES, self.meter)).transpose()?.flatten();
        let ways = listed.and_then(|listed| {
            let each = listed.into_iter().map(|(value, mass)| {
                let mut next = Way { chance: &way.chance * mass.as_rational()?, ..way.clone() };
                next.values.insert(target, Form::constant(&least + value.as_rational()?));
                Some(next)
            });
            each.collect()
        });
        ways.ok_or_else(|| {
            Stop::Unmet(format!(
                "beside continuous draws, a discrete one may have {MAX_VALUES} values"
            ))
        })
    }
}
