//! The probabilities of Poisson, binomial and hypergeometric draws with too many values to list.
//!
//! Neighbouring probabilities have a simple ratio, so they are found as weights from the mode
//! outwards, and divided by their sum. That needs no `exp` and no subtraction. Away from the mode the
//! ratios fall, and so a geometric series bounds the weights that are not added up.
//!
//! The likely values on each side make a *stretch*. A *tail* is all values from some value outwards,
//! and is left to a state of its own, which is listed in the same way.

use std::ops::Range;
use std::rc::Rc;

use super::splits::too_many;
use crate::plan::DrawTail;
use crate::solver::Rounded;
use prob_loop_model::algebra::{Meter, Metered, Rational, power_of_two};
use prob_loop_model::answers::Attempt;
use prob_loop_model::checked::Distribution;

/// A rest below this share of a sum is less than one rounding.
const NEGLIGIBLE: f64 = power_of_two(-56);
/// Whole numbers up to this are exact in floating point, with room to spare.
const MAX_COUNT: i64 = 1 << 51;
const MAX_MEAN: f64 = power_of_two(48);
/// A stretch keeps one weight and one sum for this many values.
const CHUNK: i64 = 32;
/// The steps for the weights of a chunk.
const CHUNK_COST: u64 = 6;

/// A law whose ratios of neighbouring probabilities fall as the values rise.
#[derive(Clone, Copy)]
pub enum UnimodalLaw {
    Poisson { mean: Rounded },
    Binomial { trials: i64, odds: Rounded },
    Hypergeometric { failures: i64, successes: i64, draws: i64 },
}

/// Where a stretch ends.
#[derive(Clone, Copy)]
pub struct StretchLimit {
    /// The factor by which its weights may fall.
    pub fall: f64,
    /// The most values.
    pub length: i64,
}

impl StretchLimit {
    /// For values that are listed one by one.
    pub const LISTED: Self = Self { fall: power_of_two(-36), length: 1 << 15 };
    /// For values that stay open. Their tails may never be listed, and so are smaller.
    pub const OPEN: Self = Self { fall: power_of_two(-64), length: 1 << 24 };
}

/// The values of a draw, with their probabilities.
#[derive(Clone, Default)]
pub struct UnimodalOutcomes {
    pub stretches: Vec<Rc<Stretch>>,
    /// For each [`DrawTail`] that is left, its first value and its whole probability.
    pub tails: [Option<(i64, Rounded)>; 2],
}

/// Neighbouring values from `first` outwards, which are numbered from 0.
pub struct Stretch {
    law: UnimodalLaw,
    pub first: i64,
    /// 1 or −1.
    pub direction: i64,
    pub length: i64,
    /// The probability of the first value of each chunk.
    starts: Vec<Rounded>,
    /// The sums of each chunk, then those of each two chunks, and so on.
    sums: Vec<Vec<RangeSums>>,
}

/// Sums over some neighbouring values of a stretch. They give the sum of any linear function that
/// is at least 0 there, without a subtraction.
#[derive(Clone, Copy)]
pub struct RangeSums {
    count: i64,
    pub mass: Rounded,
    /// The probabilities times the distances from the first value, and from the last.
    pub rising: Rounded,
    pub falling: Rounded,
}

impl RangeSums {
    const EMPTY: Self =
        Self { count: 0, mass: Rounded::ZERO, rising: Rounded::ZERO, falling: Rounded::ZERO };

    #[inline(always)]
    fn push(&mut self, weight: Rounded) {
        self.rising = self.rising.plus(whole(self.count).times(weight));
        self.falling = self.falling.plus(self.mass);
        (self.count, self.mass) = (self.count + 1, self.mass.plus(weight));
    }

    fn followed_by(self, later: Self) -> Self {
        Self {
            count: self.count + later.count,
            mass: self.mass.plus(later.mass),
            rising: self.rising.plus(later.rising).plus(whole(self.count).times(later.mass)),
            falling: self.falling.plus(later.falling).plus(whole(later.count).times(self.mass)),
        }
    }
}

