//! One path through the program, with symbols for what it does not know.

use std::collections::BTreeMap;

use super::format::{Atom, Cell, Inequality, Move, Number, Poly};
use super::refusal::{Checked, ensure, refuse};
use super::symbols::{Meaning, Symbols};
use crate::algebra::{Polynomial, Rational, SQRT_HALF_PI, Scalar, Symbol};
use crate::model::{Action, Distribution, Law, Location, Ratio, Relation, Value, laws};

/// The most values of a draw that are listed.
const MAX_VALUES: usize = 4_096;

#[derive(Clone, Debug)]
pub struct Frame {
    pub at: Location,
    /// The variables whose values are not their own symbols.
    pub values: BTreeMap<Symbol, Poly>,
    /// What holds almost surely on this path.
    pub facts: Vec<Inequality>,
    /// The probability of its choices.
    pub weight: Poly,
}

impl Frame {
    /// Any state of `cell`.
    pub fn enter(cell: &Cell, symbols: &Symbols) -> Checked<Self> {
        ensure(cell.location <= symbols.program.end(), "each cell is at a location")?;
        let mut targets =
            cell.residues.iter().map(|own| own.0).chain(cell.values.iter().map(|own| own.0));
        ensure(targets.all(|own| symbols.is_variable(own)), "only variables are given values")?;
        let (values, facts) = Default::default();
        let mut frame = Self { at: cell.location, values, facts, weight: Poly::one() };
        for (variable, Number(modulus), Number(rest)) in &cell.residues {
            ensure(modulus.is_positive(), "a modulus is above 0")?;
            let multiple = symbols.fresh(Meaning::State, true).scaled(modulus);
            frame.values.insert(*variable, multiple + Poly::constant(rest.clone()));
        }
        for (variable, value) in &cell.values {
            frame.values.insert(*variable, frame.value(value, symbols)?);
        }
        for fact in &cell.facts {
            frame.facts.push(frame.fact(fact, symbols)?);
        }
        Ok(frame)
    }

    /// The value here of a polynomial from the certificate.
    pub fn value(&self, value: &Poly, symbols: &Symbols) -> Checked<Poly> {
        let mut atoms = BTreeMap::new();
        for symbol in value.symbols().split_off(&symbols.first_atom()) {
            let atom = match symbols.declared.get(symbol - symbols.first_atom()) {
                Some(Atom::Reciprocal(own)) => Atom::Reciprocal(self.value(own, symbols)?),
                Some(Atom::Power(base, own)) => {
                    Atom::Power(base.clone(), self.value(own, symbols)?)
                }
                Some(Atom::Floor(own)) => Atom::Floor(self.value(own, symbols)?),
                None if symbol == SQRT_HALF_PI => continue,
                None => return refuse("its polynomials use only known symbols"),
            };
            atoms.insert(symbol, symbols.atom(atom)?);
        }
        Ok(value.substitute(|own| self.values.get(&own).or(atoms.get(&own)), symbols.meter)?)
    }

    pub fn fact(&self, fact: &Inequality, symbols: &Symbols) -> Checked<Inequality> {
        Ok(Inequality { value: self.value(&fact.value, symbols)?, strict: fact.strict })
    }

    /// The value here of a polynomial from the program.
    pub fn evaluate(&self, value: &Polynomial, symbols: &Symbols) -> Checked<Poly> {
        Ok(symbols.renamed(value)?.substitute(|own| self.values.get(&own), symbols.meter)?)
    }

