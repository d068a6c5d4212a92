//! Symbolic execution of a draw. The draw becomes a symbol with the facts of its support, or is
//! listed value by value, or is cut into stretches so that a later branch goes one way on each.
//!
//! The *facts* of a support are the inequalities that the drawn value almost surely meets, and a
//! *stretch* is a piece of the range of a uniform draw. The certificate chooses among these ways. A
//! *route*, which shows that some path is possible, may instead fix one value or one range of the
//! draw.

use super::format::{Atom, Inequality, Move, Number, Poly};
use super::refusal::{Checked, ensure, refuse};
use super::symbolic_state::SymbolicState;
use super::symbols::{Meaning, SymbolTable};
use prob_loop_model::algebra::{Polynomial, Scalar};
use prob_loop_model::checked::{Distribution, Law, Ratio, laws};

/// The most values of a draw that are listed.
const MAX_VALUES: usize = 4_096;

impl SymbolicState {
    /// The law in standard form, and what is added to its values.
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
            Law::Poisson { .. } => return refuse("each move fits its action"),
            // `p` is kept as 1 over the mean number of tries, in which the moments are polynomials.
            Law::Geometric { p: Ratio { above, below } } => {
                match scalar(self.ratio(below, above, symbols)?)?.reciprocal() {
                    Some(p) => (Distribution::Geometric { p }, Poly::zero()),
                    None => return refuse("a divisor is above 0"),
                }
            }
        })
    }

    /// The paths that `step` makes of a draw, each with the value drawn.
    pub fn draws(
        &self,
        law: Distribution,
        step: &Move,
        symbols: &SymbolTable,
    ) -> Checked<Vec<(Self, Poly)>> {
        let drawn = |mut path: Self, law: Distribution| {
            let is_fixed = law.arguments().into_iter().all(|argument| symbols.is_fixed(argument));
            let value = symbols.fresh(Meaning::Draw(law.clone(), is_fixed), !law.is_continuous());
            path.facts.extend(support(&law, &value, symbols)?);
            Checked::Ok((path, value))
        };
        match step {
            Move::Next => Ok(vec![drawn(self.copy(symbols)?, law)?]),
            Move::Values => {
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
            Move::Parts(cuts) => {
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
            Move::Exactly(value) if !law.is_continuous() => {
                let value = self.value(value, symbols)?;
                ensure(symbols.is_whole(&value), "a discrete draw takes a whole value")?;
                Ok(vec![(self.copy(symbols)?, value)])
            }
            Move::Within(Number(low), Number(high)) if law.is_continuous() && low < high => {
                let (path, value) = drawn(self.copy(symbols)?, Distribution::Uniform)?;
                Ok(vec![(path, value.scaled(&(high - low)) + Poly::constant(low.clone()))])
            }
            _ => refuse("each move fits its action"),
        }
    }

    /// The value that `step` gives to a draw from Poisson's law, which is at least 0.
    pub fn poisson_draw(
        &self,
        mean: &Polynomial,
        step: &Move,
        symbols: &SymbolTable,
    ) -> Checked<Poly> {
        let mean = self.evaluate(mean, symbols)?;
        ensure(!symbols.is_random(&mean), "no law depends on a draw of the same path")?;
        match step {
            Move::Next => Ok(symbols.fresh(Meaning::Poisson(mean), true)),
            Move::Exactly(value) => {
                let value = self.value(value, symbols)?;
                let is_natural = value
                    .as_constant()
                    .is_some_and(|count| count.is_integer() && !count.is_negative());
                ensure(is_natural, "a count that a route picks is a natural number")?;
                Ok(value)
            }
            _ => refuse("each move fits its action"),
        }
    }

    /// The ends of the stretches into which `cuts` divide a uniform law.
    pub fn stretches(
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
pub fn support(
    law: &Distribution,
    value: &Poly,
    symbols: &SymbolTable,
) -> Checked<Vec<Inequality>> {
    if let Some((least, greatest)) = laws::ends(law) {
        let gaps = [value - symbols.scalar(&least)?, symbols.scalar(&greatest)? - value];
        return Ok(gaps.map(Inequality::non_negative).to_vec());
    }
    Ok(match law {
        Distribution::Uniform | Distribution::Beta { .. } => {
            [value.clone(), Poly::one() - value].map(Inequality::positive).to_vec()
        }
        Distribution::Normal { .. } | Distribution::Laplace => Vec::new(),
        _ => vec![Inequality { value: value.clone(), strict: law.is_continuous() }],
    })
}
