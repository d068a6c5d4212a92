//! Executes one step symbolically: lists all paths from one step to the next, with a symbol for
//! each continuous draw on them. Each path records its probability, its tests and the values where
//! it stops. `network` turns these paths into the edges on which the bounds are computed.

use prob_loop_model::algebra::{Meter, Polynomial, Rational, Symbol};
use prob_loop_model::answers::{Attempt, Stop, unmet};
use prob_loop_model::checked::laws::masses;
use prob_loop_model::checked::{Action, Distribution, Law, Location, Program, Relation, Value};
use prob_loop_model::collections::{PushAll, SortedMap, SortedSet};

/// The symbol of the only real number in the state. The draws of a path have the next symbols.
pub const LINE: Symbol = 0;
const MAX_PATHS: usize = 256;
const MAX_VALUES: usize = 64;

pub type NumericPolynomial = Polynomial<Rational>;
pub type SymbolicValues = SortedMap<Symbol, NumericPolynomial>;

#[derive(Clone)]
pub struct StepPath {
    /// The probability of the path's discrete choices.
    pub chance: Rational,
    /// The polynomials that must be above 0. Each has a density, so it is almost surely not 0.
    pub positive: Vec<NumericPolynomial>,
    pub draws: Vec<Distribution>,
    /// Where the path stops: just after a step, at the end, or at a failure.
    pub location: Location,
    /// The variables that matter there.
    pub values: SymbolicValues,
}

pub struct StepExecutor<'a> {
    pub program: &'a Program,
    relevant: Vec<SortedSet<Symbol>>,
    pub meter: &'a Meter,
}

impl<'a> StepExecutor<'a> {
    pub fn new(program: &'a Program, at_end: &SortedSet<Symbol>, meter: &'a Meter) -> Self {
        Self { program, relevant: program.relevant(at_end), meter }
    }

    /// The paths from `location`, each with whether it stops after a step.
    pub fn paths_from(
        &self,
        location: Location,
        values: SymbolicValues,
    ) -> Attempt<Vec<(StepPath, bool)>> {
        let first = StepPath {
            chance: Rational::ONE,
            positive: Vec::new(),
            draws: Vec::new(),
            location,
            values,
        };
        let (mut pending, mut done) = (vec![first], Vec::new());
        while let Some(mut path) = pending.pop() {
            self.meter.charge(1 + path.values.len() as u64)?;
            match self.program.action(path.location) {
                Action::End | Action::Fail { .. } => done.push((path, false)),
                Action::Fill { .. } | Action::Store { .. } => {
                    unreachable!("`answer` refuses extended operations")
                }
                Action::Step { next } => {
                    path.values
                        .entry(self.program.steps())
                        .and_modify(|steps| *steps = &*steps + NumericPolynomial::one());
                    path.location = *next;
                    path.values.retain(|variable, _| self.relevant[*next].contains(variable));
                    done.push((path, true));
                }
                Action::Set { target, value, next } if self.relevant[*next].contains(target) => {
                    pending.extend(self.set(
                        StepPath { location: *next, ..path },
                        *target,
                        value,
                    )?);
                }
                Action::Set { next, .. } => pending.push(StepPath { location: *next, ..path }),
                Action::Branch { condition, then, otherwise } => {
                    let form = self.form(&condition.polynomial, &path.values)?;
                    let sure =
                        form.as_constant().map(|number| condition.relation.holds(number.sign()));
                    match sure.or((condition.relation == Relation::NonZero).then_some(true)) {
                        Some(holds) => pending.push(StepPath {
                            location: if holds { *then } else { *otherwise },
                            ..path
                        }),
                        None => {
                            for (location, form) in [(*otherwise, -&form), (*then, form)] {
                                let positive = [&path.positive[..], &[form]].concat();
                                pending.push(StepPath { location, positive, ..path.clone() });
                            }
                        }
                    }
                }
                Action::Choose { arms, total } => {
                    let total = self.number(total, &path.values)?;
                    for arm in arms {
                        let chance =
                            &path.chance * self.number(&arm.weight, &path.values)? / &total;
                        pending.push_all(chance.is_positive().then(|| StepPath {
                            chance,
                            location: arm.next,
                            ..path.clone()
                        }));
                    }
                }
            }
            if pending.len() + done.len() > MAX_PATHS {
                return unmet(format!("one step can go more than {MAX_PATHS} ways"));
            }
        }
        Ok(done)
    }