    /// The sets of facts that must each be impossible here, for `step` to be allowed.
    pub fn doubts(&self, step: &Move, symbols: &Symbols) -> Checked<Vec<Vec<Inequality>>> {
        let each = |goals: Vec<Inequality>| goals.iter().map(|own| vec![own.negated()]).collect();
        Ok(match (symbols.program.action(self.at), step) {
            (_, Move::Absurd) => vec![Vec::new()],
            (Action::Branch { condition, .. }, Move::Then | Move::Otherwise) => {
                let value = self.evaluate(&condition.polynomial, symbols)?;
                let strict = condition.relation == Relation::Positive;
                match (condition.relation == Relation::NonZero, *step == Move::Then) {
                    (true, true) if is_almost_never_zero(&value, symbols) => Vec::new(),
                    (true, true) => vec![Inequality::zero(value).to_vec()],
                    (true, false) => each(Inequality::zero(value).to_vec()),
                    (false, true) => each(vec![Inequality { value, strict }]),
                    (false, false) => vec![vec![Inequality { value, strict }]],
                }
            }
            (Action::Set { value: Value::Draw(law), .. }, Move::Parts(cuts)) => {
                let ends = self.stretches(&self.law(law, symbols)?.0, cuts, symbols)?;
                each(
                    ends.windows(2)
                        .map(|own| Inequality::non_negative(&own[1] - &own[0]))
                        .collect(),
                )
            }
            (Action::Set { value: Value::Draw(law), .. }, Move::Exactly(value)) => {
                each(support(&self.law(law, symbols)?.0, &self.value(value, symbols)?, symbols)?)
            }
            (
                Action::Set { value: Value::Draw(law), .. },
                Move::Within(Number(low), Number(high)),
            ) => {
                let law = self.law(law, symbols)?.0;
                let [low, high] =
                    [low, high].map(|end| support(&law, &Poly::constant(end.clone()), symbols));
                let ends = low?.into_iter().chain(high?);
                each(ends.map(|fact| Inequality::non_negative(fact.value)).collect())
            }
            _ => Vec::new(),
        })
    }

    /// If each of these is above 0, or clear of 0, then so is the probability of `step`.
    pub fn chances(&self, step: &Move, symbols: &Symbols) -> Checked<Vec<Poly>> {
        let share = |count: Poly| symbols.atom(Atom::Reciprocal(count));
        Ok(match (symbols.program.action(self.at), step) {
            (Action::Choose { arms, total }, &Move::Pick(index)) if index < arms.len() => {
                vec![self.ratio(&arms[index].weight, total, symbols)?]
            }
            (Action::Set { value: Value::Draw(law), .. }, Move::Exactly(value)) => {
                let (p, tries) = match self.law(law, symbols)?.0 {
                    Distribution::DiscreteUniform { count } => {
                        return Ok(vec![share(symbols.scalar(&count)?)?]);
                    }
                    Distribution::Binomial { trials, p } => (p, symbols.scalar(&trials)?),
                    Distribution::Geometric { p } => (p, self.value(value, symbols)?),
                    _ => return Ok(Vec::new()),
                };
                let p = symbols.scalar(&p)?;
                vec![Poly::one() - &p, p, share(tries + Poly::one())?]
            }
            _ => Vec::new(),
        })
    }

