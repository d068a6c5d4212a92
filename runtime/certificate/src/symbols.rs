//! The table of the symbols in proof obligations. Obligations are inequalities between polynomials,
//! so each draw, and each value that is no polynomial, needs a symbol. The table says what each
//! symbol stands for, and whether it is whole, constant or random.
//!
//! The parameters come first, so that a [`Scalar`] needs no renaming. Then come the variables, and
//! the *atoms* (reciprocals, powers and floors) that an *argument*, which is one use of a theorem,
//! declares. Last come the symbols that the checker makes as it follows paths.

use std::cell::RefCell;
use std::rc::Rc;

use super::format::{Atom, Number, Poly};
use super::functions::Application;
use super::refusal::{Checked, Refusal, ensure, refuse};
use prob_loop_model::algebra::{
    Meter, Monomial, Polynomial, Rational, SQRT_HALF_PI, Scalar, Symbol,
};
use prob_loop_model::checked::{Assumption, Distribution, Program, laws};
use prob_loop_model::collections::{Consume, HashedMap};

const MAX_ATOMS: usize = 16;

/// What a symbol stands for.
#[derive(Clone, Debug)]
pub enum Meaning {
    /// An open parameter, or a constant such as `sqrt(pi/2)`.
    Parameter,
    /// A variable as it was on entering a cell, or its quotient by a modulus.
    State,
    /// A reciprocal, a power or a floor.
    Atom(Atom),
    /// A draw, whose arguments are polynomials in these symbols, and whether they are constant.
    Draw(Distribution, bool),
    /// A draw from Poisson's law with this mean.
    Poisson(Poly),
    /// The value of a function that no atom gives.
    Function(Application),
    /// A number read from an array. It counts as random, since a draw may have been stored there.
    Unknown,
}

/// What is known of one symbol.
#[derive(Debug)]
pub struct SymbolEntry {
    /// What the symbol stands for.
    pub meaning: Meaning,
    is_whole: bool,
    /// Whether it depends on nothing but the parameters.
    is_constant: bool,
    /// Whether it depends on a draw.
    is_random: bool,
}

/// The symbols of the obligations of one program. The table grows as paths are followed.
#[derive(Clone)]
pub struct SymbolTable<'a> {
    /// The program that is checked.
    pub program: &'a Program,
    /// The meter that all work is charged to.
    pub meter: &'a Meter,
    /// The atoms of the argument that is being checked.
    pub declared: Vec<Atom>,
    entries: RefCell<Vec<Rc<SymbolEntry>>>,
    /// The entry of every symbol past the end of `entries`.
    constant_entry: Rc<SymbolEntry>,
    atoms: RefCell<HashedMap<Atom, Symbol>>,
    applications: RefCell<HashedMap<Application, Symbol>>,
}

impl<'a> SymbolTable<'a> {
    /// A table of the parameters and the variables of `program`.
    pub fn new(program: &'a Program, meter: &'a Meter) -> Self {
        let (declared, entries, atoms, applications) = Default::default();
        let meaning = Meaning::Parameter;
        let constant_entry =
            Rc::new(SymbolEntry { meaning, is_whole: false, is_constant: true, is_random: false });
        let symbols =
            Self { program, meter, declared, entries, constant_entry, atoms, applications };
        for index in 0..program.parameters().len() {
            let is_whole = program.is_whole(&Polynomial::constant(Scalar::parameter(index)));
            symbols.fresh(Meaning::Parameter, is_whole);
        }
        let count = program.variables().len();
        for index in 0..count + MAX_ATOMS {
            let is_whole = index < count && program.is_whole(&Polynomial::symbol(index));
            symbols.fresh(Meaning::State, is_whole);
        }
        symbols
    }

    /// A copy in which the symbols after the variables stand for `atoms`.
    pub fn with_atoms(&self, atoms: &[Atom]) -> Checked<Self> {
        self.meter.charge(self.entries.borrow().len() as u64)?;
        let is_simple = |atom: &Atom| {
            let is_known = |symbol| symbol < self.first_atom() || symbol == SQRT_HALF_PI;
            atom.operand().symbols().into_iter().all(is_known)
        };
        let are_simple = atoms.len() <= MAX_ATOMS && atoms.iter().all(is_simple);
        ensure(are_simple, "its atoms are few, and read only parameters and variables")?;
        Ok(Self { declared: atoms.to_vec(), ..self.clone() })
    }

    /// The symbol of one of the program's variables.
    pub fn variable(&self, index: Symbol) -> Symbol {
        self.program.parameters().len() + index
    }

    /// The symbol of the first declared atom, which follows the last variable.
    pub fn first_atom(&self) -> Symbol {
        self.variable(self.program.variables().len())
    }