    pub fn form(
        &self,
        polynomial: &Polynomial,
        values: &SymbolicValues,
    ) -> Attempt<NumericPolynomial> {
        let Some(numeric) = polynomial.to_rational() else {
            return unmet("a parameter has no value");
        };
        let zero = NumericPolynomial::zero();
        Ok(numeric.substitute(|variable| values.get(&variable).or(Some(&zero)), self.meter)?)
    }

    fn number(&self, polynomial: &Polynomial, values: &SymbolicValues) -> Attempt<Rational> {
        let reason = "a probability, a count or a rounded value depends on a continuous draw";
        self.form(polynomial, values)?.as_constant().ok_or_else(|| Stop::Unmet(reason.to_owned()))
    }

    fn set(&self, mut path: StepPath, target: Symbol, value: &Value) -> Attempt<Vec<StepPath>> {
        let form = match value {
            Value::Exact(polynomial) => self.form(polynomial, &path.values)?,
            Value::Floor(polynomial) => {
                NumericPolynomial::constant(self.number(polynomial, &path.values)?.floor())
            }
            Value::Draw(Law::Fixed(law)) if law.is_continuous() => {
                path.draws.push(law.clone());
                NumericPolynomial::symbol(LINE + path.draws.len())
            }
            Value::Draw(
                law @ (Law::Fixed(_)
                | Law::Binomial { .. }
                | Law::Geometric { .. }
                | Law::Between { .. }
                | Law::Poisson { .. }),
            ) => return self.each_value(&path, target, law),
            Value::Entry { .. } | Value::Reduce { .. } | Value::Apply(_) => {
                unreachable!("`answer` refuses extended operations")
            }
        };
        path.values.insert(target, form);
        Ok(vec![path])
    }

    fn each_value(&self, path: &StepPath, target: Symbol, law: &Law) -> Attempt<Vec<StepPath>> {
        let number = |polynomial: &Polynomial| self.number(polynomial, &path.values);
        let (least, law) = match law {
            Law::Fixed(law) => (Rational::ZERO, Some(law.clone())),
            Law::Between { low, high } => {
                let count = number(high)? - number(low)? + Rational::ONE;
                (number(low)?, Some(Distribution::DiscreteUniform { count: count.into() }))
            }
            Law::Binomial { trials, p } => {
                let (trials, p) = (number(trials)?, number(&p.above)? / number(&p.below)?);
                if trials.is_positive() && !p.is_integer() {
                    let law = Distribution::Binomial { trials: trials.into(), p: p.into() };
                    (Rational::ZERO, Some(law))
                } else {
                    // Nothing is left to chance, so the draw has one value.
                    (trials * p, Some(Distribution::DiscreteUniform { count: 1.into() }))
                }
            }
            Law::Geometric { .. } | Law::Poisson { .. } => (Rational::ZERO, None),
        };
        let too_many = || {
            Stop::Unmet(format!(
                "a discrete draw beside them may have more than {MAX_VALUES} values"
            ))
        };
        let listed = masses(&law.ok_or_else(too_many)?, MAX_VALUES, self.meter)?;
        let mut paths = Vec::new();
        for (value, mass) in listed.ok_or_else(too_many)? {
            let (Some(value), Some(mass)) = (value.as_rational(), mass.as_rational()) else {
                return unmet("a parameter has no value");
            };
            let mut next = StepPath { chance: &path.chance * mass, ..path.clone() };
            next.values.insert(target, NumericPolynomial::constant(&least + value));
            paths.push(next);
        }
        Ok(paths)
    }
}