    /// The paths that go on after `step`, whose [`doubts`](Self::doubts) are dispelled.
    pub fn advance(mut self, step: &Move, symbols: &Symbols) -> Checked<Vec<Self>> {
        match (symbols.program.action(self.at), step) {
            (_, Move::Absurd) => return Ok(Vec::new()),
            (_, Move::Split(fact)) => {
                let (fact, mut other) = (self.fact(fact, symbols)?, self.copy(symbols)?);
                other.facts.push(fact.negated());
                self.facts.push(fact);
                return Ok(vec![self, other]);
            }
            (_, &Move::Residues(variable, modulus)) => {
                let old = self.value(&Poly::symbol(variable), symbols)?;
                let is_whole = symbols.is_variable(variable) && symbols.is_whole(&old);
                ensure(is_whole && modulus > 0, "remainders are taken of a whole variable")?;
                let multiple = symbols.fresh(Meaning::State, true).scaled(&modulus.into());
                let cases = (0..modulus).map(|rest| {
                    let (mut case, new) = (self.copy(symbols)?, &multiple + Poly::constant(rest));
                    case.facts.extend(Inequality::zero(&new - &old));
                    case.values.insert(variable, new);
                    Ok(case)
                });
                return cases.collect();
            }
            (&Action::Step { next }, Move::Next) => {
                let steps = symbols.program.steps();
                let count = self.evaluate(&Polynomial::symbol(steps), symbols)? + Poly::one();
                self.set(steps, count, next, symbols);
            }
            (Action::Set { target, value: Value::Exact(value), next }, Move::Next) => {
                self.set(*target, self.evaluate(value, symbols)?, *next, symbols);
            }
            (Action::Set { target, value: Value::Floor(value), next }, Move::Next) => {
                let floor = symbols.atom(Atom::Floor(self.evaluate(value, symbols)?))?;
                self.set(*target, floor, *next, symbols);
            }
            (Action::Set { target, value: Value::Draw(law), next }, _) => {
                let (law, offset) = self.law(law, symbols)?;
                let paths = self.draws(law, step, symbols)?.into_iter().map(|(mut path, value)| {
                    path.set(*target, value + &offset, *next, symbols);
                    path
                });
                return Ok(paths.collect());
            }
            (&Action::Branch { then, .. }, Move::Then) => self.at = then,
            (&Action::Branch { otherwise, .. }, Move::Otherwise) => self.at = otherwise,
            (Action::Choose { arms, .. }, &Move::Pick(index)) if index < arms.len() => {
                self.at = arms[index].next;
            }
            (Action::Choose { arms, total }, Move::Next) => {
                let paths = arms.iter().map(|arm| {
                    let mut path =
                        self.weighted(&self.ratio(&arm.weight, total, symbols)?, symbols)?;
                    path.assume_positive(self.evaluate(&arm.weight, symbols)?, symbols);
                    Ok(Self { at: arm.next, ..path })
                });
                return paths.collect();
            }
            (Action::Fail { .. }, _) => return refuse("runs do not fail"),
            _ => return refuse("each move fits its action"),
        }
        Ok(vec![self])
    }