    /// Whether `symbol` is that of a variable of the program.
    pub fn is_variable(&self, symbol: Symbol) -> bool {
        (self.variable(0)..self.first_atom()).contains(&symbol)
    }

    /// A symbol beyond the table is a constant, such as `sqrt(pi/2)`.
    pub fn entry(&self, symbol: Symbol) -> Rc<SymbolEntry> {
        self.entries.borrow().get(symbol).unwrap_or(&self.constant_entry).clone()
    }

    /// Adds a symbol, and gives it as a polynomial.
    pub fn fresh(&self, meaning: Meaning, is_whole: bool) -> Poly {
        let (is_constant, is_random) = match &meaning {
            Meaning::Parameter => (true, false),
            Meaning::State => (false, false),
            Meaning::Atom(atom) => {
                (self.is_constant(atom.operand()), self.is_random(atom.operand()))
            }
            Meaning::Function(application) => {
                let operands = application.operands();
                (
                    operands.iter().all(|operand| self.is_constant(operand)),
                    operands.iter().any(|operand| self.is_random(operand)),
                )
            }
            Meaning::Draw(..) | Meaning::Poisson(_) | Meaning::Unknown => (false, true),
        };
        let mut entries = self.entries.borrow_mut();
        entries.push(Rc::new(SymbolEntry { meaning, is_whole, is_constant, is_random }));
        Poly::symbol(entries.len() - 1)
    }

    fn all_symbols(&self, value: &Poly, test: fn(&SymbolEntry) -> bool) -> bool {
        let passes = |(symbol, _)| test(&self.entry(symbol));
        value.terms().iter().all(|(monomial, _)| monomial.powers().all(passes))
    }

    /// Whether each symbol of `value` stands for a whole number.
    pub fn has_whole_symbols(&self, value: &Poly) -> bool {
        self.all_symbols(value, |entry| entry.is_whole)
    }

    /// Whether the symbols and the coefficients of `value` are all whole.
    pub fn is_whole(&self, value: &Poly) -> bool {
        self.has_whole_symbols(value) && value.terms().iter().all(|(_, number)| number.is_integer())
    }

    /// Whether `value` depends on nothing but the parameters.
    pub fn is_constant(&self, value: &Poly) -> bool {
        self.all_symbols(value, |entry| entry.is_constant)
    }

    /// Whether `value` depends on a draw.
    pub fn is_random(&self, value: &Poly) -> bool {
        !self.all_symbols(value, |entry| !entry.is_random)
    }

    /// Whether an argument of a draw depends on nothing but the parameters.
    pub fn is_fixed(&self, value: &Scalar) -> bool {
        value.parameters().into_iter().all(|symbol| self.entry(symbol).is_constant)
    }

    /// Whether a polynomial from the certificate reads no variable, even through an atom.
    pub fn reads_only_parameters(&self, value: &Poly) -> bool {
        value.symbols().into_iter().all(|symbol| {
            let atom =
                symbol.checked_sub(self.first_atom()).and_then(|index| self.declared.get(index));
            self.is_constant(atom.map_or(&Poly::symbol(symbol), Atom::operand))
        })
    }

    /// The value of an atom. Atoms whose operands differ only by a known number share a symbol.
    pub fn atom(&self, atom: Atom) -> Checked<Poly> {
        self.meter.charge(atom.operand().weight().saturating_pow(2))?;
        let whole = atom.operand().constant_term().floor();
        let rest = atom.operand() - Poly::constant(whole.clone());
        Ok(match atom {
            Atom::Floor(_) if rest.as_constant().is_some() => Poly::constant(whole),
            Atom::Floor(value) if self.is_whole(&value) => value,
            Atom::Floor(value) => match value.without_constant() {
                varying if self.is_whole(&varying) => varying + Poly::constant(whole),
                _ => self.interned(Atom::Floor(rest)) + Poly::constant(whole),
            },
            Atom::Power(base, _) => {
                let factor = Poly::constant(self.power(&base, &whole)?);
                if rest.is_zero() {
                    factor
                } else {
                    self.interned(Atom::Power(base, rest)) * factor
                }
            }
            Atom::Reciprocal(value) => match value.as_constant() {
                Some(number) if number.is_positive() => Poly::constant(Rational::ONE / number),
                Some(_) => return refuse("a divisor is above 0"),
                None => {
                    let scale = Rational::ONE / value.content();
                    self.interned(Atom::Reciprocal(value.scaled(&scale))).scaled(&scale)
                }
            },
        })
    }

    /// The one symbol of `atom`.
    fn interned(&self, atom: Atom) -> Poly {
        let (is_whole, next) = (matches!(atom, Atom::Floor(_)), self.entries.borrow().len());
        match *self.atoms.borrow_mut().entry(atom.clone()).or_insert(next) {
            known if known < next => Poly::symbol(known),
            _ => self.fresh(Meaning::Atom(atom), is_whole),
        }
    }

