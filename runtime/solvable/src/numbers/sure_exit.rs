//! Bounds the mean time by a sequence of outcomes, each a choice of one branch of every update,
//! that ends the loop from every state. If the sequence takes `k` iterations and has the
//! probability `p`, the mean time is at most `k/p`.
//!
//! The search for such a sequence pins each draw near one value, whose probability may be minute.
//! So each such neighbourhood is first widened to a window, a larger range of values, as far as the
//! sequence still ends the loop.

use crate::conditions::{Context, ExitSequence, PathEffect, find_exit_sequence};
use crate::step::draws::{self, Neighbourhood};
use crate::step::moves;
use prob_loop_model::algebra::{
    Contact, Interval, LowerEnd, Metered, Polynomial, Rational, Rounding, Scalar, Substitution,
    Symbol,
};
use prob_loop_model::checked::Distribution;
use prob_loop_model::checked::chance::{chance, moment};
use prob_loop_model::collections::{Consume, MapEach};

/// The halvings in the search for an end of a window.
const BISECTIONS: usize = 80;
/// That search stays this close to 0 where the support has no end.
const REACH: i64 = 1 << 42;
/// A probability is kept exact up to this length in bits.
const EXACT_BITS: u64 = 1 << 12;

/// The values that a draw may take in one move of the sequence.
#[derive(Clone)]
struct Window<'a> {
    position: usize,
    draw: Symbol,
    law: &'a Distribution,
    /// The lower and the upper end. `None` is that of the support.
    ends: [Option<Rational>; 2],
}

/// The index of a window, and that of one of its ends.
type WindowEnd = (usize, usize);

struct WindowedExit<'a, 'm> {
    context: &'a Context<'m>,
    exit: ExitSequence<'a>,
    /// Windows with which the sequence ends the loop.
    windows: Vec<Window<'a>>,
}

/// A bound on the mean time that holds from every state in the loop.
pub fn time_bound(context: &Context) -> Option<Rational> {
    let exit = find_exit_sequence(context).ok()??;
    let mut windows = Vec::new();
    for (position, step) in exit.moves.iter().enumerate() {
        for (draw, neighbourhood) in &step.neighbourhoods {
            let ends = match neighbourhood {
                Neighbourhood::Exactly(value) => [0, 1].map_each(|_| value.as_rational().cloned()),
                Neighbourhood::Near { centre, radius } => {
                    [centre - radius, centre + radius].map_each(Some)
                }
            };
            windows.push(Window { position, draw: *draw, law: context.system.law(*draw)?, ends });
        }
    }
    let mut sequence = WindowedExit { context, exit, windows };
    if !sequence.windows.is_empty() {
        sequence.ends_loop(&sequence.windows).ok()?.then_some(())?;
        // Running out of steps is no failure: the windows are valid at all times.
        let _ = context.meter.at_most(context.meter.left() / 2, || sequence.widen());
    }
    let repeats = 1_u32 << sequence.exit.doublings;
    let once = sequence.probability().filter(Rational::is_positive)?;
    let repeated = match once.bits() * u64::from(repeats) {
        ..=EXACT_BITS => once.pow(repeats),
        _ => {
            Rounding::Down.to_rational(Rounding::Down.pow(Rounding::Down.of(&once), repeats.into()))
        }
    };
    let length = Rational::from(sequence.exit.moves.len()) * Rational::from(repeats);
    repeated.is_positive().then(|| length / repeated)
}

