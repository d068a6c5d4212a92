//! The pre-expectation of one edge of the network, which is one way for a step of the program to
//! go: the mean of a piecewise linear function after the edge, enclosed on whole cells of the mesh.
//! `bounds` needs it to show that a step cannot raise, or cannot lower, a function. The edge takes
//! the real number `u` of a state to `w = slope·u + offset + N`, where the noise `N` is a
//! continuous draw.
//!
//! Such a function is a line plus jumps and kinks. Its mean after a draw is then that line plus
//! multiples of `P(N > s)` and of `E[max(N - s, 0)]`. These are convex or concave, so on a cell
//! they stray from their chords only by an amount that their values bound, of the order of the
//! cell's width squared. That amount is the chord error.
//!
//! The *mesh* is a finite set of points that cut the range of the state's one real number
//! into *cells*.

use super::intervals::OpenInterval;
use super::mesh::{Mesh, MeshCell};
use super::network::{EdgeTarget, ModeEdge, Network};
use super::noise::{Noise, Tail};
use prob_loop_model::algebra::{FloatInterval, Rational};
use prob_loop_model::answers::End;
use prob_loop_model::collections::{Consume, MapEach, SortedSet};

/// Covers the roundings in a sum of up to a million positive products.
const SUM_MARGIN: f64 = 1.0 + 1e-9;

/// The payoff of a run that ends with the value `v`. It is never negative.
pub enum Payoff {
    Nothing,
    /// `max(sign·v, 0)`
    Part(Rational),
    /// 1 if `v` is at most this.
    AtMost(Rational),
    One,
}

/// A function on all states: its values on the mesh, and `constant + rate·|u|` beyond it.
pub struct MeshFunction<'a> {
    pub values: &'a [f64],
    pub off_mesh: [f64; 2],
}

enum TargetPiece {
    /// `constant + slope·w`
    Fixed(Rational, Rational),
    /// Between two values of the mesh.
    Meshed(MeshCell),
    /// Beyond the mesh, on the side of 0 with this sign.
    OffMesh(f64),
}

/// An edge, with the intervals of `w` (the *pieces*) on which a function after the edge is linear.
pub struct EdgeOperator<'a> {
    pub edge: &'a ModeEdge,
    /// The points between the pieces.
    breaks: Vec<Rational>,
    pieces: Vec<TargetPiece>,
}

/// A mean on one cell: its values at both ends, and how far it strays from the chord between them.
#[derive(Clone, Copy)]
pub struct CellMean {
    pub ends: [FloatInterval; 2],
    pub chord_error: FloatInterval,
}

/// A piece of one function, as `constant + slope·w`.
type AffinePiece = (FloatInterval, FloatInterval);

/// A function on the pieces of an edge, as lines with the kinks and jumps between them.
pub struct Decomposition {
    lines: Vec<AffinePiece>,
    /// At each break, the change of slope.
    kinks: Vec<FloatInterval>,
    /// The breaks at which the value changes too, and by how much.
    jumps: Vec<(usize, FloatInterval)>,
}

impl<'a> EdgeOperator<'a> {
    pub fn new(edge: &'a ModeEdge, network: &Network, mesh: &Mesh, payoff: &Payoff) -> Self {
        let mut breaks: SortedSet<Rational> = edge.window.ends().cloned().collect();
        match (&edge.target, payoff) {
            (EdgeTarget::Mode(to), _) if network.modes[*to].has_line => {
                let cells =
                    mesh.cells[*to].iter().filter(|cell| edge.window.holds(&cell.interval()));
                breaks.extend(cells.flat_map(|cell| cell.ends.clone()));
                breaks
                    .extend(network.modes[*to].range.iter().flat_map(OpenInterval::ends).cloned());
                breaks.extend(mesh.cells[*to].is_empty().then_some(Rational::ZERO));
            }
            (EdgeTarget::End { constant, slope }, Payoff::Part(_)) if !slope.is_zero() => {
                breaks.insert(-(constant / slope));
            }
            (EdgeTarget::End { constant, slope }, Payoff::AtMost(limit)) if !slope.is_zero() => {
                breaks.insert((limit - constant) / slope);
            }
            _ => {}
        }
        let breaks: Vec<Rational> = breaks.into_iter().collect_vec();
        let (mut pieces, mut low) = (Vec::new(), End::NegativeInfinity);
        for index in 0..=breaks.len() {
            let high = breaks.get(index).cloned().map_or(End::Infinity, End::Finite);
            pieces.push(piece(&OpenInterval(low, high.clone()), edge, network, mesh, payoff));
            low = high;
        }
        Self { edge, breaks, pieces }
    }

    pub fn size(&self) -> usize {
        self.pieces.len()
    }

    pub fn leaves_mesh(&self) -> bool {
        self.pieces.iter().any(|piece| matches!(piece, TargetPiece::OffMesh(_)))
    }

