//! The mean of a piecewise linear function after one edge, enclosed on whole cells.
//!
//! Such a function is a line plus jumps and kinks. Its mean after a draw is then that line plus
//! multiples of `P(N > s)` and of `E[max(N - s, 0)]`. These are convex or concave, so on a cell they
//! stray from their chords only by an amount that their values bound, of the order of its width squared.

use std::collections::BTreeSet;

use super::mesh::{Cell, Mesh};
use super::network::{Edge, Network, Target};
use super::noise::{Noise, Tail};
use super::windows::Stretch;
use crate::algebra::Rational;
use crate::algebra::Real;
use crate::analysis::answers::End;

/// Covers the roundings in a sum of up to a million positive products.
const SUM_MARGIN: f64 = 1.0 + 1e-9;

/// What a run that ends with the value `v` is worth. It is never negative.
#[derive(Clone)]
pub enum Payoff {
    Nothing,
    /// `max(sign·v, 0)`
    Part(Rational),
    /// 1 if `v` is at most this.
    AtMost(Rational),
    One,
}

/// A function on all states: its values on the mesh, and `constant + rate·|u|` beyond it.
pub struct Function<'a> {
    pub values: &'a [f64],
    pub beyond: [f64; 2],
}

enum Piece {
    /// `constant + slope·w`
    Fixed(Rational, Rational),
    /// Between two values of the mesh.
    Meshed(Cell),
    /// Beyond the mesh, on the side of 0 with this sign.
    Beyond(f64),
}

/// An edge, with the pieces that it leads to.
pub struct Crossing<'a> {
    pub edge: &'a Edge,
    /// The points between the pieces, which are one fewer.
    breaks: Vec<Rational>,
    pieces: Vec<Piece>,
}

/// A mean on one cell: at both ends, and how far it strays from the chord between.
#[derive(Clone, Copy)]
pub struct Image {
    pub ends: [Real; 2],
    pub stray: Real,
}

/// A piece of one function, as `constant + slope·w`.
type Line = (Real, Real);

/// One function, as an edge sees it.
pub struct Shape {
    lines: Vec<Line>,
    /// At each break, the change of slope.
    kinks: Vec<Real>,
    /// The breaks at which the value changes too, and by how much.
    jumps: Vec<(usize, Real)>,
}

impl<'a> Crossing<'a> {
    pub fn new(edge: &'a Edge, network: &Network, mesh: &Mesh, payoff: &Payoff) -> Self {
        let mut breaks: BTreeSet<Rational> = edge.window.ends().cloned().collect();
        match (&edge.target, payoff) {
            (Target::Mode(to), _) if network.modes[*to].has_line => {
                let cells =
                    mesh.cells[*to].iter().filter(|cell| edge.window.holds(&cell.stretch()));
                breaks.extend(cells.flat_map(|cell| cell.ends.clone()));
                breaks.extend(network.modes[*to].range.iter().flat_map(Stretch::ends).cloned());
                breaks.extend(mesh.cells[*to].is_empty().then_some(Rational::ZERO));
            }
            (Target::End { constant, slope }, Payoff::Part(_)) if !slope.is_zero() => {
                _ = breaks.insert(-(constant / slope))
            }
            (Target::End { constant, slope }, Payoff::AtMost(limit)) if !slope.is_zero() => {
                breaks.insert((limit - constant) / slope);
            }
            _ => {}
        }
        let breaks: Vec<Rational> = breaks.into_iter().collect();
        let ends = || breaks.iter().cloned().map(End::Finite);
        let stretches =
            [End::NegativeInfinity].into_iter().chain(ends()).zip(ends().chain([End::Infinity]));
        let pieces = stretches
            .map(|(low, high)| piece(&Stretch(low, high), edge, network, mesh, payoff))
            .collect();
        Self { edge, breaks, pieces }
    }

    pub fn size(&self) -> usize {
        self.pieces.len()
    }

    pub fn leaves_mesh(&self) -> bool {
        self.pieces.iter().any(|piece| matches!(piece, Piece::Beyond(_)))
    }

