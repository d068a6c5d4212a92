//! Chooses how to find the mean number of visits to each state of a strongly connected component of
//! several states. Gaussian elimination is used if it is sparse enough. Otherwise it would take too
//! much time or memory, and *sweeps* are used: repeated passes that move probability along the
//! edges.

use std::rc::Rc;

use once_cell::unsync::OnceCell;
use prob_loop_model::collections::Consume;

use super::dissection::{Front, dissect};
use super::elimination::{EliminationFactors, roundings};
use super::mass::{EnclosedMass, ExactMass, Mass};
use super::matrix::{Links, TransitionMatrix};
use super::rounded::Rounded;
use super::sweeps::Sweeps;
use prob_loop_model::algebra::{Meter, Metered, OutOfBudget, power_of_two};
use prob_loop_model::answers::Attempt;

/// Elimination may take this many multiplications for each edge, or else sweeps go first.
const MAX_WORK_PER_EDGE: u64 = 8192;
/// The numbers that an elimination may always keep, and those that it may if there is room.
const MIN_ENTRIES: u64 = 1 << 8;
const MAX_ENTRIES: u64 = 1 << 25;
/// The multiplications in a tick, on dense rows of plain numbers.
const PLAIN_SPEED: u64 = 8;

/// A kind of number in which components can be solved.
pub trait SolvableMass: EnclosedMass {
    type ComponentSolver;

    /// Prepares for a component that has an exit.
    fn method(matrix: TransitionMatrix<Self>, meter: &Meter) -> Metered<Self::ComponentSolver>;

    /// Turns the probability that enters each state into its mean number of visits.
    fn visits(method: &Self::ComponentSolver, masses: &mut [Self], meter: &Meter) -> Attempt<()>;
}

impl SolvableMass for ExactMass {
    type ComponentSolver = EliminationFactors<Self>;

    fn method(matrix: TransitionMatrix<Self>, meter: &Meter) -> Metered<Self::ComponentSolver> {
        let links = matrix.links();
        let front = dissect(&links.others, matrix.exits.len(), &Meter::new(meter.left()))?;
        if front.entries > most_entries::<Self>(matrix.room).min(meter.left())
            || front.work / PLAIN_SPEED > meter.left()
        {
            return Err(OutOfBudget);
        }
        EliminationFactors::new(&matrix, &links, front.into(), meter)
    }

    fn visits(method: &Self::ComponentSolver, masses: &mut [Self], meter: &Meter) -> Attempt<()> {
        method.visits(masses, Self::clone, meter);
        Ok(())
    }
}

pub enum ComponentSolver {
    Direct(Elimination),
    /// Sweeps go first. If they fail and the fronts fit in memory, elimination takes over.
    Iterative {
        sweeps: Sweeps,
        front: Option<Rc<Front>>,
        fallback: OnceCell<Elimination>,
    },
}

pub struct Elimination {
    factors: Direct,
    roundings: u64,
    entries: u64,
}

enum Direct {
    Plain(EliminationFactors<f64>),
    /// For probabilities that `f64` cannot hold.
    Scaled(EliminationFactors<Rounded>),
}

impl SolvableMass for Rounded {
    type ComponentSolver = ComponentSolver;

    fn method(matrix: TransitionMatrix<Self>, meter: &Meter) -> Metered<ComponentSolver> {
        let links = matrix.links();
        let front = Rc::new(dissect(&links.others, matrix.exits.len(), meter)?);
        let has_room = front.entries <= most_entries::<f64>(matrix.room);
        let is_sparse = front.work <= MAX_WORK_PER_EDGE * matrix.moves.len() as u64;
        if has_room && is_sparse && Elimination::cost(&front) <= meter.left() {
            return Elimination::new(&matrix, &links, &front, meter).map(ComponentSolver::Direct);
        }
        let (sweeps, front) = (Sweeps::new(matrix), has_room.then_some(front));
        Ok(ComponentSolver::Iterative { sweeps, front, fallback: OnceCell::new() })
    }

