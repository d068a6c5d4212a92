//! Shifts each variable of a loop by a *centre*, the value near which it stays, to avoid
//! catastrophic cancellation there. Cancellation widens the error bounds, and so forces *replays*,
//! which are slow repetitions of a run at higher precision.
//!
//! Near 1000, the terms of `(x - 1000)^6` are far larger than their sum, and `x = 0.9*x + 1` comes
//! closer to 10 than an `f64` can tell. Held as `x - 1000` and `x - 10`, both keep their digits.
//! The shift is exact, so a poor centre costs only replays.

use super::chance::constant_value;
use prob_loop_code::{Code, Coefficient, Term, Update};
use prob_loop_model::algebra::{Meter, Metered, Monomial, Polynomial, Rational, Scalar, Symbol};
use prob_loop_model::checked::{Assignment, Branch, Condition, Distribution, Model};
use prob_loop_model::collections::{Consume, PushAll};

/// The steps of arithmetic that finding and applying the centres may take.
const BUDGET: u64 = 1_000_000;
/// A sum cancels if its terms are this many times larger than it is.
const CANCELLATION: i64 = 1 << 24;

/// A loop in terms of each variable less its centre.
pub(super) struct Centred {
    pub code: Code<Scalar>,
    centres: Vec<Rational>,
}

impl Centred {
    /// `None` for a loop that runs well as it is.
    pub fn of(model: &Model) -> Option<Self> {
        let meter = &Meter::new(BUDGET);
        let point = Centre::of_loop(model, meter).ok()?;
        let is_continuous = model.draws().iter().any(Distribution::is_continuous);
        let is_needed = point.attracts_onto_guard(model, meter).ok()?
            || is_continuous && point.cancels(model, meter).ok()?;
        is_needed.then(|| Self::at(&point, model, meter).ok())?
    }

    fn at(point: &Centre, model: &Model, meter: &Meter) -> Metered<Self> {
        let block = |assignments: &[Assignment]| -> Metered<Vec<Assignment>> {
            let mut shifted = Vec::new();
            for assignment in assignments {
                let (target, mut branches) = (assignment.target, Vec::new());
                for Branch { probability, value } in &assignment.branches {
                    let value = &point.shifted(value, meter)? - &point.values[target];
                    branches.push(Branch { probability: probability.clone(), value });
                }
                shifted.push(Assignment { target, branches });
            }
            Ok(shifted)
        };
        let mut guard = Vec::new();
        for &Condition { ref polynomial, relation } in model.guard() {
            guard.push(Condition { polynomial: point.shifted(polynomial, meter)?, relation });
        }
        Ok(Self {
            code: Code::of_parts(model, &block(model.start())?, &block(model.body())?, &guard),
            centres: point.values[..model.variables().len()].iter().map(constant).collect_vec(),
        })
    }

    /// Makes `code`, which holds `symbol` times `scale`, add the centre back. Gives the variable that
    /// holds the sum.
    pub fn restore(&self, code: &mut Code<Rational>, symbol: Symbol, scale: &Rational) -> Symbol {
        let centre = &self.centres[symbol] * scale;
        if centre.is_zero() {
            return symbol;
        }
        let term = |value, powers| Term { coefficient: Coefficient::Fixed(value), powers };
        let value = vec![term(centre, Vec::new()), term(Rational::ONE, vec![(symbol, 1)])];
        let target = code.variables;
        code.variables += 1;
        code.lasting.push(target);
        for block in &mut code.blocks {
            block.updates.push(Update::copy(target, value.clone()));
        }
        target
    }
}

/// A constant for each variable and each draw.
struct Centre {
    values: Vec<Polynomial>,
    /// For each variable, whether it nears its value without reaching it.
    is_attracted: Vec<bool>,
}

