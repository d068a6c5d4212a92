//! Symbolic execution of one *move*: an instruction in a certificate that tells the checker how to
//! go on along a path, such as "this condition holds" or "split into these cases". With moves the
//! checker needs no search. A cell's *plan* lists the moves of all paths to the next cells, and a
//! *route* lists those of some paths that have a positive probability.
//!
//! This file gives the proof obligations of a move, the factors of its probability, and the states
//! that follow it.
//!
//! A *cell* is a location with an invariant, and a *proof obligation* is a set of inequalities that
//! the certificate must show to contradict each other.

use super::draws::support;
use super::format::{Atom, Inequality, Move, Number, Poly};
use super::functions::Application;
use super::refusal::{Checked, ensure, refuse};
use super::symbolic_state::SymbolicState;
use super::symbols::{Meaning, SymbolTable};
use prob_loop_model::algebra::{Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Distribution, Function, Law, Location, Relation, Value};

impl SymbolicState {
    /// The proof obligations of `step`: sets of facts that must each be impossible here.
    pub fn obligations(&self, step: &Move, symbols: &SymbolTable) -> Checked<Vec<Vec<Inequality>>> {
        let negations =
            |goals: Vec<Inequality>| goals.iter().map(|goal| vec![goal.negated()]).collect();
        Ok(match (symbols.program.action(self.at), step) {
            (_, Move::Absurd) => vec![Vec::new()],
            (Action::Branch { condition, .. }, Move::Then | Move::Otherwise) => {
                let value = self.evaluate(&condition.polynomial, symbols)?;
                let strict = condition.relation == Relation::Positive;
                match (condition.relation == Relation::NonZero, *step == Move::Then) {
                    (true, true) if is_almost_never_zero(&value, symbols) => Vec::new(),
                    (true, true) => vec![Inequality::zero(value).to_vec()],
                    (true, false) => negations(Inequality::zero(value).to_vec()),
                    (false, true) => negations(vec![Inequality { value, strict }]),
                    (false, false) => vec![vec![Inequality { value, strict }]],
                }
            }
            (Action::Set { value: Value::Draw(Law::Poisson { .. }), .. }, _) => Vec::new(),
            (Action::Set { value: Value::Draw(law), .. }, Move::Parts(cuts)) => {
                let ends = self.stretches(&self.law(law, symbols)?.0, cuts, symbols)?;
                let widths = ends.windows(2).map(|pair| &pair[1] - &pair[0]);
                negations(widths.map(Inequality::non_negative).collect())
            }
            (Action::Set { value: Value::Draw(law), .. }, Move::Exactly(value)) => negations(
                support(&self.law(law, symbols)?.0, &self.value(value, symbols)?, symbols)?,
            ),
            (Action::Set { value: Value::Draw(law), .. }, Move::Within(low, high)) => {
                let law = self.law(law, symbols)?.0;
                let inside =
                    |Number(end): &Number| support(&law, &Poly::constant(end.clone()), symbols);
                let ends = inside(low)?.into_iter().chain(inside(high)?);
                negations(ends.map(|fact| Inequality::non_negative(fact.value)).collect())
            }
            // `execute` refuses every pair that it does not know.
            _ => Vec::new(),
        })
    }

    /// Values such that, if each is above 0 or clear of 0, then so is the probability of `step`.
    pub fn probability_factors(&self, step: &Move, symbols: &SymbolTable) -> Checked<Vec<Poly>> {
        let share = |count: Poly| symbols.atom(Atom::Reciprocal(count));
        Ok(match (symbols.program.action(self.at), step) {
            (Action::Choose { arms, total }, &Move::Pick(index)) if index < arms.len() => {
                vec![self.ratio(&arms[index].weight, total, symbols)?]
            }
            (
                Action::Set { value: Value::Draw(Law::Poisson { mean }), .. },
                Move::Exactly(count),
            ) => {
                let mean = self.evaluate(mean, symbols)?;
                let mut factors = vec![share(&mean + Poly::one())?];
                factors.extend((!count.is_zero()).then_some(mean));
                factors
            }
            (Action::Set { value: Value::Draw(law), .. }, Move::Exactly(value)) => {
                let (p, tries) = match self.law(law, symbols)?.0 {
                    Distribution::DiscreteUniform { count } => {
                        return Ok(vec![share(symbols.scalar(&count)?)?]);
                    }
                    Distribution::Binomial { trials, p } => (p, symbols.scalar(&trials)?),
                    Distribution::Geometric { p } => (p, self.value(value, symbols)?),
                    _ => return Ok(Vec::new()),
                };
                let p = symbols.scalar(&p)?;
                vec![Poly::one() - &p, p, share(tries + Poly::one())?]
            }
            _ => Vec::new(),
        })
    }

    /// The paths that go on after `step`, whose [`obligations`](Self::obligations) are discharged.
    pub fn advance(self, step: &Move, symbols: &SymbolTable) -> Checked<Vec<Self>> {
        let mut paths = Vec::new();
        for path in self.execute(step, symbols)? {
            paths.push(path.with_local_assumptions(symbols)?);
        }
        Ok(paths)
    }

