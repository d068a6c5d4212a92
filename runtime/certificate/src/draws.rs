//! Symbolic execution of a draw. The draw becomes a symbol with the facts of its support, or is
//! listed value by value, or is cut into stretches so that a later branch goes one way on each.
//!
//! The *facts* of a support are the inequalities that the drawn value almost surely meets, and a
//! *stretch* is a piece of the range of a uniform draw. The certificate chooses among these ways. A
//! *route*, which shows that some path is possible, may instead fix one value or one range of the
//! draw.

use super::format::{Atom, Inequality, Number, PathMove, Poly};
use super::refusal::{Checked, MOVE_FITS, ensure, refuse};
use super::symbolic_state::SymbolicState;
use super::symbols::{Meaning, SymbolTable};
use prob_loop_model::algebra::{Polynomial, Scalar};
use prob_loop_model::checked::laws::Support;
use prob_loop_model::checked::{Distribution, Law, Ratio, laws};
use prob_loop_model::collections::PushAll;

/// The most values of a draw that are listed.
const MAX_VALUES: usize = 4_096;

impl SymbolicState {
    /// The law in standard form, and what is added to its values. Poisson's law has no such form.
    pub fn law(&self, law: &Law, symbols: &SymbolTable) -> Checked<(Distribution, Poly)> {
        let scalar = |value: Poly| {
            ensure(!symbols.is_random(&value), "no law depends on a draw of the same path")?;
            Checked::Ok(Scalar::from_polynomial(value))
        };
        let certain = || Distribution::DiscreteUniform { count: Scalar::ONE };
        Ok(match law {
            Law::Fixed(law) => (law.clone(), Poly::zero()),
            Law::Between { low, high } => {
                let (low, high) = (self.evaluate(low, symbols)?, self.evaluate(high, symbols)?);
                (Distribution::DiscreteUniform { count: scalar(high - &low + Poly::one())? }, low)
            }
            Law::Binomial { trials, p: Ratio { above, below } } => {
                let trials = self.evaluate(trials, symbols)?;
                match scalar(self.ratio(above, below, symbols)?)? {
                    p if p.is_one() => (certain(), trials),
                    p => (Distribution::Binomial { trials: scalar(trials)?, p }, Poly::zero()),
                }
            }
            Law::Poisson { .. } => return refuse(MOVE_FITS),
            // `p` is kept as 1 over the mean number of tries, in which the moments are polynomials.
            Law::Geometric { p: Ratio { above, below } } => {
                match scalar(self.ratio(below, above, symbols)?)?.reciprocal() {
                    Some(p) => (Distribution::Geometric { p }, Poly::zero()),
                    None => return refuse("a divisor is above 0"),
                }
            }
        })
    }

    /// What must be shown before `path_move` is made at a draw from `law`.
    pub(crate) fn draw_premises(
        &self,
        law: &Law,
        path_move: &PathMove,
        symbols: &SymbolTable,
    ) -> Checked<Vec<Inequality>> {
        let mut premises = Vec::new();
        match path_move {
            // `poisson_draw` itself tests the count that a route picks.
            _ if matches!(law, Law::Poisson { .. }) => {}
            PathMove::Parts(cuts) => {
                for pair in self.stretches(&self.law(law, symbols)?.0, cuts, symbols)?.windows(2) {
                    premises.push(Inequality::non_negative(&pair[1] - &pair[0]));
                }
            }
            PathMove::Exactly(value) => {
                return support(&self.law(law, symbols)?.0, &self.value(value, symbols)?, symbols);
            }
            PathMove::Within(Number(low), Number(high)) => {
                let law = self.law(law, symbols)?.0;
                for end in [low, high] {
                    for fact in support(&law, &Poly::constant(end.clone()), symbols)? {
                        premises.push(Inequality::non_negative(fact.value));
                    }
                }
            }
            _ => {}
        }
        Ok(premises)
    }

    /// Values such that, if each is above 0 or clear of 0, then so is the probability that a draw
    /// from `law` is `value`, which is in its support.
    pub(crate) fn mass_factors(
        &self,
        law: &Law,
        value: &Poly,
        symbols: &SymbolTable,
    ) -> Checked<Vec<Poly>> {
        let share = |count: Poly| symbols.atom(Atom::Reciprocal(count));
        if let Law::Poisson { mean } = law {
            let mean = self.evaluate(mean, symbols)?;
            let mut factors = vec![share(&mean + Poly::one())?];
            factors.push_all((!value.is_zero()).then_some(mean));
            return Ok(factors);
        }
        let (p, tries) = match self.law(law, symbols)?.0 {
            Distribution::DiscreteUniform { count } => {
                return Ok(vec![share(symbols.scalar(&count)?)?]);
            }
            Distribution::Binomial { trials, p } => (p, symbols.scalar(&trials)?),
            Distribution::Geometric { p } => (p, self.value(value, symbols)?),
            // Its arguments are numbers, and so is each of its masses.
            Distribution::Hypergeometric { .. } => return Ok(Vec::new()),
            Distribution::Uniform
            | Distribution::Normal { .. }
            | Distribution::Laplace
            | Distribution::Gamma { .. }
            | Distribution::Beta { .. }
            | Distribution::Rayleigh => return refuse(MOVE_FITS),
        };
        let p = symbols.scalar(&p)?;
        Ok(vec![Poly::one() - &p, p, share(tries + Poly::one())?])
    }