    fn visits(method: &ComponentSolver, masses: &mut [Self], meter: &Meter) -> Attempt<()> {
        let elimination = match method {
            ComponentSolver::Direct(elimination) => elimination,
            ComponentSolver::Iterative { sweeps, front: None, .. } => {
                return sweeps.visits(masses, meter);
            }
            ComponentSolver::Iterative { sweeps, front: Some(front), fallback } => {
                // Sweeps may take as long as elimination would, or all the work if that is too long.
                let cost = Elimination::cost(front);
                let allowed = if 2 * cost <= meter.left() { cost } else { meter.left() };
                if fallback.get().is_none()
                    && meter.at_most(allowed, || sweeps.visits(masses, meter)).is_ok()
                {
                    return Ok(());
                }
                let matrix = &sweeps.matrix;
                fallback
                    .get_or_try_init(|| Elimination::new(matrix, &matrix.links(), front, meter))?
            }
        };
        Ok(elimination.visits(masses, meter)?)
    }
}

impl Elimination {
    /// The ticks that it takes on plain numbers.
    fn cost(front: &Front) -> u64 {
        front.work / PLAIN_SPEED + front.entries
    }

    fn new(
        matrix: &TransitionMatrix<Rounded>,
        links: &Links,
        front: &Rc<Front>,
        meter: &Meter,
    ) -> Metered<Self> {
        meter.charge(Self::cost(front))?;
        // Each row is as uncertain as its worst entry, and its parallel edges are added up.
        let mut worst: Vec<u64> = matrix.exits.iter().map(|exit| exit.roundings()).collect_vec();
        for &(source, _, chance) in &matrix.moves {
            worst[source as usize] = worst[source as usize].max(chance.roundings()) + 1;
        }
        let roundings = roundings(front) + 2 * worst.iter().total::<u64>();

        let plain = matrix.map(to_plain);
        let fits = plain.moves.iter().map(|(.., chance)| chance).chain(&plain.exits).all(fits);
        let factors = match fits
            .then(|| EliminationFactors::new(&plain, links, front.clone(), meter))
        {
            Some(Ok(factors)) => Direct::Plain(factors),
            _ if front.entries > most_entries::<Rounded>(matrix.room) => return Err(OutOfBudget),
            _ => {
                meter.charge(front.work / 2)?;
                Direct::Scaled(EliminationFactors::new(matrix, links, front.clone(), meter)?)
            }
        };
        Ok(Self { factors, roundings, entries: front.entries })
    }

    fn visits(&self, masses: &mut [Rounded], meter: &Meter) -> Metered<()> {
        meter.charge(self.entries)?;
        match &self.factors {
            Direct::Plain(factors) => match plain_visits(factors, masses, meter) {
                Some(visits) => masses.copy_from_slice(&visits),
                None => factors.visits(masses, |number| Rounded::of_float(*number), meter),
            },
            Direct::Scaled(factors) => {
                factors.visits(masses, |number| number.with_roundings(0), meter)
            }
        }
        for mass in masses {
            *mass = mass.with_roundings(mass.roundings() + self.roundings);
        }
        Ok(())
    }
}

/// The numbers of a kind that an elimination may keep. Its dense fronts take some of the room.
fn most_entries<M>(room: usize) -> u64 {
    ((room - room / 4) as u64 / size_of::<M>() as u64).clamp(MIN_ENTRIES, MAX_ENTRIES)
}

/// The visits with the roundings that the masses bring, unless `f64` cannot hold some number.
fn plain_visits(
    factors: &EliminationFactors<f64>,
    masses: &[Rounded],
    meter: &Meter,
) -> Option<Vec<Rounded>> {
    let check = |numbers: &[f64]| numbers.iter().all(fits).then_some(());
    let mut plain: Vec<f64> = masses.iter().map(to_plain).collect_vec();
    check(&plain)?;
    factors.forwards(&mut plain, &f64::clone, meter);
    check(&plain)?;
    factors.backwards(&mut plain, &f64::clone, meter);
    check(&plain)?;
    let brought = masses.iter().map(|mass| mass.roundings()).greatest()?;
    Some(
        plain
            .into_iter()
            .map(|visits| Rounded::of_float(visits).with_roundings(brought))
            .collect_vec(),
    )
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
