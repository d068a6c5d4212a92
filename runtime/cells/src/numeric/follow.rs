//! Follows a cell through a segment with Taylor models, and so builds its transition.

use super::bands::{Band, bands};
use super::basis::{Frame, MAX_TERMS, norm, padded};
use super::evaluation::{Equation, Evaluator, Formula, FormulaRead};
use super::mesh::{Mesh, Rect, power_of_two_below};
use super::taylor::Taylor;
use super::transition::{Lump, Outcome, Piece, Target, Term, Transition};
use crate::MAX_AXES;
use crate::symbolic::Fork;
use prob_loop_model::algebra::FloatInterval;
use prob_loop_model::checked::Relation;
use prob_loop_model::collections::{Consume, PushAll};

/// Windows are widened to a grid, so that many are the same. This many of its steps fit in one.
const GRID_STEPS: f64 = 4.0;
/// No piece is a smaller share of its band.
const FINEST_SHARE: f64 = 1e-200;

/// A piece with a test that is not decided is halved at once, down to this share of its band.
const FIRST_SHARE: f64 = 1.0 / 16.0;

/// The variable to blame for a value that has no bound.
struct Unbounded(usize);

/// Builds the pieces of one cell.
pub struct Follower<'a> {
    equation: &'a Equation,
    meshes: &'a [Mesh],
    mesh: &'a Mesh,
    rect: Rect,
    axes: Vec<Taylor<'a>>,
    /// The windows of the pieces so far, each with its space. Their targets have indices into this.
    pub windows: Vec<(usize, Rect)>,
}

impl<'a> Follower<'a> {
    /// The cell must be finite.
    pub fn new(equation: &'a Equation, meshes: &'a [Mesh], cell: usize) -> Self {
        let (mesh, windows) = (&meshes[equation.space], Vec::new());
        let rect = mesh.cells[cell];
        let axis = |axis: usize| Taylor::variable(&mesh.models, axis, Frame::of(rect[axis]));
        Self { equation, meshes, mesh, rect, axes: (0..mesh.axes).map(axis).collect_vec(), windows }
    }

    /// The pieces are about as wide as those of `parent`, the transition of a cell around this one.
    pub fn transition(&mut self, parent: Option<&Transition>) -> Transition {
        let Some(density) = &self.equation.density else {
            return Transition::new(Vec::new(), vec![self.piece(&[], 0, [0.0, 1.0])]);
        };
        let bands = bands(
            self.equation,
            &self.axes,
            Taylor::number(&self.mesh.models, 0.0),
            density.likely,
        );
        let mut inherited = Vec::new();
        if let Some(Transition { bands, pieces, .. }) = parent {
            let halved = pieces
                .iter()
                .filter(|piece| piece.shares != [0.0, 1.0] && bands[piece.band].sliver.is_none());
            inherited.push_all(halved.map(|piece| central_range(&bands[piece.band], piece.shares)));
        }
        let (mut pieces, draw) = (Vec::new(), self.mesh.axes);
        for (index, band) in bands.iter().enumerate() {
            let mut pending = vec![[0.0, 1.0]];
            while let Some(shares) = pending.pop() {
                let FloatInterval { low, high } = central_range(band, shares);
                let distance = (density.mean.clamp(low, high) - density.mean).abs();
                let overlap = |old: &FloatInterval| {
                    ((high.min(old.high) - low.max(old.low)) / (old.high - old.low)).max(0.0)
                };
                let is_wide = high - low > 2.0 * density.deviation + distance
                    || inherited.iter().map(overlap).total::<f64>() > 1.6;
                // Beside a curve that is not straight, only a short piece decides its test.
                let is_blurred = |piece: &Piece| {
                    let by_draw = |lump: &Lump| {
                        matches!(lump.outcome, Outcome::Either(_))
                            && usize::from(lump.causes[1]) == draw
                    };
                    band.sliver.is_none()
                        && shares[1] - shares[0] > FIRST_SHARE
                        && piece.lumps.iter().any(by_draw)
                };
                let piece = (!is_wide).then(|| self.piece(&bands, index, shares));
                match (piece.filter(|piece| !is_blurred(piece)), halves(shares)) {
                    (Some(piece), _) => pieces.push(piece),
                    (None, Some([lower, upper])) => pending.push_all([upper, lower]),
                    (None, None) => pieces.push(self.piece(&bands, index, shares)),
                }
            }
        }
        Transition::new(bands, pieces)
    }