    /// The paths that `path_move` makes of a draw, each with the value drawn.
    pub(crate) fn draw(
        mut self,
        law: &Law,
        path_move: &PathMove,
        symbols: &SymbolTable,
    ) -> Checked<Vec<(Self, Poly)>> {
        if let Law::Poisson { mean } = law {
            let count = self.poisson_draw(mean, path_move, symbols)?;
            self.facts.push(Inequality::non_negative(count.clone()));
            return Ok(vec![(self, count)]);
        }
        let (law, offset) = self.law(law, symbols)?;
        let mut paths = self.standard_draw(law, path_move, symbols)?;
        for (_, value) in &mut paths {
            *value = &*value + &offset;
        }
        Ok(paths)
    }

    /// The same for a law in standard form.
    fn standard_draw(
        &self,
        law: Distribution,
        path_move: &PathMove,
        symbols: &SymbolTable,
    ) -> Checked<Vec<(Self, Poly)>> {
        let drawn = |mut path: Self, law: Distribution| {
            let is_fixed = law.arguments().into_iter().all(|argument| symbols.is_fixed(argument));
            let value = symbols.fresh(Meaning::Draw(law.clone(), is_fixed), !law.is_continuous());
            path.facts.extend(support(&law, &value, symbols)?);
            Checked::Ok((path, value))
        };
        match path_move {
            PathMove::Next => Ok(vec![drawn(self.copy(symbols)?, law)?]),
            PathMove::Values => {
                let Some(masses) = laws::masses(&law, MAX_VALUES, symbols.meter)? else {
                    return refuse("a listed draw has few values");
                };
                let mut paths = Vec::new();
                for (value, mass) in masses.iter() {
                    let mass = symbols.scalar(mass)?;
                    let mut path = self.weighted(&mass, symbols)?;
                    path.assume_positive(mass, symbols);
                    paths.push((path, symbols.scalar(value)?));
                }
                Ok(paths)
            }
            PathMove::Parts(cuts) => {
                let ends = self.stretches(&law, cuts, symbols)?;
                let unit = symbols.atom(Atom::Reciprocal(ends[ends.len() - 1].clone()))?;
                let mut paths = Vec::new();
                for pair in ends.windows(2) {
                    let width = &pair[1] - &pair[0];
                    let mut path = self.weighted(&width.times(&unit, symbols.meter)?, symbols)?;
                    path.assume_positive(width.clone(), symbols);
                    let (law, scale) = if law.is_continuous() {
                        (law.clone(), width)
                    } else {
                        let count = Scalar::from_polynomial(width);
                        (Distribution::DiscreteUniform { count }, Poly::one())
                    };
                    let (path, value) = drawn(path, law)?;
                    paths.push((path, value * scale + &pair[0]));
                }
                Ok(paths)
            }
            PathMove::Exactly(value) if !law.is_continuous() => {
                let value = self.value(value, symbols)?;
                ensure(symbols.is_whole(&value), "a discrete draw takes a whole value")?;
                Ok(vec![(self.copy(symbols)?, value)])
            }
            PathMove::Within(Number(low), Number(high)) if law.is_continuous() && low < high => {
                let (path, value) = drawn(self.copy(symbols)?, Distribution::Uniform)?;
                Ok(vec![(path, value.scaled(&(high - low)) + Poly::constant(low.clone()))])
            }
            _ => refuse(MOVE_FITS),
        }
    }

    /// The value that `path_move` gives to a draw from Poisson's law, which is at least 0.
    fn poisson_draw(
        &self,
        mean: &Polynomial,
        path_move: &PathMove,
        symbols: &SymbolTable,
    ) -> Checked<Poly> {
        let mean = self.evaluate(mean, symbols)?;
        ensure(!symbols.is_random(&mean), "no law depends on a draw of the same path")?;
        match path_move {
            PathMove::Next => Ok(symbols.fresh(Meaning::Poisson(mean), true)),
            PathMove::Exactly(value) => {
                let value = self.value(value, symbols)?;
                let is_natural = value
                    .as_constant()
                    .is_some_and(|count| count.is_integer() && !count.is_negative());
                ensure(is_natural, "a count that a route picks is a natural number")?;
                Ok(value)
            }
            _ => refuse(MOVE_FITS),
        }
    }

    /// The ends of the stretches into which `cuts` divide a uniform law.
    fn stretches(
        &self,
        law: &Distribution,
        cuts: &[Poly],
        symbols: &SymbolTable,
    ) -> Checked<Vec<Poly>> {
        let last = match law {
            Distribution::Uniform => Poly::one(),
            Distribution::DiscreteUniform { count } => symbols.scalar(count)?,
            _ => return refuse("only a uniform draw is cut into parts"),
        };
        let mut ends = vec![Poly::zero()];
        for cut in cuts {
            let cut = self.value(cut, symbols)?;
            let fits = law.is_continuous() || symbols.is_whole(&cut);
            ensure(fits, "a discrete draw has whole cuts")?;
            ends.push(cut);
        }
        ends.push(last);
        Ok(ends)
    }
}

/// What holds almost surely if `value` is drawn from `law`.
fn support(law: &Distribution, value: &Poly, symbols: &SymbolTable) -> Checked<Vec<Inequality>> {
    Ok(match Support::of(law) {
        Support::Finite(least, greatest) => vec![
            Inequality::non_negative(value - symbols.scalar(&least)?),
            Inequality::non_negative(symbols.scalar(&greatest)? - value),
        ],
        Support::Naturals => vec![Inequality::non_negative(value.clone())],
        Support::UnitInterval => {
            vec![Inequality::positive(value.clone()), Inequality::positive(Poly::one() - value)]
        }
        Support::PositiveReals => vec![Inequality::positive(value.clone())],
        Support::Reals => Vec::new(),
    })
}
