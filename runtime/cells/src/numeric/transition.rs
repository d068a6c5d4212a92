//! What one segment does from one cell, as data that bounds on the next unknowns can be put into.
//!
//! The values of the draw are cut into *pieces*. From a cell and a piece, each way through the
//! segment leads into some box of the next space, its *window*. If a polynomial bounds the next
//! unknown on that window, then the mean over the piece is a linear function of its coefficients.

use std::cell::Cell;

use super::bands::Band;
use crate::MAX_AXES;
use prob_loop_model::algebra::FloatInterval;
use prob_loop_model::collections::{Consume, PushAll, StableSort};

#[derive(Clone)]
pub struct Transition {
    pub bands: Vec<Band>,
    pub pieces: Vec<Piece>,
    pub typical: Typical,
    /// How much of the answer's width splitting the cell on each axis could remove.
    pub blame: [Cell<f64>; MAX_AXES],
}

/// Where to find a value that is typical of the runs from a cell.
#[derive(Clone, Copy)]
pub enum Typical {
    Read(Target),
    Fixed(f64),
}

/// A part of a band. Each `row` in it is a polynomial on the cell, followed by a bound on its error.
#[derive(Clone, Default)]
pub struct Piece {
    pub band: usize,
    /// Where it begins and ends, as shares of the way from the band's lower border to its upper one.
    pub shares: [f64; 2],
    /// About its probability.
    pub probability: f64,
    /// The rows of the cost and of the terms.
    pub rows: Vec<f64>,
    /// Where the row of the mean cost begins, and the variable to blame for its error.
    pub cost: Option<(u32, u8)>,
    /// The same for the probability of the ways that have no carrier among the terms.
    pub uncarried: Option<(u32, u8)>,
    pub terms: Vec<Term>,
    pub lumps: Vec<Lump>,
    /// If some value has no bound on the piece, nothing else is known of it. This is then at least its
    /// probability, with the variable to blame.
    pub unbounded: Option<(f64, u8)>,
    /// How much of the answer's width halving the piece could remove.
    pub blame: Cell<f64>,
}

/// A slot of the segment, and a window in its space.
#[derive(Clone, Copy)]
pub struct Target {
    pub slot: u32,
    pub window: u32,
}

/// A way that all runs from the piece take, up to choices.
#[derive(Clone)]
pub struct Term {
    pub target: Target,
    /// Whether it reads the negated unknown. Its weight is then not negative either.
    pub is_negated: bool,
    /// Whether its weight is the probability of its way, for which it then stands alone.
    pub is_carrier: bool,
    /// Where its rows begin. For each member of Chebyshev's basis on the window, one has the mean of that times the weight.
    pub first_row: u32,
    /// About the mean weight.
    pub mass: f64,
    /// The sum of the sizes in its rows.
    pub size: f64,
    /// The variable to blame for the error of the first row, and the one for the others.
    pub causes: [u8; 2],
    /// For each axis of the window, the variable that stretches it most.
    pub steepest: [u8; MAX_AXES],
}

/// Runs whose values are only known to lie in an interval: those at a test that cannot be decided on the
/// piece, and those that end with a constant.
#[derive(Clone)]
pub struct Lump {
    /// Where the row of their probability begins.
    pub row: u32,
    pub outcome: Outcome,
    /// The variable to blame for the error of the row, and the one for the test.
    pub causes: [u8; 2],
}

/// The values that runs can have from some fork on.
#[derive(Clone)]
pub enum Outcome {
    Fixed(FloatInterval),
    Read(Target),
    /// The best of these bounds the value from above, and the worst from below.
    Either(Vec<Outcome>),
    Sum(Vec<(FloatInterval, Outcome)>),
}

impl Outcome {
    pub fn value(&self, read: &dyn Fn(Target) -> FloatInterval) -> FloatInterval {
        match self {
            Self::Fixed(value) => *value,
            Self::Read(target) => read(*target),
            Self::Either(options) => {
                let mut hull = options[0].value(read);
                for option in &options[1..] {
                    hull = hull.hull(option.value(read));
                }
                hull
            }
            Self::Sum(parts) => {
                let mut sum = FloatInterval::ZERO;
                for (weight, part) in parts {
                    sum = sum + *weight * part.value(read);
                }
                sum
            }
        }
    }

    fn renumber(&mut self, windows: &[u32]) {
        match self {
            Self::Fixed(_) => {}
            Self::Read(target) => target.window = windows[target.window as usize],
            Self::Either(options) => options.iter_mut().for_each(|option| option.renumber(windows)),
            Self::Sum(parts) => parts.iter_mut().for_each(|(_, part)| part.renumber(windows)),
        }
    }

    fn spread(&self, mass: f64, visit: &mut dyn FnMut(Target, f64)) {
        match self {
            Self::Fixed(_) => {}
            Self::Read(target) => visit(*target, mass),
            Self::Either(options) => {
                for option in options {
                    option.spread(mass / options.len() as f64, visit);
                }
            }
            Self::Sum(parts) => {
                for (weight, part) in parts {
                    part.spread(mass * weight.low.abs().midpoint(weight.high.abs()), visit);
                }
            }
        }
    }
}

impl Transition {
    pub fn new(bands: Vec<Band>, pieces: Vec<Piece>) -> Self {
        Self { bands, pieces, typical: Typical::Fixed(0.0), blame: Default::default() }
    }

    /// Takes the value of the median run, in the order of the draw, if most runs have a value.
    pub fn choose_typical(&mut self) {
        self.pieces.stable_sort_by(|left, right| {
            left.band.cmp(&right.band).then(left.shares[0].total_cmp(&right.shares[0]))
        });
        let mut values = Vec::new();
        for piece in &self.pieces {
            values.push_all(
                piece
                    .terms
                    .iter()
                    .filter(|term| term.is_carrier)
                    .map(|term| (term.mass, Typical::Read(term.target))),
            );
            for Lump { row, outcome, .. } in &piece.lumps {
                let read = Cell::new(None);
                let fixed = outcome.value(&|target| {
                    read.set(Some(Typical::Read(target)));
                    FloatInterval::ZERO
                });
                values.push((
                    piece.rows[*row as usize],
                    read.get().unwrap_or(Typical::Fixed(fixed.middle())),
                ));
            }
        }
        let (total, mut passed) = (values.iter().map(|(mass, _)| *mass).total::<f64>(), 0.0);
        let median = values.into_iter().find(|(mass, _)| {
            passed += mass;
            total > 0.5 && 2.0 * passed >= total
        });
        self.typical = median.map_or(Typical::Fixed(0.0), |(_, typical)| typical);
    }
}

impl Piece {
    /// Replaces the index of each window.
    pub fn renumber(&mut self, windows: &[u32]) {
        for term in &mut self.terms {
            term.target.window = windows[term.target.window as usize];
        }
        for lump in &mut self.lumps {
            lump.outcome.renumber(windows);
        }
    }

    /// Calls `visit` with each target, and about the share of the cell's runs that go there.
    #[inline]
    pub fn spread(&self, visit: &mut dyn FnMut(Target, f64)) {
        for term in &self.terms {
            visit(term.target, term.mass);
        }
        for lump in &self.lumps {
            lump.outcome.spread(self.rows[lump.row as usize].abs(), visit);
        }
    }

    /// About the bytes that it takes.
    pub fn bytes(&self) -> usize {
        256 + 8 * self.rows.capacity() + 256 * (self.terms.len() + 4 * self.lumps.len())
    }
}