    pub fn decompose(&self, MeshFunction { values, off_mesh }: &MeshFunction) -> Decomposition {
        let at_ends =
            |cell: &MeshCell| cell.values.map_each(|index| FloatInterval::exact(values[index]));
        let line = |piece: &TargetPiece| match piece {
            TargetPiece::Fixed(constant, slope) => (constant.into(), slope.into()),
            TargetPiece::OffMesh(sign) => {
                (FloatInterval::exact(off_mesh[0]), FloatInterval::exact(sign * off_mesh[1]))
            }
            TargetPiece::Meshed(cell) if cell.ends[0] == cell.ends[1] => {
                (at_ends(cell)[0], FloatInterval::ZERO)
            }
            TargetPiece::Meshed(cell) => {
                let [left, right] = at_ends(cell);
                let slope = (right - left) / FloatInterval::from(&(&cell.ends[1] - &cell.ends[0]));
                (left - slope * FloatInterval::from(&cell.ends[0]), slope)
            }
        };
        let lines: Vec<AffinePiece> = self.pieces.iter().map(line).collect_vec();
        let jump = |(index, point): (usize, &Rational)| {
            let jump = match &self.pieces[index..=index + 1] {
                [TargetPiece::Meshed(left), TargetPiece::Meshed(right)]
                    if left.values[1] == right.values[0] =>
                {
                    return None;
                }
                _ => line_at(lines[index + 1], point.into()) - line_at(lines[index], point.into()),
            };
            (jump != FloatInterval::ZERO).then_some((index, jump))
        };
        let jumps = self.breaks.iter().enumerate().filter_map(jump).collect_vec();
        Decomposition {
            kinks: lines.windows(2).map(|pair| pair[1].1 - pair[0].1).collect_vec(),
            jumps,
            lines,
        }
    }

    /// The value of `w` before its noise.
    pub fn centre(&self, u: &Rational) -> Rational {
        &self.edge.slope * u + &self.edge.offset
    }

    /// For each break, the tail of the noise that takes `w` above it, when the edge starts at `u`.
    pub fn tails(&self, u: &Rational) -> Vec<Tail> {
        let (centre, noise) = (self.centre(u), self.edge.noises.first());
        noise.map_or_else(Vec::new, |noise| {
            self.breaks.iter().map(|point| noise.above(&(point - &centre))).collect_vec()
        })
    }

    /// The mean of a function on `cell`, with the `tails` at its ends, before the edge's chance.
    pub fn image(
        &self,
        decomposition: &Decomposition,
        cell: &MeshCell,
        tails: [&[Tail]; 2],
    ) -> CellMean {
        let centres = cell.ends.each_ref().map_each(|end| self.centre(end));
        let Some(noise) = self.edge.noises.first() else {
            return self.direct_image(decomposition, &centres);
        };
        let ends = [0, 1].map_each(|side| {
            let kinks = decomposition
                .kinks
                .iter()
                .zip(tails[side])
                .map(|(kink, tail)| (*kink, tail.excess));
            let jumps =
                decomposition.jumps.iter().map(|(index, jump)| *jump * tails[side][*index].mass);
            line_at(decomposition.lines[0], FloatInterval::from(&centres[side]) + noise.mean)
                + FloatInterval::dot(kinks)
                + jumps.sum()
        });
        if centres[0] == centres[1] {
            return CellMean { ends, chord_error: FloatInterval::ZERO };
        }
        // A convex function lies below its chord by at most a quarter of the width times its rise in slope.
        let (mut convex, mut concave) = (0.0, 0.0);
        for (kink, (left, right)) in decomposition.kinks.iter().zip(tails[0].iter().zip(tails[1])) {
            let rise = f64::max(right.mass.high - left.mass.low, left.mass.high - right.mass.low);
            convex += kink.high.max(0.0) * rise;
            concave -= kink.low.min(0.0) * rise;
        }
        let kinks = FloatInterval::rounded(-convex, concave) * FloatInterval::exact(SUM_MARGIN);
        let mut jumps = FloatInterval::ZERO;
        for &(index, jump) in &decomposition.jumps {
            let masses = [tails[0][index].mass, tails[1][index].mass];
            if masses[0] != masses[1] || masses[0].low != masses[0].high {
                let points = centres.each_ref().map_each(|centre| &self.breaks[index] - centre);
                jumps = jumps + jump * chord_error_of_mass(noise, &points, masses);
            }
        }
        let quarter = FloatInterval::from(&((&centres[1] - &centres[0]).abs() / Rational::from(4)));
        CellMean { ends, chord_error: kinks * quarter + jumps }
    }

    /// Without noise the function is only shifted, and it is furthest from its chord at a break.
    fn direct_image(&self, decomposition: &Decomposition, centres: &[Rational; 2]) -> CellMean {
        let pieces = self.inner_pieces(centres);
        let ends = [0, 1]
            .map_each(|side| line_at(decomposition.lines[pieces[side]], (&centres[side]).into()));
        let chord_error = (pieces[0].min(pieces[1])..pieces[0].max(pieces[1])).fold(
            FloatInterval::ZERO,
            |error, index| {
                let point = &self.breaks[index];
                let share =
                    FloatInterval::from(&((point - &centres[0]) / (&centres[1] - &centres[0])));
                let values = line_at(decomposition.lines[index], point.into())
                    .hull(line_at(decomposition.lines[index + 1], point.into()));
                error.hull(values - (ends[0] * (FloatInterval::ONE - share) + ends[1] * share))
            },
        );
        CellMean { ends, chord_error }
    }