impl<'a> WindowedExit<'a, '_> {
    /// Frees the ends that do not matter. Then moves the others towards the means and beyond: first
    /// together, so that none takes all the room, and then each alone.
    fn widen(&mut self) -> Metered<()> {
        let mut held: Vec<WindowEnd> = Vec::new();
        for index in 0..self.windows.len() {
            for side in 0..2 {
                let mut wider = self.windows.clone();
                wider[index].ends[side] = None;
                if !self.try_windows(wider)? {
                    held.push((index, side));
                }
            }
        }
        for to_mean in [true, false] {
            self.bisect(&held, to_mean)?;
            for end in held.iter().filter(|_| held.len() > 1) {
                self.bisect(&[*end], to_mean)?;
            }
        }
        Ok(())
    }

    fn bisect(&mut self, ends: &[WindowEnd], to_mean: bool) -> Metered<()> {
        let limit = |&(index, side): &WindowEnd| {
            Some(((index, side), self.windows[index].limit(side, to_mean, self.context)?))
        };
        let mut limits: Vec<(WindowEnd, Rational)> = ends.iter().filter_map(limit).collect_vec();
        for _ in 0..BISECTIONS {
            let mut wider = self.windows.clone();
            let mut middles = Vec::new();
            for &((index, side), ref limit) in &limits {
                let Some(middle) = wider[index].halfway(side, limit) else { continue };
                wider[index].ends[side] = Some(middle.clone());
                middles.push(((index, side), middle));
            }
            if middles.is_empty() {
                break;
            }
            if !self.try_windows(wider)? {
                limits = middles;
            }
        }
        Ok(())
    }

    /// Takes these windows, if the sequence still ends the loop with them.
    fn try_windows(&mut self, windows: Vec<Window<'a>>) -> Metered<bool> {
        let ends_loop = self.ends_loop(&windows)?;
        if ends_loop {
            self.windows = windows;
        }
        Ok(ends_loop)
    }

    fn ends_loop(&self, windows: &[Window]) -> Metered<bool> {
        let context = self.context;
        let mut whole = PathEffect::default();
        for (position, step) in self.exit.moves.iter().enumerate() {
            let (mut effect, mut pins) = (PathEffect::default(), Substitution::default());
            for window in windows.iter().filter(|window| window.position == position) {
                let (symbol, values) =
                    (window.draw + context.system.draws.len(), window.values(context));
                pins.insert(
                    window.draw,
                    values.as_point().map_or(Polynomial::symbol(symbol), Polynomial::constant),
                );
                effect.windows.insert(symbol, values);
            }
            effect.values = moves::substituted(&step.outcome.values, &pins, context.meter)?;
            whole = whole.then(&effect, context)?;
        }
        for _ in 0..self.exit.doublings {
            let Some(doubled) = whole.doubled(context)? else { return Ok(false) };
            whole = doubled;
        }
        whole.breaks_guard(context)
    }

    /// At most the probability of taking the moves once, with each draw in its window.
    fn probability(&self) -> Option<Rational> {
        let (context, meter) = (self.context, self.context.meter);
        let mut product = Scalar::ONE;
        for step in &self.exit.moves {
            product = product.times(&step.outcome.probability, meter).ok()?;
        }
        for window in self.windows.iter().filter(|window| window.ends != [None, None]) {
            let chance = chance(window.law, &window.values(context), meter)?;
            product = product.times(&chance.max(Rational::ZERO).into(), meter).ok()?;
        }
        context.domain().range(&product).low()
    }
}

impl Window<'_> {
    fn values(&self, context: &Context) -> Interval {
        let contact = if self.law.is_continuous() { Contact::Open } else { Contact::Closed };
        let lower_end =
            |end: Option<Rational>| end.map_or(LowerEnd::NONE, |end| LowerEnd::at(end, contact));
        let [low, high] = self.ends.clone();
        Interval { lower: lower_end(low), negated_upper: lower_end(high.map(|high| -high)) }
            .meet(&draws::support(self.law, context.domain()))
    }

    /// The point towards which an end is moved: the mean, or else the end of the support.
    fn limit(&self, side: usize, to_mean: bool, context: &Context) -> Option<Rational> {
        if to_mean {
            return moment(self.law, 1, context.meter);
        }
        let support = draws::support(self.law, context.domain());
        Some(match side {
            0 => support.low().unwrap_or((-REACH).into()),
            _ => support.high().unwrap_or(REACH.into()),
        })
    }

    /// A value about halfway from an end to `limit`, if that widens the window.
    fn halfway(&self, side: usize, limit: &Rational) -> Option<Rational> {
        let end = self.ends[side].as_ref()?;
        let outwards = Rational::from([-1, 1][side]);
        let step = (limit - end) * &outwards / Rational::from(2);
        let step = if self.law.is_continuous() { step } else { step.floor() };
        step.is_positive().then(|| end + step * outwards)
    }
}
