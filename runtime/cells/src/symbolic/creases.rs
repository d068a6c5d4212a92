//! Predicts the *creases* of the unknowns: the values of an axis at which they jump or bend. No
//! polynomial fits well across one, so cells and pieces are cut there. A crease that is missed or
//! needless costs only work.
//!
//! A test of one axis makes a crease, and so does a test of the draw where it meets an end of the
//! draw's values. A crease of the next unknown acts like such a test.

use super::graph::Poly;
use super::network::{Network, Segment};
use super::tree::Fork;
use prob_loop_model::algebra::{Meter, Metered, Monomial, Rational, Symbol};
use prob_loop_model::checked::laws::Support;
use prob_loop_model::collections::{Consume, PushAll};

/// The most creases on one axis.
const MAX_CREASES: usize = 12;
/// Each draw that a crease is taken back through smooths it, and after this many it is left out.
const MAX_GENERATIONS: usize = 3;
/// The margin of the first creases, as a share of their distance from 0.
const FIRST_MARGIN: f64 = 1e-10;

#[derive(Clone)]
pub struct Crease {
    pub at: Rational,
    /// Cuts are this far to each side of it, where rounding cannot blur the side that a point is on.
    pub margin: f64,
    generation: usize,
}

/// For each space and axis.
pub type Creases = Vec<Vec<Vec<Crease>>>;

pub fn creases(network: &Network, draw: Symbol, meter: &Meter) -> Metered<Creases> {
    let mut creases: Creases =
        network.spaces.iter().map(|space| vec![Vec::new(); space.axes.len()]).collect_vec();
    let mut has_changed = network.has_continuous_draw();
    while std::mem::take(&mut has_changed) {
        for (segment, law) in network
            .segments
            .iter()
            .rev()
            .filter(|(segment, _)| !network.spaces[segment.space].axes.is_empty())
        {
            let ends = law.iter().flat_map(|law| Support::of(law).ends()).flatten();
            let ends = ends
                .filter_map(|end| Some(Poly::constant(end.as_rational()?.clone())))
                .collect_vec();
            let mut tests = level_tests(segment, &creases);
            for fork in &segment.forks {
                if let Fork::Test(value, ..) = fork {
                    tests.push((
                        value.clone(),
                        Crease { at: Rational::ZERO, margin: 0.0, generation: 0 },
                    ));
                }
            }
            for (test, source) in tests {
                meter.charge(test.weight())?;
                let at_ends =
                    ends.iter().map(|end| test.replace(draw, end, meter)).try_collect_vec()?;
                for value in if test.mentions(draw) { at_ends } else { vec![test.clone()] } {
                    let axes = &network.spaces[segment.space].axes;
                    let Some((axis, crease)) = root(&value, axes, &source, !test.mentions(draw))
                    else {
                        continue;
                    };
                    let known = &mut creases[segment.space][axis];
                    match known.iter().position(|known| known.at == crease.at) {
                        _ if crease.generation > MAX_GENERATIONS => continue,
                        Some(index) if known[index].margin < crease.margin => known[index] = crease,
                        None if known.len() < MAX_CREASES => known.push(crease),
                        _ => continue,
                    }
                    has_changed = true;
                }
            }
        }
    }
    Ok(creases)
}

/// The polynomials that are 0 where the segment leads to a crease, each with that crease.
pub fn level_tests(segment: &Segment, creases: &Creases) -> Vec<(Poly, Crease)> {
    let mut tests = Vec::new();
    for read in segment.leaves.iter().flat_map(|(_, reads)| reads) {
        for (value, creases) in read.point.iter().zip(&creases[segment.slots[read.slot]]) {
            tests.push_all(
                creases
                    .iter()
                    .map(|crease| (value - Poly::constant(crease.at.clone()), crease.clone())),
            );
        }
    }
    tests
}

/// The crease where `value` is 0, if that is linear in one of the `axes`. It inherits from `source`.
fn root(
    value: &Poly,
    axes: &[Symbol],
    source: &Crease,
    is_undrawn: bool,
) -> Option<(usize, Crease)> {
    let varying = value.without_constant();
    let [(monomial, slope)] = varying.terms() else { return None };
    let axis = axes.iter().position(|axis| *monomial == Monomial::power(*axis, 1))?;
    let at = -(value.constant_term() / slope);
    if is_undrawn && slope.is_one() && at == source.at && source.margin > 0.0 {
        return Some((axis, source.clone()));
    }
    let margin =
        (FIRST_MARGIN * at.to_f64().abs().max(1.0)).max(8.0 * source.margin / slope.to_f64().abs());
    Some((axis, Crease { at, margin, generation: source.generation + 1 }))
}
