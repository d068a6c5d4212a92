//! The cases of a draw that has *tails*: its unlikely values on each side are left to a state of
//! their own. The likely values are listed one by one, or stay open as a symbol with weights.

use super::{CachedOperation, CaseCache, CaseRange, ForkCase, NO_TAIL, Region};
use crate::explore::splits::too_many;
use crate::explore::unimodal::{StretchLimit, UnimodalLaw};
use crate::explore::weights::{Weights, geometric_tail};
use crate::explore::words::{OpenValue, Word};
use crate::plan::{CutGraph, DrawTail};
use crate::solver::{CERTAIN, Chances, Rounded};
use prob_loop_model::algebra::{Meter, Rational};
use prob_loop_model::answers::{Attempt, unmet};
use prob_loop_model::checked::{Distribution, Law, Location};
use prob_loop_model::collections::Consume;

/// A geometric draw is open up to this multiple of its mean, which about one in 2^577 exceeds.
const OPEN_MEANS: i64 = 400;
/// Sums of a few such lengths are still exponents that fit a machine word.
const MAX_OPEN_LENGTH: i64 = 1 << 58;

enum TailedLaw {
    Certain(Word),
    Unimodal(UnimodalLaw),
    /// With the probability of a success.
    Geometric(Rational),
}

impl CaseCache {
    /// The cases of the draw at `location`, which may be known to lie in a tail from some value on.
    /// The first two are the upper and the lower tail that are left, by their first values.
    pub fn tailed_draw(
        &mut self,
        (graph, location): (&CutGraph, Location),
        arguments: &[Word],
        tail: Option<(DrawTail, Word)>,
        region: Region,
        chances: &mut Chances,
        meter: &Meter,
    ) -> CaseRange {
        let first = tail.map_or(NO_TAIL, |(_, first)| first);
        let key = arguments.iter().copied().chain([first]);
        self.set_key(CachedOperation::TailedDraw, location as i32, region, key);
        self.cached(meter, &mut |cases, meter| {
            let (_, law) = graph.actions[location].draw().expect("only a draw has tails");
            let law = cases.tailed_law(law, arguments, meter)?;
            let tails = cases.table.len();
            cases.table.extend([ForkCase { value: NO_TAIL, chance: CERTAIN, region }; 2]);
            let mut set_tail = |cases: &mut Self, side: usize, first: Rational, mass: Rounded| {
                let (value, chance) = (cases.words.of(first), chances.enclosed(mass));
                cases.table[tails + side] = ForkCase { value, chance, region };
            };
            let tail = tail.map(|(side, first)| (side, cases.words.number(first)));
            let law = match law {
                TailedLaw::Unimodal(law) => law,
                TailedLaw::Certain(value) => {
                    cases.table.push(ForkCase { value, chance: CERTAIN, region });
                    return Ok(());
                }
                TailedLaw::Geometric(success) => {
                    // The failures that are still to come are like those of a new draw.
                    let first = tail.map_or(Rational::ZERO, |(_, first)| first);
                    let means = if graph.has_early_tails() { 2 } else { OPEN_MEANS };
                    let length =
                        (Rational::from(means) / &success).ceil().min(MAX_OPEN_LENGTH.into());
                    let mass = geometric_tail(&success, &length, meter)?;
                    set_tail(cases, DrawTail::Upper as usize, &first + &length, mass);
                    cases.add_weighted(region, (first, 1), length, Weights::Geometric(success));
                    return Ok(());
                }
            };
            let mut limit =
                if graph.keeps_draws_open { StretchLimit::OPEN } else { StretchLimit::LISTED };
            if graph.has_early_tails() {
                limit.fall = 0.25;
            }
            let tail =
                tail.map(|(side, first)| (side, first.to_i64().expect("it is near the mode")));
            let numbers = arguments.iter().map(|&word| cases.words.fraction(word).ok());
            let key = numbers.try_collect_vec().filter(|_| graph.keeps_draws_open);
            let key = key.map(|numbers| (location, numbers, tail.map(|(_, first)| first)));
            let found = cases.kept_draws.get_or_find(key, &|| law.outcomes(tail, limit, meter))?;
            for (side, tail) in found.tails.into_iter().enumerate() {
                if let Some((first, mass)) = tail {
                    set_tail(cases, side, first.into(), mass);
                }
            }
            for stretch in found.stretches {
                if graph.keeps_draws_open {
                    let (line, length) =
                        ((stretch.first.into(), stretch.direction), stretch.length);
                    cases.region_bytes += stretch.bytes();
                    let weights = Weights::Stretch(stretch);
                    cases.add_weighted(region, line, length.into(), weights);
                    continue;
                }
                meter.charge(2 * stretch.length as u64)?;
                stretch.each(0..stretch.length, &mut |number, mass| {
                    let value = cases.words.of_whole(stretch.value(number));
                    cases.table.push(ForkCase { value, chance: chances.enclosed(mass), region });
                    Ok(())
                })?;
            }
            Ok(())
        })
    }

    /// Adds the case of `length` values from `first` on in a direction, as a new symbol.
    fn add_weighted(
        &mut self,
        region: Region,
        (first, direction): (Rational, i64),
        length: Rational,
        weights: Weights,
    ) {
        let mut drawn = self.regions[region as usize].clone();
        drawn.weights.push((drawn.points.ranges.len(), weights));
        let number = drawn.points.extend(Rational::ZERO, length - Rational::ONE);
        let value =
            self.words.of_open(number.scaled(&direction.into()) + OpenValue::constant(first));
        self.add_region(value, drawn);
    }

    fn tailed_law(&mut self, law: &Law, arguments: &[Word], meter: &Meter) -> Attempt<TailedLaw> {
        let words = &mut self.words;
        let geometric = |success: Rational| match success.is_one() {
            true => TailedLaw::Certain(0),
            false => TailedLaw::Geometric(success),
        };
        Ok(match (law, arguments) {
            (Law::Poisson { .. }, [0]) => TailedLaw::Certain(0),
            (Law::Poisson { .. }, &[mean]) => {
                TailedLaw::Unimodal(UnimodalLaw::poisson(words.rounded(mean)?)?)
            }
            (Law::Binomial { .. }, &[trials, success, total]) => {
                let failure = words.of_real(words.real(total) - words.real(success), meter)?;
                if success == 0 || failure == 0 {
                    return Ok(TailedLaw::Certain(if success == 0 { 0 } else { trials }));
                }
                let (success, failure) = (words.rounded(success)?, words.rounded(failure)?);
                TailedLaw::Unimodal(UnimodalLaw::binomial(
                    &words.fraction(trials)?,
                    success,
                    failure,
                )?)
            }
            (Law::Geometric { .. }, &[above, below]) => {
                geometric(words.fraction(above)? / words.fraction(below)?)
            }
            (Law::Fixed(Distribution::Geometric { p }), _) => match p.as_rational() {
                Some(success) => geometric(success.clone()),
                None => return unmet("a draw depends on a parameter"),
            },
            (Law::Fixed(law), _) => match UnimodalLaw::of(law) {
                Some(law) => TailedLaw::Unimodal(law),
                None => return too_many(),
            },
            _ => return unmet("a draw depends on a parameter"),
        })
    }
}