    pub fn shape(&self, Function { values, beyond }: &Function) -> Shape {
        let at_ends = |cell: &Cell| cell.values.map(|own| Real::exact(values[own]));
        let line = |piece: &Piece| match piece {
            Piece::Fixed(constant, slope) => (constant.into(), slope.into()),
            Piece::Beyond(sign) => (Real::exact(beyond[0]), Real::exact(sign * beyond[1])),
            Piece::Meshed(cell) if cell.ends[0] == cell.ends[1] => (at_ends(cell)[0], Real::ZERO),
            Piece::Meshed(cell) => {
                let [left, right] = at_ends(cell);
                let slope = (right - left) / Real::from(&(&cell.ends[1] - &cell.ends[0]));
                (left - slope * Real::from(&cell.ends[0]), slope)
            }
        };
        let lines: Vec<Line> = self.pieces.iter().map(line).collect();
        let jump = |(index, point): (usize, &Rational)| {
            let jump = match &self.pieces[index..=index + 1] {
                [Piece::Meshed(left), Piece::Meshed(right)]
                    if left.values[1] == right.values[0] =>
                {
                    return None;
                }
                _ => on(lines[index + 1], point.into()) - on(lines[index], point.into()),
            };
            (jump != Real::ZERO).then_some((index, jump))
        };
        let jumps = self.breaks.iter().enumerate().filter_map(jump).collect();
        Shape { kinks: lines.windows(2).map(|pair| pair[1].1 - pair[0].1).collect(), jumps, lines }
    }

    /// The value of `w` before its noise.
    pub fn centre(&self, u: &Rational) -> Rational {
        &self.edge.slope * u + &self.edge.offset
    }

    /// The tails at all breaks, seen from `u`.
    pub fn tails(&self, u: &Rational) -> Vec<Tail> {
        let (centre, noise) = (self.centre(u), self.edge.noises.first());
        noise.map_or_else(Vec::new, |noise| {
            self.breaks.iter().map(|point| noise.above(&(point - &centre))).collect()
        })
    }

    /// The mean of a function on `cell`, with the `tails` at its ends, before the edge's chance.
    pub fn image(&self, shape: &Shape, cell: &Cell, tails: [&[Tail]; 2]) -> Image {
        let centres = cell.ends.each_ref().map(|end| self.centre(end));
        let Some(noise) = self.edge.noises.first() else {
            return self.direct_image(shape, &centres);
        };
        let ends = [0, 1].map(|side| {
            let kinks =
                shape.kinks.iter().zip(tails[side]).map(|(kink, tail)| (*kink, tail.excess));
            let jumps = shape.jumps.iter().map(|(index, jump)| *jump * tails[side][*index].mass);
            on(shape.lines[0], Real::from(&centres[side]) + noise.mean)
                + Real::dot(kinks)
                + jumps.sum()
        });
        if centres[0] == centres[1] {
            return Image { ends, stray: Real::ZERO };
        }
        // A convex function lies below its chord by at most a quarter of the width times its rise in slope.
        let (mut convex, mut concave) = (0.0, 0.0);
        for (kink, (left, right)) in shape.kinks.iter().zip(tails[0].iter().zip(tails[1])) {
            let rise = f64::max(right.mass.high - left.mass.low, left.mass.high - right.mass.low);
            convex += kink.high.max(0.0) * rise;
            concave -= kink.low.min(0.0) * rise;
        }
        let kinks = Real::rounded(-convex, concave) * Real::exact(SUM_MARGIN);
        let mut jumps = Real::ZERO;
        for &(index, jump) in &shape.jumps {
            let masses = [tails[0][index].mass, tails[1][index].mass];
            if masses[0] != masses[1] || masses[0].low != masses[0].high {
                let points = centres.each_ref().map(|centre| &self.breaks[index] - centre);
                jumps = jumps + jump * stray_of_mass(noise, &points, masses);
            }
        }
        let quarter = Real::from(&((&centres[1] - &centres[0]).abs() / Rational::from(4)));
        Image { ends, stray: kinks * quarter + jumps }
    }

    /// Without noise the function is only shifted, and it is furthest from its chord at a break.
    fn direct_image(&self, shape: &Shape, centres: &[Rational; 2]) -> Image {
        let pieces = self.inner_pieces(centres);
        let ends = [0, 1].map(|side| on(shape.lines[pieces[side]], (&centres[side]).into()));
        let stray =
            (pieces[0].min(pieces[1])..pieces[0].max(pieces[1])).fold(Real::ZERO, |all, index| {
                let point = &self.breaks[index];
                let share = Real::from(&((point - &centres[0]) / (&centres[1] - &centres[0])));
                let values = on(shape.lines[index], point.into())
                    .hull(on(shape.lines[index + 1], point.into()));
                all.hull(values - (ends[0] * (Real::ONE - share) + ends[1] * share))
            });
        Image { ends, stray }
    }