impl UnimodalLaw {
    /// The mean is above 0.
    pub fn poisson(mean: Rounded) -> Attempt<Self> {
        if mean.to_f64() > MAX_MEAN { too_many() } else { Ok(Self::Poisson { mean }) }
    }

    /// Neither weight is 0.
    pub fn binomial(trials: &Rational, success: Rounded, failure: Rounded) -> Attempt<Self> {
        let Some(trials) = trials.to_i64().filter(|trials| *trials < MAX_COUNT) else {
            return too_many();
        };
        Ok(Self::Binomial { trials, odds: success.over(failure) })
    }

    /// `None` for another law, and for one that has a parameter or just one value.
    pub fn of(law: &Distribution) -> Option<Self> {
        match law {
            Distribution::Binomial { trials, p } => {
                let p = p.as_rational().filter(|p| p.is_positive() && !p.is_one())?;
                let failure = Rounded::of(&(Rational::ONE - p));
                Self::binomial(trials.as_rational()?, Rounded::of(p), failure).ok()
            }
            &Distribution::Hypergeometric { population, successes, draws } => {
                let [failures, successes, draws] =
                    [(population - successes) as i64, successes as i64, draws as i64];
                (population < MAX_COUNT as u64).then_some(Self::Hypergeometric {
                    failures,
                    successes,
                    draws,
                })
            }
            _ => None,
        }
    }

    /// The outcomes, given that the draw lies in the `tail` from some value on. The meter is in steps.
    pub fn outcomes(
        self,
        tail: Option<(DrawTail, i64)>,
        limit: StretchLimit,
        meter: &Meter,
    ) -> Metered<UnimodalOutcomes> {
        let mut found = UnimodalOutcomes::default();
        let (side, first) = tail.unwrap_or((DrawTail::Upper, self.mode()));
        let mut total = found.add_side(self, side, (first, whole(1)), limit, meter)?;
        if tail.is_none() && first > self.ends().0 {
            let start = (first - 1, self.ratio(first, -1));
            total = total.plus(found.add_side(self, DrawTail::Lower, start, limit, meter)?);
        }
        for (_, weight) in found.tails.iter_mut().flatten() {
            *weight = weight.over(total);
        }
        for stretch in &mut found.stretches {
            Rc::get_mut(stretch).expect("it is new").normalise(total);
        }
        Ok(found)
    }

    fn ends(self) -> (i64, i64) {
        match self {
            Self::Poisson { .. } => (0, i64::MAX),
            Self::Binomial { trials, .. } => (0, trials),
            Self::Hypergeometric { failures, successes, draws } => {
                ((draws - failures).max(0), successes.min(draws))
            }
        }
    }

    /// A value near the likeliest. Any other would be right too, but slower.
    fn mode(self) -> i64 {
        let near = match self {
            Self::Poisson { mean } => mean.to_f64(),
            Self::Binomial { trials, odds } => (trials + 1) as f64 / (1.0 + 1.0 / odds.to_f64()),
            Self::Hypergeometric { failures, successes, draws } => {
                (draws + 1) as f64 * (successes + 1) as f64 / (failures + successes + 2) as f64
            }
        };
        (near as i64).clamp(self.ends().0, self.ends().1)
    }

    /// The probability of the neighbour of `value` in a direction, over that of `value`. It is 0 if
    /// there is no such neighbour.
    #[inline(always)]
    fn ratio(self, value: i64, direction: i64) -> Rounded {
        let lower = value.min(value + direction);
        let (above, below) = match self {
            Self::Poisson { mean } => (mean, whole(lower + 1)),
            Self::Binomial { trials, odds } => {
                (odds.times(whole(trials - lower)), whole(lower + 1))
            }
            Self::Hypergeometric { failures, successes, draws } => (
                whole(successes - lower).times(whole(draws - lower)),
                whole(lower + 1).times(whole(failures - draws + lower + 1)),
            ),
        };
        if direction > 0 { above.over(below) } else { below.over(above) }
    }
}