    fn execute(mut self, step: &Move, symbols: &SymbolTable) -> Checked<Vec<Self>> {
        match (symbols.program.action(self.at), step) {
            (_, Move::Absurd) => return Ok(Vec::new()),
            (_, Move::Split(fact)) => {
                let (fact, mut opposite) = (self.fact(fact, symbols)?, self.copy(symbols)?);
                opposite.facts.push(fact.negated());
                self.facts.push(fact);
                return Ok(vec![self, opposite]);
            }
            (_, &Move::Residues(variable, modulus)) => {
                let old = self.value(&Poly::symbol(variable), symbols)?;
                let is_whole = symbols.is_variable(variable) && symbols.is_whole(&old);
                ensure(is_whole && modulus > 0, "remainders are taken of a whole variable")?;
                let multiple = symbols.fresh(Meaning::State, true).scaled(&modulus.into());
                let mut cases = Vec::new();
                for rest in 0..modulus {
                    let (mut case, new) = (self.copy(symbols)?, &multiple + Poly::constant(rest));
                    case.facts.extend(Inequality::zero(&new - &old));
                    case.values.insert(variable, new);
                    cases.push(case);
                }
                return Ok(cases);
            }
            (&Action::Step { next }, Move::Next) => {
                let steps = symbols.program.steps();
                let count = self.evaluate(&Polynomial::symbol(steps), symbols)? + Poly::one();
                self.set(steps, count, next, symbols);
            }
            (Action::Set { target, value: Value::Exact(value), next }, Move::Next) => {
                self.set(*target, self.evaluate(value, symbols)?, *next, symbols);
            }
            (Action::Set { target, value: Value::Floor(value), next }, Move::Next) => {
                let floor = symbols.atom(Atom::Floor(self.evaluate(value, symbols)?))?;
                self.set(*target, floor, *next, symbols);
            }
            (Action::Set { target, value: Value::Apply(function), next }, Move::Next) => {
                self.set(*target, self.function(function, symbols)?, *next, symbols);
            }
            (
                &Action::Set {
                    target,
                    value: Value::Entry { array, .. } | Value::Reduce { array, .. },
                    next,
                },
                Move::Next,
            ) => {
                let is_whole = symbols.program.has_whole_entries(array);
                self.set(target, symbols.fresh(Meaning::Unknown, is_whole), next, symbols);
            }
            (&(Action::Fill { next, .. } | Action::Store { next, .. }), Move::Next) => {
                self.at = next
            }
            (Action::Set { target, value: Value::Draw(Law::Poisson { mean }), next }, _) => {
                let count = self.poisson_draw(mean, step, symbols)?;
                self.facts.push(Inequality::non_negative(count.clone()));
                self.set(*target, count, *next, symbols);
            }
            (Action::Set { target, value: Value::Draw(law), next }, _) => {
                let (law, offset) = self.law(law, symbols)?;
                let paths = self.draws(law, step, symbols)?.into_iter().map(|(mut path, value)| {
                    path.set(*target, value + &offset, *next, symbols);
                    path
                });
                return Ok(paths.collect());
            }
            (&Action::Branch { then, .. }, Move::Then) => self.at = then,
            (&Action::Branch { otherwise, .. }, Move::Otherwise) => self.at = otherwise,
            (Action::Choose { arms, .. }, &Move::Pick(index)) if index < arms.len() => {
                self.at = arms[index].next;
            }
            (Action::Choose { arms, total }, Move::Next) => {
                let mut paths = Vec::new();
                for arm in arms {
                    let share = self.ratio(&arm.weight, total, symbols)?;
                    let mut path = self.weighted(&share, symbols)?;
                    path.assume_positive(self.evaluate(&arm.weight, symbols)?, symbols);
                    paths.push(Self { at: arm.next, ..path });
                }
                return Ok(paths);
            }
            (Action::Fail { .. }, _) => return refuse("runs do not fail"),
            _ => return refuse("each move fits its action"),
        }
        Ok(vec![self])
    }

    /// The value here of a function from the program.
    fn function(&self, function: &Function, symbols: &SymbolTable) -> Checked<Poly> {
        match function {
            Function::Quotient(ratio) => self.ratio(&ratio.above, &ratio.below, symbols),
            Function::FloorQuotient(ratio) => {
                symbols.atom(Atom::Floor(self.ratio(&ratio.above, &ratio.below, symbols)?))
            }
            Function::Power { base, exponent } => {
                let (base, exponent) =
                    (self.evaluate(base, symbols)?, self.evaluate(exponent, symbols)?);
                match base.as_constant().filter(Rational::is_positive) {
                    Some(base) => symbols.atom(Atom::Power(Number(base), exponent)),
                    None => symbols.applied(Application::Power(base, exponent)),
                }
            }
            Function::Elementary(function, argument) => {
                let argument = self.evaluate(argument, symbols)?;
                symbols.applied(Application::Elementary(*function, argument))
            }
        }
    }

    fn set(&mut self, target: Symbol, value: Poly, next: Location, symbols: &SymbolTable) {
        self.values.insert(symbols.variable(target), value);
        self.at = next;
    }
}

/// Whether some power of a draw with a density has a number other than 0 as its coefficient.
///
/// Any other function of the draw might cancel it, as in `z - sqrt(z^2)`. A floor cannot, since it
/// has only countably many values.
fn is_almost_never_zero(value: &Poly, symbols: &SymbolTable) -> bool {
    let may_cancel = |symbol| match symbols.entry(symbol).meaning {
        Meaning::Draw(..) | Meaning::Poisson(_) | Meaning::Atom(Atom::Floor(_)) => false,
        _ => symbols.is_random(&Poly::symbol(symbol)),
    };
    if value.symbols().into_iter().any(may_cancel) {
        return false;
    }
    value.symbols().into_iter().any(|symbol| {
        matches!(&symbols.entry(symbol).meaning, Meaning::Draw(law, _) if law.is_continuous())
            && (value.coefficients_in(symbol).iter().skip(1)).any(|coefficient| {
                coefficient.as_constant().is_some_and(|number| !number.is_zero())
            })
    })
}