    pub fn piece(&mut self, bands: &[Band], band: usize, shares: [f64; 2]) -> Piece {
        let (models, known) = (&self.mesh.models, self.windows.len());
        let (mut draw, mut weight, mut mass) =
            (Taylor::number(models, 0.0), Taylor::number(models, 1.0), 1.0);
        if let Some(density) = &self.equation.density {
            let [low, high] = bands[band].borders.map(|border| Taylor::polynomial(models, border));
            // The shares are multiples of their difference, which is a power of 2, so these are exact.
            let frame = Frame {
                centre: shares[0].midpoint(shares[1]),
                radius: (shares[1] - shares[0]) / 2.0,
            };
            draw = low + (high - low) * Taylor::variable(models, self.mesh.axes, frame);
            weight =
                density.at(draw) * (high - low).scaled(FloatInterval::exact(2.0 * frame.radius));
            mass = weight.range().high.clamp(0.0, 1.0);
            if !(weight.is_bounded() && weight.error < weight.coefficients[0]) {
                mass = mass.min(density.mass_within(draw.tight_range()));
            }
        }
        let evaluator = Evaluator::new(self.equation, &self.axes, draw);
        let sliver = bands.get(band).and_then(|band| band.sliver);
        let mut walk = Walk {
            follower: self,
            evaluator,
            sliver,
            piece: Piece::default(),
            cost: None,
            uncarried: None,
        };
        let mut piece = match bounded(weight).and_then(|_| walk.whole(weight)) {
            Ok(()) => walk.piece,
            Err(Unbounded(cause)) => {
                self.windows.truncate(known);
                Piece { unbounded: Some((mass, cause as u8)), ..Piece::default() }
            }
        };
        (piece.band, piece.shares, piece.probability) =
            (band, shares, weight.coefficients[0].min(mass));
        piece
    }
}

/// The two halves of a piece, if floats have the digits for them.
pub fn halves([from, to]: [f64; 2]) -> Option<[[f64; 2]; 2]> {
    (to - from > (1e-14 * to).max(FINEST_SHARE))
        .then(|| [[from, from.midpoint(to)], [from.midpoint(to), to]])
}

/// The values of the draw in a piece, at the centre of the cell.
fn central_range(band: &Band, [from, to]: [f64; 2]) -> FloatInterval {
    let at = |share: f64| band.borders[0][0] + (band.borders[1][0] - band.borders[0][0]) * share;
    FloatInterval::exact(at(from)).hull(FloatInterval::exact(at(to)))
}

fn bounded(model: Taylor) -> Result<Taylor, Unbounded> {
    if model.is_bounded() { Ok(model) } else { Err(Unbounded(model.cause)) }
}

/// The walk through a segment's tree for one piece.
struct Walk<'f, 'a> {
    follower: &'f mut Follower<'a>,
    evaluator: Evaluator<'a>,
    sliver: Option<usize>,
    piece: Piece,
    cost: Option<Taylor<'a>>,
    uncarried: Option<Taylor<'a>>,
}