    /// The value of a function. Equal applications share a symbol.
    pub fn applied(&self, application: Application) -> Checked<Poly> {
        self.meter.charge(application.operands().into_iter().map(Poly::weight).total())?;
        let next = self.entries.borrow().len();
        Ok(match *self.applications.borrow_mut().entry(application.clone()).or_insert(next) {
            known if known < next => Poly::symbol(known),
            _ => self.fresh(Meaning::Function(application), false),
        })
    }

    /// `base` to a whole power.
    pub fn power(&self, Number(base): &Number, exponent: &Rational) -> Checked<Rational> {
        ensure(base.is_positive(), "the base of a power is above 0")?;
        let size =
            exponent.to_i64().and_then(|exponent| u16::try_from(exponent.unsigned_abs()).ok());
        let size = size.ok_or(Refusal::TooLarge)?;
        self.meter.charge((1 + base.bits() * u64::from(size) / 64).saturating_pow(2))?;
        let power = base.pow(size.into());
        Ok(if exponent.is_negative() { Rational::ONE / power } else { power })
    }

    /// The sign that a guarded requirement gives to `divisor`, which is the likely one where it is read.
    fn guarded_sign(&self, divisor: &Poly) -> Checked<Option<Poly>> {
        let program = self.program;
        for location in (0..program.end()).filter(|_| program.has_guarded_requirements()) {
            self.meter.charge(1)?;
            for assumption in program.assumptions_at(location) {
                if let Assumption::Positive(subject) = assumption
                    && let Some(ratio) = subject.quotient().0.divided_by(divisor)
                    && let Some(number) = ratio.as_constant()
                {
                    return Ok(Some(Poly::constant(if number.is_positive() { 1 } else { -1 })));
                }
            }
        }
        Ok(None)
    }

    /// A scalar as a polynomial. The signs of its divisors are only guessed here.
    pub fn scalar(&self, scalar: &Scalar) -> Checked<Poly> {
        if let Some(number) = scalar.as_rational() {
            return Ok(Poly::constant(number.clone()));
        }
        let (mut value, divisors) = scalar.quotient();
        for (divisor, exponent) in divisors {
            let range = self.program.domain().range(&Scalar::from_polynomial(divisor.clone()));
            let sign = match (range.is_positive(), range.is_negative()) {
                (true, _) => Poly::one(),
                (_, true) => Poly::constant(-1),
                _ => self.guarded_sign(&divisor)?.unwrap_or_else(|| divisor.clone()),
            };
            let reciprocal = self.atom(Atom::Reciprocal(divisor.times(&sign, self.meter)?))? * sign;
            value = value.times(&reciprocal.pow(exponent, self.meter)?, self.meter)?;
        }
        Ok(value)
    }

    /// A polynomial from the program, in these symbols.
    pub fn translate(&self, value: &Polynomial) -> Checked<Poly> {
        let mut terms = Vec::new();
        for (monomial, coefficient) in value.terms() {
            let mut product = Monomial::one();
            for (variable, power) in monomial.powers() {
                product = product.times(&Monomial::power(self.variable(variable), power));
            }
            for (parameters, number) in self.scalar(coefficient)?.terms() {
                terms.push((parameters.times(&product), number.clone()));
            }
        }
        Ok(Poly::from_iter(terms))
    }

    /// The mean over the draws, which are independent of each other and of all other symbols.
    pub fn mean(&self, value: &Poly) -> Checked<Poly> {
        let mut parts = Vec::new();
        for (draws, mut part) in value.collect_by(&|symbol| self.entry(symbol).is_random) {
            for (symbol, order) in draws.powers() {
                let moment = match &self.entry(symbol).meaning {
                    Meaning::Draw(law, _) => self.scalar(&laws::moment(law, order, self.meter)?)?,
                    Meaning::Poisson(mean) => self.poisson_moment(mean, order)?,
                    _ => return refuse("a mean is taken only of polynomials in the draws"),
                };
                part = part.times(&moment, self.meter)?;
            }
            parts.push(part);
        }
        Ok(Poly::total(parts, self.meter)?)
    }

    /// Touchard's recurrence: the next moment is `m` times the sum of this one and its derivative in `m`.
    fn poisson_moment(&self, mean: &Poly, order: u32) -> Checked<Poly> {
        let mut moment = Poly::one();
        for _ in 0..order {
            let terms = moment.terms().iter();
            let derived = terms
                .map(|(power, factor)| (power.clone(), factor * Rational::from(power.degree())));
            moment = moment.times(&Poly::symbol(0), self.meter)? + derived.collect::<Poly>();
        }
        Ok(moment.substitute(|_| Some(mean), self.meter)?)
    }
}
