//! Bounds the absolute values in one tree of an outline by *majorants*: polynomials in the absolute
//! values of the variables, with no negative coefficient.

use super::exponential_moments::{exp_above, log_exponential_moment};
use super::facts::Facts;
use super::graph::Poly;
use super::outline::{Cut, Outline};
use super::plan::Forms;
use super::tree::Definition;
use prob_loop_model::algebra::{FloatInterval, Interval, Meter, Monomial, Rational, Symbol};
use prob_loop_model::checked::{Distribution, Elementary, Law, Location, laws};

pub struct Sizes<'a> {
    outline: &'a Outline<'a>,
    location: Location,
    cut: &'a Cut,
    draw: Symbol,
    meter: &'a Meter,
}

impl<'a> Sizes<'a> {
    pub fn new(outline: &'a Outline<'a>, location: Location, meter: &'a Meter) -> Self {
        Self {
            outline,
            location,
            cut: &outline.cuts[&location],
            draw: outline.plan.graph.draw_symbol(),
            meter,
        }
    }

    /// A majorant on `value`. The draw is one of its symbols, and so are unbounded logarithms and
    /// exponentials, which [`Self::over_draw`] takes if they are functions of the draw.
    pub fn of(&self, value: &Poly, facts: &Facts) -> Option<Poly> {
        if let Some(size) = largest(&facts.range(value)) {
            return Some(Poly::constant(size));
        }
        let mut sizes = Forms::new();
        for symbol in value.symbols().into_iter().filter(|&symbol| symbol != self.draw) {
            let range = facts.range(&Poly::symbol(symbol));
            if let Some(size) = largest(&range) {
                sizes.insert(symbol, Poly::constant(size));
            } else if symbol > self.draw {
                let (definition, argument) = &self.cut.tree.definitions[symbol - self.draw - 1];
                let margin = match (definition, range.low()) {
                    (Definition::Same, _) => Rational::ZERO,
                    (Definition::Floor | Definition::Elementary(Elementary::Sqrt), _) => {
                        Rational::ONE
                    }
                    (Definition::Elementary(Elementary::Ln), Some(lowest)) => lowest.abs(),
                    (Definition::Elementary(Elementary::Ln | Elementary::Exp), _) => continue,
                    (Definition::Reciprocal, _) => return None,
                };
                sizes.insert(symbol, self.of(argument, facts)? + Poly::constant(margin));
            }
        }
        absolute(value).substitute(|symbol| sizes.get(&symbol), self.meter).ok()
    }

    /// A majorant on the root of the mean square of `majorant` over the draw. It follows from the
    /// inequalities of Minkowski, for the terms, and of Hölder, for their factors.
    pub fn over_draw(&self, majorant: &Poly) -> Option<Poly> {
        let mut bound = Poly::zero();
        for (drawn, mut factor) in majorant.collect_by(&|symbol| symbol >= self.draw) {
            for (symbol, power) in drawn.powers() {
                let norm = self.norm(symbol, 2 * drawn.degree() as u32)?;
                factor = factor.times(&norm.pow(power, self.meter).ok()?, self.meter).ok()?;
            }
            bound = bound + factor;
        }
        Some(bound)
    }

    /// A majorant on the root of that even `order` of the mean of that power of `symbol`.
    fn norm(&self, symbol: Symbol, order: u32) -> Option<Poly> {
        let (_, law) = self.outline.plan.graph.actions[self.location].draw()?;
        let (facts, arguments) = (self.outline.facts_at(self.location)?, &self.cut.arguments);
        let size = |argument: usize| self.of(&arguments[argument], &facts);
        Some(match law {
            Law::Fixed(law) => {
                let norm = exp_above(self.log_norm(symbol, law, &facts, order)?);
                rounded_up(&Poly::constant(Rational::from_f64(norm)?))
            }
            _ if symbol != self.draw => return None,
            Law::Binomial { .. } => size(0)?,
            Law::Between { .. } => greater(&size(0)?, &size(1)?),
            // The moment of order `n` is at most `(mean + n)^n`, and `(n/p)^n` for a geometric draw.
            Law::Poisson { .. } => size(0)? + Poly::constant(order),
            Law::Geometric { .. } => {
                let rarity = largest(&facts.range(&arguments[0]).reciprocal())?;
                size(1)?.scaled(&(rarity * Rational::from(order)))
            }
        })
    }

    /// The logarithm of such a norm, for a law that does not read the state.
    fn log_norm(
        &self,
        symbol: Symbol,
        law: &Distribution,
        facts: &Facts,
        order: u32,
    ) -> Option<FloatInterval> {
        let root = FloatInterval::exact(order.into());
        if symbol == self.draw {
            let moment = laws::moment(law, order, self.meter).ok()?;
            return Some(
                FloatInterval::ln_of(moment.as_rational().filter(|moment| moment.is_positive())?)
                    / root,
            );
        }
        let (definition, argument) = &self.cut.tree.definitions[symbol - self.draw - 1];
        let slope = argument.coefficient(&Monomial::power(self.draw, 1));
        let rest = argument - Poly::symbol(self.draw).scaled(&slope);
        if *definition == Definition::Elementary(Elementary::Exp) {
            let moment =
                log_exponential_moment(law, root * FloatInterval::from(&slope), self.meter)?;
            return Some(
                FloatInterval::from(&facts.range(&rest).high()?)
                    + FloatInterval::exact(moment) / root,
            );
        }
        // The logarithm of `u` or of `1 - u` is an exponential draw, whose norm is at most its order.
        let is_multiple =
            rest.as_constant() == Some((-&slope).max(Rational::ZERO)) && !slope.is_zero();
        (*law == Distribution::Uniform && is_multiple).then(|| {
            (FloatInterval::exact(FloatInterval::ln_of(&slope.abs()).either_way().high) + root).ln()
        })
    }
}

/// The least majorant on the size of `polynomial`.
pub fn absolute(polynomial: &Poly) -> Poly {
    polynomial.map_coefficients(Rational::abs)
}

/// The greater coefficient of each term.
pub fn greater(left: &Poly, right: &Poly) -> Poly {
    left + (right - left).map_coefficients(|excess| excess.clone().max(Rational::ZERO))
}

/// The greatest absolute value in `range`.
pub fn largest(range: &Interval) -> Option<Rational> {
    Some(range.low()?.abs().max(range.high()?.abs()))
}

/// Keeps the fractions short.
pub fn rounded_up(majorant: &Poly) -> Poly {
    majorant.map_coefficients(|number| {
        let rounded = || f64::from((FloatInterval::from(number).high as f32).next_up());
        let short = (number.bits() > 24).then(rounded).and_then(Rational::from_f64);
        short.unwrap_or_else(|| number.clone())
    })
}