    /// The pieces just inside both ends of an interval, which may run either way.
    fn inner_pieces(&self, ends: &[Rational; 2]) -> [usize; 2] {
        [0, 1].map_each(|side| {
            let is_lower = ends[side] < ends[1 - side];
            self.breaks
                .partition_point(|point| *point < ends[side] || (is_lower && *point == ends[side]))
        })
    }

    /// The approximate weight of each value of the mesh in the mean at one end of `cell`.
    pub fn weights(
        &self,
        cell: &MeshCell,
        side: usize,
        tails: &[Tail],
        add: &mut dyn FnMut(usize, f64),
    ) {
        let centres = cell.ends.each_ref().map_each(|end| self.centre(end));
        let mut spread = |to: &MeshCell, mass: f64, moment: &dyn Fn() -> f64| {
            let width = (&to.ends[1] - &to.ends[0]).to_f64();
            let right = if width > 0.0 { moment() / width } else { 0.0 };
            add(to.values[0], mass - right);
            add(to.values[1], right);
        };
        if self.edge.noises.is_empty() {
            if let TargetPiece::Meshed(to) = &self.pieces[self.inner_pieces(&centres)[side]] {
                spread(to, 1.0, &|| (&centres[side] - &to.ends[0]).to_f64());
            }
            return;
        }
        for (index, piece) in self.pieces.iter().enumerate() {
            let from = index.checked_sub(1).map_or(1.0, |before| tails[before].mass.middle());
            let until = tails.get(index).map_or(0.0, |tail| tail.mass.middle());
            if let (TargetPiece::Meshed(to), true) = (piece, from - until > 1e-15) {
                let width = || (&to.ends[1] - &to.ends[0]).to_f64();
                spread(to, from - until, &|| {
                    (tails[index - 1].excess - tails[index].excess).middle() - width() * until
                });
            }
        }
    }
}

fn line_at((constant, slope): AffinePiece, w: FloatInterval) -> FloatInterval {
    constant + slope * w
}

/// How far `P(N > s)` strays from its chord between two `points`, at which it has these `masses`.
fn chord_error_of_mass(
    noise: &Noise,
    points: &[Rational; 2],
    masses: [FloatInterval; 2],
) -> FloatInterval {
    let between = FloatInterval::from(&points[0]).hull((&points[1]).into());
    if noise
        .inflections
        .iter()
        .any(|inflection| between.low <= inflection.high && inflection.low <= between.high)
    {
        return (masses[1] - masses[0]).either_way();
    }
    // A convex or concave function strays to one side, by at most twice as much as in the middle.
    let middle = noise.above(&((&points[0] + &points[1]) / Rational::from(2))).mass;
    (middle + middle - masses[0] - masses[1]).hull(FloatInterval::ZERO)
}

/// What an edge leads to while `w` is in an interval that no break divides.
fn piece(
    interval: &OpenInterval,
    edge: &ModeEdge,
    network: &Network,
    mesh: &Mesh,
    payoff: &Payoff,
) -> TargetPiece {
    let constant = |value: bool| TargetPiece::Fixed(u8::from(value).into(), Rational::ZERO);
    let inside = match (interval.0.finite(), interval.1.finite()) {
        (Some(low), Some(high)) => (low + high) / Rational::from(2),
        (Some(low), None) => low + Rational::ONE,
        (None, high) => high.map_or(Rational::ZERO, |high| high - Rational::ONE),
    };
    match &edge.target {
        _ if !edge.window.holds(interval) => constant(false),
        EdgeTarget::Fail | EdgeTarget::Unlisted => TargetPiece::OffMesh(0.0),
        EdgeTarget::End { constant: value, slope } => match payoff {
            Payoff::Part(sign) if (sign * (value + slope * &inside)).is_positive() => {
                TargetPiece::Fixed(sign * value, sign * slope)
            }
            Payoff::AtMost(limit) => constant(value + slope * inside <= *limit),
            Payoff::One => constant(true),
            Payoff::Part(_) | Payoff::Nothing => constant(false),
        },
        EdgeTarget::Mode(to) => {
            let (mode, cells) = (&network.modes[*to], &mesh.cells[*to]);
            let next =
                cells.get(cells.partition_point(|cell| mode.has_line && cell.ends[1] < inside));
            match next.filter(|cell| !mode.has_line || cell.ends[0] < inside) {
                Some(cell) => TargetPiece::Meshed(cell.clone()),
                None if mode.range.as_ref().and_then(|range| range.meet(interval)).is_none() => {
                    constant(false)
                }
                None => TargetPiece::OffMesh(if inside.is_positive() { 1.0 } else { -1.0 }),
            }
        }
    }
}
