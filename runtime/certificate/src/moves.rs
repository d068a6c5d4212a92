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

use super::format::{Atom, Inequality, Number, PathMove, Poly};
use super::functions::Application;
use super::refusal::{Checked, MOVE_FITS, ensure, refuse};
use super::symbolic_state::SymbolicState;
use super::symbols::{Meaning, SymbolTable};
use prob_loop_model::algebra::{Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Arm, Condition, Function, Location, Relation, Value};
use prob_loop_model::collections::PushAll;

impl SymbolicState {
    /// The proof obligations of `path_move`: sets of facts that must each be impossible here.
    ///
    /// A move that does not fit its action has none, since [`advance`](Self::advance) refuses it.
    pub fn obligations(
        &self,
        path_move: &PathMove,
        symbols: &SymbolTable,
    ) -> Checked<Vec<Vec<Inequality>>> {
        if matches!(path_move, PathMove::Absurd) {
            return Ok(vec![Vec::new()]);
        }
        match symbols.program.action(self.at) {
            Action::Branch { condition, .. } => {
                self.branch_obligations(condition, path_move, symbols)
            }
            Action::Set { value: Value::Draw(law), .. } => {
                Ok(negations(&self.draw_premises(law, path_move, symbols)?))
            }
            Action::Set {
                value:
                    Value::Exact(_)
                    | Value::Floor(_)
                    | Value::Entry { .. }
                    | Value::Reduce { .. }
                    | Value::Apply(_),
                ..
            }
            | Action::Fill { .. }
            | Action::Store { .. }
            | Action::Step { .. }
            | Action::Choose { .. }
            | Action::Fail { .. }
            | Action::End => Ok(Vec::new()),
        }
    }

    fn branch_obligations(
        &self,
        condition: &Condition,
        path_move: &PathMove,
        symbols: &SymbolTable,
    ) -> Checked<Vec<Vec<Inequality>>> {
        let holds = match path_move {
            PathMove::Then => true,
            PathMove::Otherwise => false,
            _ => return Ok(Vec::new()),
        };
        let value = self.evaluate(&condition.polynomial, symbols)?;
        let fact = match condition.relation {
            Relation::Positive => Inequality::positive(value),
            Relation::NonNegative => Inequality::non_negative(value),
            Relation::NonZero if !holds => return Ok(negations(&Inequality::zero(value))),
            Relation::NonZero if is_almost_never_zero(&value, symbols) => return Ok(Vec::new()),
            Relation::NonZero => return Ok(vec![Inequality::zero(value).to_vec()]),
        };
        Ok(vec![vec![if holds { fact.negated() } else { fact }]])
    }

    /// Values such that, if each is above 0 or clear of 0, then so is the probability of `path_move`.
    pub fn probability_factors(
        &self,
        path_move: &PathMove,
        symbols: &SymbolTable,
    ) -> Checked<Vec<Poly>> {
        match symbols.program.action(self.at) {
            Action::Choose { arms, total } => match path_move {
                &PathMove::Pick(index) if index < arms.len() => {
                    Ok(vec![self.ratio(&arms[index].weight, total, symbols)?])
                }
                _ => Ok(Vec::new()),
            },
            Action::Set { value: Value::Draw(law), .. } => match path_move {
                PathMove::Exactly(value) => self.mass_factors(law, value, symbols),
                _ => Ok(Vec::new()),
            },
            Action::Set {
                value:
                    Value::Exact(_)
                    | Value::Floor(_)
                    | Value::Entry { .. }
                    | Value::Reduce { .. }
                    | Value::Apply(_),
                ..
            }
            | Action::Fill { .. }
            | Action::Store { .. }
            | Action::Step { .. }
            | Action::Branch { .. }
            | Action::Fail { .. }
            | Action::End => Ok(Vec::new()),
        }
    }

    /// The paths that go on after `path_move`, whose [`obligations`](Self::obligations) are discharged.
    pub fn advance(self, path_move: &PathMove, symbols: &SymbolTable) -> Checked<Vec<Self>> {
        let successors = match path_move {
            PathMove::Absurd => Vec::new(),
            PathMove::Split(fact) => self.split(fact, symbols)?,
            &PathMove::Residues(variable, modulus) => {
                self.by_residue(variable, modulus, symbols)?
            }
            _ => self.execute(path_move, symbols)?,
        };
        let mut paths = Vec::new();
        for path in successors {
            paths.push(path.with_local_assumptions(symbols)?);
        }
        Ok(paths)
    }

