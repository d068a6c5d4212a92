//! The choice of a method for a component of several states.

use std::rc::Rc;

use super::dissection::dissect;
use super::elimination::{Factors, roundings};
use super::mass::{Exact, Mass, Number};
use super::matrix::Matrix;
use super::rounded::Rounded;
use super::sweeps::Sweeps;
use crate::algebra::{Meter, Metered, OutOfBudget, power_of_two};

/// Elimination may take this many multiplications for each edge, or else there are sweeps.
const MAX_WORK_PER_EDGE: u64 = 8192;
/// The numbers that an elimination may keep.
const MAX_ENTRIES: u64 = 1 << 25;
/// The multiplications in a tick, on dense rows of plain numbers.
const PLAIN_SPEED: u64 = 8;

/// A kind of number in which components can be solved.
pub trait Solvable: Number {
    type Method;

    /// Prepares for a component that has an exit.
    fn method(matrix: Matrix<Self>, meter: &Meter) -> Metered<Self::Method>;

    /// Turns the probability that enters each state into its mean number of visits.
    fn visits(method: &Self::Method, masses: &mut [Self], meter: &Meter) -> Metered<()>;
}

impl Solvable for Exact {
    type Method = Factors<Self>;

    fn method(matrix: Matrix<Self>, meter: &Meter) -> Metered<Self::Method> {
        let links = matrix.links();
        let front = dissect(&links.others, matrix.exits.len(), &Meter::new(meter.left()))?;
        if front.entries > MAX_ENTRIES.min(meter.left()) || front.work / PLAIN_SPEED > meter.left()
        {
            return Err(OutOfBudget);
        }
        Factors::new(&matrix, &links, front.into(), meter)
    }

    fn visits(method: &Self::Method, masses: &mut [Self], meter: &Meter) -> Metered<()> {
        method.visits(masses, Self::clone, meter);
        Ok(())
    }
}

pub enum Method {
    Direct { factors: Direct, roundings: u64, entries: u64 },
    Iterative(Sweeps),
}

pub enum Direct {
    Plain(Factors<f64>),
    /// For probabilities that `f64` cannot hold.
    Scaled(Factors<Rounded>),
}

impl Solvable for Rounded {
    type Method = Method;

    fn method(matrix: Matrix<Self>, meter: &Meter) -> Metered<Method> {
        let links = matrix.links();
        let front = Rc::new(dissect(&links.others, matrix.exits.len(), meter)?);
        if front.entries > MAX_ENTRIES
            || front.work > MAX_WORK_PER_EDGE * matrix.moves.len() as u64
            || meter.charge(front.work / PLAIN_SPEED + front.entries).is_err()
        {
            return Ok(Method::Iterative(Sweeps::new(matrix)));
        }
        // Each row is as uncertain as its worst entry, and its parallel edges are added up.
        let mut worst: Vec<u64> = matrix.exits.iter().map(|exit| exit.roundings()).collect();
        for &(source, _, chance) in &matrix.moves {
            worst[source as usize] = worst[source as usize].max(chance.roundings()) + 1;
        }
        let roundings = roundings(&front) + 2 * worst.iter().sum::<u64>();

        let plain = matrix.map(to_plain);
        let fits = plain.moves.iter().map(|own| &own.2).chain(&plain.exits).all(fits);
        let factors = match fits.then(|| Factors::new(&plain, &links, front.clone(), meter)) {
            Some(Ok(factors)) => Direct::Plain(factors),
            _ => {
                meter.charge(front.work / 2)?;
                Direct::Scaled(Factors::new(&matrix, &links, front.clone(), meter)?)
            }
        };
        Ok(Method::Direct { factors, roundings, entries: front.entries })
    }

    fn visits(method: &Method, masses: &mut [Self], meter: &Meter) -> Metered<()> {
        let (factors, roundings, entries) = match method {
            Method::Direct { factors, roundings, entries } => (factors, roundings, entries),
            Method::Iterative(sweeps) => return sweeps.visits(masses, meter),
        };
        meter.charge(*entries)?;
        match factors {
            Direct::Plain(own) => match plain_visits(own, masses, meter) {
                Some(visits) => masses.copy_from_slice(&visits),
                None => own.visits(masses, |own| Self::of_float(*own), meter),
            },
            Direct::Scaled(own) => own.visits(masses, |own| own.with_roundings(0), meter),
        }
        masses.iter_mut().for_each(|own| *own = own.with_roundings(own.roundings() + roundings));
        Ok(())
    }
}

/// The visits with the roundings that the masses bring, unless `f64` cannot hold some number.
fn plain_visits(factors: &Factors<f64>, masses: &[Rounded], meter: &Meter) -> Option<Vec<Rounded>> {
    let check = |all: &[f64]| all.iter().all(fits).then_some(());
    let mut plain: Vec<f64> = masses.iter().map(to_plain).collect();
    check(&plain)?;
    factors.forwards(&mut plain, &f64::clone, meter);
    check(&plain)?;
    factors.backwards(&mut plain, &f64::clone, meter);
    check(&plain)?;
    let brought = masses.iter().map(|own| own.roundings()).max()?;
    Some(plain.into_iter().map(|own| Rounded::of_float(own).with_roundings(brought)).collect())
}

/// Exact if the result [`fits`].
fn to_plain(number: &Rounded) -> f64 {
    match number.to_f64() {
        0.0 if !number.is_zero() => f64::MIN_POSITIVE,
        value => value,
    }
}

/// Whether its product with another such number neither underflows nor overflows.
fn fits(number: &f64) -> bool {
    !number.is_too_small() && *number < const { power_of_two(510) }
}