impl Centre {
    /// The fixed point of each variable's likeliest shrinking branch, or else its likeliest start.
    fn of_loop(model: &Model, meter: &Meter) -> Metered<Self> {
        let count = model.variables().len();
        let mut values = vec![Polynomial::zero(); count];
        values.push_all(model.draws().iter().map(|law| match law {
            Distribution::Binomial { trials, p } if *constant_value(p) > Rational::new(1, 2) => {
                Polynomial::constant(trials.clone())
            }
            _ => Polynomial::zero(),
        }));
        let mut point = Self { values, is_attracted: vec![false; count] };
        let likelihood = |branch: &&Branch| constant_value(&branch.probability).clone();

        for Assignment { target, branches } in model.start() {
            if let Some(branch) = branches.iter().greatest_by_key(likelihood) {
                point.values[*target] = Polynomial::constant(point.value_of(&branch.value, meter)?);
            }
        }
        for &Assignment { target, ref branches } in model.body() {
            let linear = Monomial::power(target, 1);
            let factor =
                |branch: &Branch| constant_value(&branch.value.coefficient(&linear)).clone();
            let shrinking = branches.iter().filter(|branch| factor(branch).abs() < Rational::ONE);
            if let Some(branch) = shrinking.greatest_by_key(likelihood) {
                point.values[target] = Polynomial::zero();
                let rest = point.value_of(&branch.value, meter)?;
                point.values[target] =
                    Polynomial::constant(rest / (Rational::ONE - factor(branch)));
                point.is_attracted[target] =
                    !factor(branch).is_zero() && !point.values[target].is_zero();
            }
        }
        Ok(point)
    }

    /// Whether a variable is drawn towards the very edge of the guard.
    fn attracts_onto_guard(&self, model: &Model, meter: &Meter) -> Metered<bool> {
        if !self.is_attracted.contains(&true) {
            return Ok(false);
        }
        // A variable follows those that it reads.
        let mut moves = self.is_attracted.clone();
        let reads = |value: &Polynomial, moves: &[bool]| {
            value.symbols().into_iter().any(|symbol| moves.get(symbol) == Some(&true))
        };
        for Assignment { target, branches } in model.body() {
            moves[*target] |= branches.iter().any(|branch| reads(&branch.value, &moves));
        }
        for Condition { polynomial, .. } in model.guard() {
            if reads(polynomial, &moves) && self.value_of(polynomial, meter)?.is_zero() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether an update or the guard cancels here.
    fn cancels(&self, model: &Model, meter: &Meter) -> Metered<bool> {
        let mut polynomials = Vec::new();
        for assignments in [model.start(), model.body()] {
            for assignment in assignments {
                for branch in &assignment.branches {
                    polynomials.push(&branch.value);
                }
            }
        }
        for condition in model.guard() {
            polynomials.push(&condition.polynomial);
        }
        for polynomial in polynomials {
            let (mut sum, mut terms) = (Rational::ZERO, Rational::ZERO);
            for (monomial, coefficient) in polynomial.terms() {
                let term = Polynomial::term(monomial.clone(), coefficient.clone());
                let term = self.value_of(&term, meter)?;
                (sum, terms) = (sum + &term, terms + term.abs());
            }
            if sum.is_zero() && !terms.is_zero() {
                // The polynomial is 0 here, so its size at a distance of 1 is compared instead.
                let shifted = self.shifted(polynomial, meter)?;
                sum = shifted.terms().iter().map(|(_, value)| constant_value(value).abs()).sum();
            }
            if terms > sum.abs() * Rational::from(CANCELLATION) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn value_of(&self, polynomial: &Polynomial, meter: &Meter) -> Metered<Rational> {
        Ok(constant(&polynomial.substitute(|symbol| self.values.get(symbol), meter)?))
    }

    /// The polynomial in the variables' distances from here.
    fn shifted(&self, polynomial: &Polynomial, meter: &Meter) -> Metered<Polynomial> {
        let mut shifted = polynomial.clone();
        for symbol in polynomial.symbols() {
            if symbol < self.is_attracted.len() {
                let moved = &Polynomial::symbol(symbol) + &self.values[symbol];
                shifted = shifted.replace(symbol, &moved, meter)?;
            }
        }
        Ok(shifted)
    }
}

fn constant(polynomial: &Polynomial) -> Rational {
    constant_value(&polynomial.constant_term()).clone()
}