impl UnimodalOutcomes {
    /// Adds the weights from a value outwards, and returns their sum.
    fn add_side(
        &mut self,
        law: UnimodalLaw,
        side: DrawTail,
        (first, mut weight): (i64, Rounded),
        limit: StretchLimit,
        meter: &Meter,
    ) -> Metered<Rounded> {
        let direction = if side == DrawTail::Upper { 1 } else { -1 };
        let (least, mut length) = (weight.to_f64() * limit.fall, 0);
        let (mut starts, mut sums) = (Vec::new(), Vec::new());
        while !weight.is_zero() && length < limit.length && weight.to_f64() >= least {
            if length % CHUNK == 0 {
                meter.charge(CHUNK_COST)?;
                starts.push(weight);
                sums.push(RangeSums::EMPTY);
            }
            let chunk = sums.len() - 1;
            sums[chunk].push(weight);
            weight = weight.times(law.ratio(first + direction * length, direction));
            length += 1;
        }
        let (mut value, mut rest) = (first + direction * length, Rounded::ZERO);
        while !weight.is_zero() {
            if value % CHUNK == 0 {
                meter.charge(CHUNK_COST)?;
            }
            rest = rest.plus(weight);
            let ratio = law.ratio(value, direction);
            // The later weights add up to at most `weight·ratio/(1 − ratio)`.
            let (share, most) = (weight.over(rest).float_range().1, ratio.float_range().1);
            if share * most <= NEGLIGIBLE * (1.0 - most) {
                rest = rest.with_roundings(rest.roundings() + 1);
                break;
            }
            (value, weight) = (value + direction, weight.times(ratio));
        }
        self.tails[side as usize] = (!rest.is_zero()).then_some((first + direction * length, rest));
        let total = sums.iter().fold(rest, |total, sum| total.plus(sum.mass));
        self.stretches
            .push(Stretch { law, first, direction, length, starts, sums: vec![sums] }.into());
        Ok(total)
    }
}

impl Stretch {
    /// Calls `visit` with each of some numbers, and the probability of its value.
    pub fn each(
        &self,
        numbers: Range<i64>,
        visit: &mut dyn FnMut(i64, Rounded) -> Attempt<()>,
    ) -> Attempt<()> {
        if numbers.is_empty() {
            return Ok(());
        }
        let mut weight = self.starts[(numbers.start / CHUNK) as usize];
        for number in numbers.start / CHUNK * CHUNK..numbers.end {
            if number >= numbers.start {
                visit(number, weight)?;
            }
            weight = weight.times(self.law.ratio(self.value(number), self.direction));
        }
        Ok(())
    }

    pub fn value(&self, number: i64) -> i64 {
        self.first + self.direction * number
    }

    /// The sums over the values with some numbers. The meter is in steps.
    pub fn sums(&self, numbers: Range<i64>, meter: &Meter) -> Attempt<RangeSums> {
        meter.charge(2 * CHUNK_COST)?;
        let inner_start = ((numbers.start + CHUNK - 1) / CHUNK * CHUNK).min(numbers.end);
        let inner_end = (numbers.end / CHUNK * CHUNK).max(inner_start);
        let [mut left, mut right] = [RangeSums::EMPTY; 2];
        for (outer, sums) in
            [(numbers.start..inner_start, &mut left), (inner_end..numbers.end, &mut right)]
        {
            self.each(outer, &mut |_, weight| {
                sums.push(weight);
                Ok(())
            })?;
        }
        let (mut low, mut high) = ((inner_start / CHUNK) as usize, (inner_end / CHUNK) as usize);
        for sums in &self.sums {
            if low < high && low % 2 == 1 {
                (left, low) = (left.followed_by(sums[low]), low + 1);
            }
            if low < high && high % 2 == 1 {
                (right, high) = (sums[high - 1].followed_by(right), high - 1);
            }
            (low, high) = (low / 2, high / 2);
        }
        Ok(left.followed_by(right))
    }