impl<'a> Walk<'_, 'a> {
    fn whole(&mut self, weight: Taylor<'a>) -> Result<(), Unbounded> {
        self.follow(self.follower.equation.forks.len() - 1, weight)?;
        self.piece.cost = self.cost.map(|cost| self.push_row(cost)).transpose()?;
        let uncarried = self.uncarried.filter(|_| self.follower.equation.has_reference);
        self.piece.uncarried = uncarried.map(|weight| self.push_row(weight)).transpose()?;
        Ok(())
    }

    /// `weight` is the density of the runs that get to `fork`, per mean over the last variable.
    fn follow(&mut self, fork: usize, weight: Taylor<'a>) -> Result<(), Unbounded> {
        let equation = self.follower.equation;
        match &equation.forks[fork] {
            Fork::Test(value, relation, children) => match self.decide(value, *relation) {
                Ok(holds) => self.follow(children[usize::from(!holds)], weight)?,
                Err(cause) => {
                    let ((row, row_cause), outcome) = (self.push_row(weight)?, self.outcome(fork)?);
                    let causes = [row_cause, self.sliver.unwrap_or(cause) as u8];
                    self.piece.lumps.push(Lump { row, outcome, causes });
                }
            },
            Fork::Choice(children) => {
                for (chance, child) in children {
                    let weight = self.evaluator.times(weight, chance);
                    self.follow(*child, weight)?;
                }
            }
            Fork::Leaf(leaf) => {
                let (cost, reads) = &equation.leaves[*leaf];
                if let (Some(cost), true) =
                    (cost.as_constant(), reads.is_empty() && equation.has_reference)
                {
                    let (row, cause) = self.push_row(weight)?;
                    self.piece.lumps.push(Lump {
                        row,
                        outcome: Outcome::Fixed(cost),
                        causes: [cause; 2],
                    });
                    return Ok(());
                } else if !cost.0.is_empty() {
                    let cost = self.evaluator.times(weight, cost);
                    self.cost = Some(self.cost.map_or(cost, |sum| sum + cost));
                }
                let mut is_carried = false;
                for read in reads {
                    let terms = self.piece.terms.len();
                    self.read(read, weight)?;
                    if let (Some(term), false) = (self.piece.terms.get_mut(terms), is_carried) {
                        (term.is_carrier, is_carried) =
                            (read.factor.is_one(), read.factor.is_one());
                    }
                }
                if !is_carried {
                    self.uncarried = Some(self.uncarried.map_or(weight, |sum| sum + weight));
                }
            }
        }
        Ok(())
    }

    /// Whether the test holds on the whole piece or on none of it, or else the variable to blame.
    fn decide(&mut self, value: &Formula, relation: Relation) -> Result<bool, usize> {
        let value = self.evaluator.value(value);
        let sign = |range: FloatInterval| {
            (range.low > 0.0 || range.high < 0.0).then(|| range.low.total_cmp(&0.0))
        };
        let sign = sign(value.range()).or_else(|| sign(value.tight_range()));
        sign.map(|sign| relation.holds(sign)).ok_or_else(|| value.steepest())
    }

    fn read(&mut self, read: &FormulaRead, weight: Taylor<'a>) -> Result<(), Unbounded> {
        let Some((target, point)) = self.target(read)? else { return Ok(()) };
        let factor = bounded(self.evaluator.value(&read.factor))?;
        // A bound on the unknown passes only through a weight that is not negative.
        let range = factor.range();
        if read.factor.is_one() {
            self.push_term(target, &point, weight, false)
        } else if range.high <= 0.0 {
            self.push_term(target, &point, weight * factor.scaled(-FloatInterval::ONE), true)
        } else if range.low >= 0.0 {
            self.push_term(target, &point, weight * factor, false)
        } else {
            let lift = FloatInterval::exact(-range.low);
            self.push_term(target, &point, weight * factor.shifted(lift), false)?;
            self.push_term(target, &point, weight.scaled(lift), true)
        }
    }

    /// The window of a read, and its point in the frame of that window. There is none if the point lies
    /// where no run gets.
    fn target(
        &mut self,
        read: &FormulaRead,
    ) -> Result<Option<(Target, Vec<Taylor<'a>>)>, Unbounded> {
        let space = self.follower.equation.slots[read.slot];
        let (mut rect, mut point) =
            (self.follower.meshes[space].root, Vec::with_capacity(read.point.len()));
        for ((root, formula), borders) in
            rect.iter_mut().zip(&read.point).zip(&self.follower.meshes[space].borders)
        {
            let value = bounded(self.evaluator.value(formula))?;
            let range = match formula.as_input().filter(|&input| input < self.follower.axes.len()) {
                Some(axis) => self.follower.rect[axis],
                None if self.follower.mesh.has_continuous_draw => {
                    on_grid(value.tight_range(), borders)
                }
                None => value.range(),
            };
            *root = FloatInterval { low: root.low.max(range.low), high: root.high.min(range.high) };
            if root.low > root.high {
                return Ok(None);
            }
            let Frame { centre, radius } = Frame::of(*root);
            let offset = value.shifted(FloatInterval::exact(-centre));
            point.push(offset.scaled(FloatInterval::ONE / FloatInterval::exact(radius)));
        }
        self.follower.windows.push((space, rect));
        Ok(Some((
            Target { slot: read.slot as u32, window: self.follower.windows.len() as u32 - 1 },
            point,
        )))
    }

    fn push_term(
        &mut self,
        target: Target,
        point: &[Taylor<'a>],
        weight: Taylor<'a>,
        is_negated: bool,
    ) -> Result<(), Unbounded> {
        let basis = &self.follower.meshes[self.follower.equation.slots[target.slot as usize]].basis;
        let length = self.follower.mesh.length();
        self.piece.rows.reserve_exact(length * (length + 1));
        let ((first_row, cause), mut products) =
            (self.push_row(weight)?, Vec::with_capacity(basis.len()));
        let mut causes = [cause; 2];
        products.push(weight);
        for (index, &(lower, axis)) in (1..).zip(&basis.factors) {
            products.push(products[lower] * point[axis]);
            let mut terms = products
                .iter()
                .zip(basis.chebyshev(index))
                .rev()
                .filter(|(_, factor)| *factor != 0.0);
            let (first, factor) = terms.next().expect("it begins with this monomial");
            let member = terms
                .fold(first.scaled(FloatInterval::exact(factor)), |sum, (term, factor)| {
                    sum.plus(term, factor)
                });
            causes[1] = self.push_row(member)?.1;
        }
        self.piece.rows.resize(first_row as usize + length * (length + 1), 0.0);
        let size = norm(&self.piece.rows[first_row as usize..]);
        let mut steepest = [0; MAX_AXES];
        for (steepest, coordinate) in steepest.iter_mut().zip(point) {
            *steepest = coordinate.steepest() as u8;
        }
        let mass = self.piece.rows[first_row as usize].abs();
        self.piece.terms.push(Term {
            target,
            is_negated,
            is_carrier: false,
            first_row,
            mass,
            size,
            causes,
            steepest,
        });
        Ok(())
    }

    /// Adds the mean of `model` over the last variable, and returns where that row begins and
    /// the variable to blame for its error.
    fn push_row(&mut self, model: Taylor) -> Result<(u32, u8), Unbounded> {
        let (mesh, mut row) = (self.follower.mesh, [0.0; MAX_TERMS]);
        let error = padded(bounded(model)?.error, norm(model.terms()));
        for line in &mesh.models.lines[mesh.axes] {
            for (power, &index) in line.iter().enumerate().step_by(2) {
                row[line[0]] += model.coefficients[index] / (power + 1) as f64;
            }
        }
        let (terms, kept) =
            (&mut row[..mesh.models.len()], mesh.models.starts[mesh.basis.degree + 1]);
        let dropped = mesh.models.convert_to_chebyshev(terms) + norm(&terms[kept..]);
        let cause = (dropped > 2.0 * error)
            .then(|| mesh.models.heaviest(terms, kept, mesh.axes))
            .flatten()
            .unwrap_or(model.cause);
        let start = self.piece.rows.len() as u32;
        self.piece.rows.push_all(mesh.places.iter().map(|&place| row[place]));
        self.piece.rows.resize(start as usize + mesh.length(), 0.0);
        self.piece.rows.push(padded(error + dropped, 0.0));
        Ok((start, cause as u8))
    }

    fn outcome(&mut self, fork: usize) -> Result<Outcome, Unbounded> {
        let equation = self.follower.equation;
        let mut parts = Vec::new();
        match &equation.forks[fork] {
            Fork::Test(value, relation, [then, otherwise]) => {
                return match self.decide(value, *relation) {
                    Ok(holds) => self.outcome(if holds { *then } else { *otherwise }),
                    Err(_) => {
                        Ok(Outcome::Either(vec![self.outcome(*then)?, self.outcome(*otherwise)?]))
                    }
                };
            }
            Fork::Choice(children) => {
                for (chance, child) in children {
                    parts.push((
                        self.range(chance)?.within(0.0, f64::INFINITY),
                        self.outcome(*child)?,
                    ));
                }
            }
            Fork::Leaf(leaf) => {
                let (cost, reads) = &equation.leaves[*leaf];
                parts.push((FloatInterval::ONE, Outcome::Fixed(self.range(cost)?)));
                for read in reads {
                    if let Some((target, _)) = self.target(read)? {
                        parts.push((self.range(&read.factor)?, Outcome::Read(target)));
                    }
                }
            }
        }
        Ok(Outcome::Sum(parts))
    }

    fn range(&mut self, formula: &Formula) -> Result<FloatInterval, Unbounded> {
        Ok(bounded(self.evaluator.value(formula))?.tight_range())
    }
}

/// A slightly wider range with round ends, which spans no more of the `borders`.
fn on_grid(range: FloatInterval, borders: &[f64]) -> FloatInterval {
    let width = (range.high - range.low).max(1e-12 * range.either_way().high).max(1e-60);
    let step = power_of_two_below(width / GRID_STEPS);
    let (mut low, mut high) =
        ((range.low / step).floor() * step + 0.0, (range.high / step).ceil() * step + 0.0);
    for &border in borders {
        low = if border <= range.low { low.max(border) } else { low };
        high = if border >= range.high { high.min(border) } else { high };
    }
    FloatInterval { low, high }
}