    /// The law in standard form, and what is added to its values.
    pub fn law(&self, law: &Law, symbols: &Symbols) -> Checked<(Distribution, Poly)> {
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
            // As one over the mean number of tries, so that the moments are polynomials in that.
            Law::Geometric { p: Ratio { above, below } } => {
                match scalar(self.ratio(below, above, symbols)?)?.reciprocal() {
                    Some(p) => (Distribution::Geometric { p }, Poly::zero()),
                    None => return refuse("a divisor is above 0"),
                }
            }
        })
    }

    /// The paths that `step` makes of a draw, each with the value drawn.
    fn draws(
        &self,
        law: Distribution,
        step: &Move,
        symbols: &Symbols,
    ) -> Checked<Vec<(Self, Poly)>> {
        let drawn = |mut path: Self, law: Distribution| {
            let is_fixed = law.arguments().into_iter().all(|own| symbols.is_fixed(own));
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
                let paths = masses.iter().map(|(value, mass)| {
                    let mass = symbols.scalar(mass)?;
                    let mut path = self.weighted(&mass, symbols)?;
                    path.assume_positive(mass, symbols);
                    Ok((path, symbols.scalar(value)?))
                });
                paths.collect()
            }
            Move::Parts(cuts) => {
                let ends = self.stretches(&law, cuts, symbols)?;
                let unit = symbols.atom(Atom::Reciprocal(ends[ends.len() - 1].clone()))?;
                let paths = ends.windows(2).map(|pair| {
                    let width = &pair[1] - &pair[0];
                    let mut path = self.weighted(&width.times(&unit, symbols.meter)?, symbols)?;
                    path.assume_positive(width.clone(), symbols);
                    let (law, scale) = if law.is_continuous() {
                        (law.clone(), width)
                    } else {
                        let count = Scalar::from_polynomial(width);
                        (Distribution::DiscreteUniform { count }, Poly::one())
                    };
                    drawn(path, law).map(|(path, value)| (path, value * scale + &pair[0]))
                });
                paths.collect()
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

    /// The ends of the stretches into which `cuts` divide a uniform law.
    fn stretches(
        &self,
        law: &Distribution,
        cuts: &[Poly],
        symbols: &Symbols,
    ) -> Checked<Vec<Poly>> {
        let last = match law {
            Distribution::Uniform => Poly::one(),
            Distribution::DiscreteUniform { count } => symbols.scalar(count)?,
            _ => return refuse("only a uniform draw is cut into parts"),
        };
        let mut ends = vec![Poly::zero()];
        for cut in cuts {
            let cut = self.value(cut, symbols)?;
            ensure(
                law.is_continuous() || symbols.is_whole(&cut),
                "a discrete draw has whole cuts",
            )?;
            ends.push(cut);
        }
        ends.push(last);
        Ok(ends)
    }

    fn ratio(&self, above: &Polynomial, below: &Polynomial, symbols: &Symbols) -> Checked<Poly> {
        let reciprocal = symbols.atom(Atom::Reciprocal(self.evaluate(below, symbols)?))?;
        Ok(self.evaluate(above, symbols)?.times(&reciprocal, symbols.meter)?)
    }

    fn weighted(&self, share: &Poly, symbols: &Symbols) -> Checked<Self> {
        ensure(!symbols.is_random(share), "no probability depends on a draw of the same path")?;
        Ok(Self { weight: self.weight.times(share, symbols.meter)?, ..self.copy(symbols)? })
    }

    /// A path whose probability is 0 is not taken, so nothing need hold on it.
    fn assume_positive(&mut self, weight: Poly, symbols: &Symbols) {
        if weight.is_zero() || !symbols.is_constant(&weight) {
            self.facts.push(Inequality::positive(weight));
        }
    }

    pub fn copy(&self, symbols: &Symbols) -> Checked<Self> {
        self.pay_for_copy(symbols)?;
        Ok(self.clone())
    }

    pub fn pay_for_copy(&self, symbols: &Symbols) -> Checked<()> {
        let all = self.values.values().chain(self.facts.iter().map(|fact| &fact.value));
        Ok(symbols.meter.charge(1 + all.map(Poly::weight).sum::<u64>() / 2)?)
    }

    fn set(&mut self, target: Symbol, value: Poly, next: Location, symbols: &Symbols) {
        self.values.insert(symbols.variable(target), value);
        self.at = next;
    }
}

/// What holds almost surely if `value` is drawn from `law`.
fn support(law: &Distribution, value: &Poly, symbols: &Symbols) -> Checked<Vec<Inequality>> {
    if let Some((least, greatest)) = laws::ends(law) {
        let gaps = [value - symbols.scalar(&least)?, symbols.scalar(&greatest)? - value];
        return Ok(gaps.map(Inequality::non_negative).to_vec());
    }
    Ok(match law {
        Distribution::Uniform | Distribution::Beta { .. } => {
            [value.clone(), Poly::constant(Rational::ONE) - value]
                .map(Inequality::positive)
                .to_vec()
        }
        Distribution::Normal { .. } | Distribution::Laplace => Vec::new(),
        _ => vec![Inequality { value: value.clone(), strict: law.is_continuous() }],
    })
}

/// Whether some power of a draw with a density has a number other than 0 as its coefficient.
fn is_almost_never_zero(value: &Poly, symbols: &Symbols) -> bool {
    value.symbols().into_iter().any(|symbol| {
        matches!(&symbols.entry(symbol).meaning, Meaning::Draw(law, _) if law.is_continuous())
            && (value.coefficients_in(symbol).iter().skip(1))
                .any(|own| own.as_constant().is_some_and(|number| !number.is_zero()))
    })
}