    /// Turns the weights into probabilities, and adds them up in pairs.
    fn normalise(&mut self, total: Rounded) {
        for (start, RangeSums { mass, rising, falling, .. }) in
            self.starts.iter_mut().zip(&mut self.sums[0])
        {
            for weight in [start, mass, rising, falling] {
                *weight = weight.over(total);
            }
        }
        while let Some(sums) = self.sums.last().filter(|sums| sums.len() > 1) {
            let pairs = sums.chunks_exact(2).map(|pair| pair[0].followed_by(pair[1]));
            self.sums.push(pairs.collect());
        }
    }

    pub fn bytes(&self) -> usize {
        (size_of::<Rounded>() + 2 * size_of::<RangeSums>()) * self.starts.len()
    }
}

#[inline(always)]
fn whole(number: i64) -> Rounded {
    Rounded::of_float(number as f64)
}

#[cfg(test)]
mod tests {
    use prob_loop_model::algebra::elementary::Elementary;

    use super::*;

    /// The probability of each value from 0 on is its weight times a number between the `scales`.
    fn assert_has_weights(law: UnimodalLaw, weights: &[Rational], scales: (Rational, Rational)) {
        let meter = &Meter::new(u64::MAX);
        let assert_encloses = |found: Rounded, values: Range<i64>, factor: &dyn Fn(i64) -> i64| {
            let terms =
                values.map(|value| &weights[value as usize] * Rational::from(factor(value)));
            let (ends, sum) = (found.range().unwrap(), terms.sum::<Rational>());
            let (low, high) = (&sum * &scales.0, sum * &scales.1);
            assert!(ends.0 <= low && high <= ends.1);
            assert!(ends.1 - ends.0 <= low * Rational::new(1, 1 << 40));
        };
        let found = law.outcomes(None, StretchLimit::OPEN, meter).unwrap();
        for stretch in &found.stretches {
            for start in (0..stretch.length).step_by(31) {
                for end in [start + 1, (start + stretch.length) / 2 + 1, stretch.length] {
                    let (near, far) = (stretch.value(start), stretch.value(end - 1));
                    let values = near.min(far)..near.max(far) + 1;
                    let sums = stretch.sums(start..end, meter).unwrap();
                    assert_encloses(sums.mass, values.clone(), &|_| 1);
                    assert_encloses(sums.rising, values.clone(), &|value| (value - near).abs());
                    assert_encloses(sums.falling, values, &|value| (value - far).abs());
                }
            }
        }
        let (first, chance) = found.tails[DrawTail::Upper as usize].unwrap();
        assert_encloses(chance, first..weights.len() as i64, &|_| 1);
        if let Some((last, chance)) = found.tails[DrawTail::Lower as usize] {
            assert_encloses(chance, 0..last + 1, &|_| 1);
        }
    }

    fn choose(total: i64, some: i64) -> Rational {
        (0..some).fold(Rational::ONE, |ways, less| ways * Rational::new(total - less, less + 1))
    }

    #[test]
    fn the_probabilities_are_those_of_the_formulas() {
        for mean in [Rational::new(1, 1000), Rational::new(5, 2), Rational::from(90)] {
            let mut weights = vec![Rational::ONE];
            for value in 1..if mean > 3.into() { 280 } else { 60 } {
                weights.push(&weights[value - 1] * &mean / Rational::from(value));
            }
            let law = UnimodalLaw::poisson(Rounded::of(&mean)).unwrap();
            assert_has_weights(law, &weights, Elementary::Exp.enclose(&-&mean, 300).unwrap());
        }
        let weights: Vec<_> =
            (0..=300).map(|k| choose(300, k) * Rational::from(2).pow(k as u32)).collect();
        let scale = Rational::new(1, 3).pow(300);
        let law = UnimodalLaw::binomial(&300.into(), whole(2), whole(1)).unwrap();
        assert_has_weights(law, &weights, (scale.clone(), scale));

        let weights: Vec<_> = (0..=100).map(|k| choose(120, k) * choose(90, 100 - k)).collect();
        let scale = Rational::ONE / choose(210, 100);
        let law = UnimodalLaw::Hypergeometric { failures: 90, successes: 120, draws: 100 };
        assert_has_weights(law, &weights, (scale.clone(), scale));
    }
}