    /// The pieces just inside both ends of a stretch, which may run either way.
    fn inner_pieces(&self, ends: &[Rational; 2]) -> [usize; 2] {
        [0, 1].map(|side| {
            let is_lower = ends[side] < ends[1 - side];
            self.breaks
                .partition_point(|point| *point < ends[side] || (is_lower && *point == ends[side]))
        })
    }

    /// Nearly the weights of the values of the mesh in the mean at one end of `cell`.
    pub fn weights(
        &self,
        cell: &Cell,
        side: usize,
        tails: &[Tail],
        add: &mut dyn FnMut(usize, f64),
    ) {
        let centres = cell.ends.each_ref().map(|end| self.centre(end));
        let mut spread = |to: &Cell, mass: f64, moment: &dyn Fn() -> f64| {
            let width = (&to.ends[1] - &to.ends[0]).to_f64();
            let right = if width > 0.0 { moment() / width } else { 0.0 };
            add(to.values[0], mass - right);
            add(to.values[1], right);
        };
        if self.edge.noises.is_empty() {
            if let Piece::Meshed(to) = &self.pieces[self.inner_pieces(&centres)[side]] {
                spread(to, 1.0, &|| (&centres[side] - &to.ends[0]).to_f64());
            }
            return;
        }
        for (index, piece) in self.pieces.iter().enumerate() {
            let from = index.checked_sub(1).map_or(1.0, |before| tails[before].mass.middle());
            let until = tails.get(index).map_or(0.0, |tail| tail.mass.middle());
            if let (Piece::Meshed(to), true) = (piece, from - until > 1e-15) {
                let width = || (&to.ends[1] - &to.ends[0]).to_f64();
                spread(to, from - until, &|| {
                    (tails[index - 1].excess - tails[index].excess).middle() - width() * until
                });
            }
        }
    }
}

fn on((constant, slope): Line, w: Real) -> Real {
    constant + slope * w
}

/// How far `P(N > s)` strays from its chord between two `points`, at which it has these `masses`.
fn stray_of_mass(noise: &Noise, points: &[Rational; 2], masses: [Real; 2]) -> Real {
    let between = Real::from(&points[0]).hull((&points[1]).into());
    if noise.bends.iter().any(|bend| between.low <= bend.high && bend.low <= between.high) {
        return (masses[1] - masses[0]).either_way();
    }
    // What is convex or concave strays to one side, by at most twice as much as in the middle.
    let middle = noise.above(&((&points[0] + &points[1]) / Rational::from(2))).mass;
    (middle + middle - masses[0] - masses[1]).hull(Real::ZERO)
}

/// What an edge leads to where `w` is in a stretch that no break divides.
fn piece(stretch: &Stretch, edge: &Edge, network: &Network, mesh: &Mesh, payoff: &Payoff) -> Piece {
    let constant = |value: bool| Piece::Fixed(u8::from(value).into(), Rational::ZERO);
    let inside = match (stretch.0.finite(), stretch.1.finite()) {
        (Some(low), Some(high)) => (low + high) / Rational::from(2),
        (Some(low), None) => low + Rational::ONE,
        (None, high) => high.map_or(Rational::ZERO, |high| high - Rational::ONE),
    };
    match &edge.target {
        _ if !edge.window.holds(stretch) => constant(false),
        Target::Fail | Target::Unlisted => Piece::Beyond(0.0),
        Target::End { constant: value, slope } => match payoff {
            Payoff::Part(sign) if (sign * (value + slope * &inside)).is_positive() => {
                Piece::Fixed(sign * value, sign * slope)
            }
            Payoff::AtMost(limit) => constant(value + slope * inside <= *limit),
            Payoff::One => constant(true),
            Payoff::Part(_) | Payoff::Nothing => constant(false),
        },
        Target::Mode(to) => {
            let (mode, cells) = (&network.modes[*to], &mesh.cells[*to]);
            let next =
                cells.get(cells.partition_point(|cell| mode.has_line && cell.ends[1] < inside));
            match next.filter(|cell| !mode.has_line || cell.ends[0] < inside) {
                Some(cell) => Piece::Meshed(cell.clone()),
                None if mode.range.as_ref().and_then(|range| range.meet(stretch)).is_none() => {
                    constant(false)
                }
                None => Piece::Beyond(if inside.is_positive() { 1.0 } else { -1.0 }),
            }
        }
    }
}