    /// The case in which `fact` holds, and the case in which it does not.
    fn split(mut self, fact: &Inequality, symbols: &SymbolTable) -> Checked<Vec<Self>> {
        let (fact, mut opposite) = (self.fact(fact, symbols)?, self.copy(symbols)?);
        opposite.facts.push(fact.negated());
        self.facts.push(fact);
        Ok(vec![self, opposite])
    }

    /// A case for each remainder of `variable`.
    fn by_residue(
        &self,
        variable: Symbol,
        modulus: u32,
        symbols: &SymbolTable,
    ) -> Checked<Vec<Self>> {
        let old = self.value(&Poly::symbol(variable), symbols)?;
        let is_whole = symbols.is_variable(variable) && symbols.is_whole(&old);
        ensure(is_whole && modulus > 0, "remainders are taken of a whole variable")?;
        let multiple = symbols.fresh(Meaning::State, true).scaled(&modulus.into());
        let mut cases = Vec::new();
        for rest in 0..modulus {
            let (mut case, new) = (self.copy(symbols)?, &multiple + Poly::constant(rest));
            case.facts.push_all(Inequality::zero(&new - &old));
            case.values.insert(variable, new);
            cases.push(case);
        }
        Ok(cases)
    }

    /// Does the action here in the way that `path_move` says.
    fn execute(mut self, path_move: &PathMove, symbols: &SymbolTable) -> Checked<Vec<Self>> {
        let is_next = matches!(path_move, PathMove::Next);
        match symbols.program.action(self.at) {
            &Action::Step { next } => {
                ensure(is_next, MOVE_FITS)?;
                let steps = symbols.program.steps();
                let count = self.evaluate(&Polynomial::symbol(steps), symbols)? + Poly::one();
                self.set(steps, count, next, symbols);
            }
            Action::Set { target, value, next } => {
                let mut paths = Vec::new();
                for (mut path, value) in self.values_of(value, path_move, symbols)? {
                    path.set(*target, value, *next, symbols);
                    paths.push(path);
                }
                return Ok(paths);
            }
            &(Action::Fill { next, .. } | Action::Store { next, .. }) => {
                ensure(is_next, MOVE_FITS)?;
                self.at = next;
            }
            &Action::Branch { then, otherwise, .. } => match path_move {
                PathMove::Then => self.at = then,
                PathMove::Otherwise => self.at = otherwise,
                _ => return refuse(MOVE_FITS),
            },
            Action::Choose { arms, total } => match path_move {
                &PathMove::Pick(index) if index < arms.len() => self.at = arms[index].next,
                PathMove::Next => return self.each_arm(arms, total, symbols),
                _ => return refuse(MOVE_FITS),
            },
            Action::Fail { .. } => return refuse("runs do not fail"),
            Action::End => return refuse(MOVE_FITS),
        }
        Ok(vec![self])
    }

    /// The paths that `path_move` makes of an assignment of `value`, each with what is assigned.
    fn values_of(
        self,
        value: &Value,
        path_move: &PathMove,
        symbols: &SymbolTable,
    ) -> Checked<Vec<(Self, Poly)>> {
        ensure(matches!(path_move, PathMove::Next) || matches!(value, Value::Draw(_)), MOVE_FITS)?;
        let assigned = match value {
            Value::Draw(law) => return self.draw(law, path_move, symbols),
            Value::Exact(value) => self.evaluate(value, symbols)?,
            Value::Floor(value) => symbols.atom(Atom::Floor(self.evaluate(value, symbols)?))?,
            Value::Apply(function) => self.function(function, symbols)?,
            &(Value::Entry { array, .. } | Value::Reduce { array, .. }) => {
                symbols.fresh(Meaning::Unknown, symbols.program.has_whole_entries(array))
            }
        };
        Ok(vec![(self, assigned)])
    }

    /// A path for each arm of a choice.
    fn each_arm(
        &self,
        arms: &[Arm],
        total: &Polynomial,
        symbols: &SymbolTable,
    ) -> Checked<Vec<Self>> {
        let mut paths = Vec::new();
        for arm in arms {
            let share = self.ratio(&arm.weight, total, symbols)?;
            let mut path = self.weighted(&share, symbols)?;
            path.assume_positive(self.evaluate(&arm.weight, symbols)?, symbols);
            paths.push(Self { at: arm.next, ..path });
        }
        Ok(paths)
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

/// The obligations that show each of `goals`.
fn negations(goals: &[Inequality]) -> Vec<Vec<Inequality>> {
    let mut obligations = Vec::new();
    for goal in goals {
        obligations.push(vec![goal.negated()]);
    }
    obligations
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
