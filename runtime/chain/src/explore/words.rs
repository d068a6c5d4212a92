//! Stores each value in 32 bits, to keep states small and quick to compare. A small whole number
//! stands for itself, and any other value is an index into a table.

use std::cmp::Ordering;

use super::reals::{AtomTable, COARSE, Real, too_large, undecided};
use crate::solver::Rounded;
use prob_loop_model::algebra::{BinaryInterval, Meter, Polynomial, Rational, Symbol};
use prob_loop_model::answers::Attempt;
use prob_loop_model::collections::{Consume, HashedMap};

/// Equal fractions have equal words, and equal words stand for equal numbers.
pub type Word = i32;

/// Words from here on are entries: the even ones numbers, and the odd ones open values.
pub const TABLE: Word = 1 << 30;
/// The even words from here on are expressions, which are mostly irrational.
const IRRATIONAL: Word = TABLE + (1 << 29);

/// The odd words from here on are lines.
const LINE: Word = IRRATIONAL + 1;

/// A value that is linear in the number of the value of one wide draw.
#[derive(Clone, Copy)]
pub struct Line {
    pub offset: i64,
    pub slope: i64,
}

impl Line {
    #[inline(always)]
    pub fn at(self, number: i64) -> i64 {
        self.offset + self.slope * number
    }
}

/// A value that still depends on wide draws, whose symbols are those of a region.
pub type OpenValue = Polynomial<Rational>;

#[inline(always)]
pub fn is_open(word: Word) -> bool {
    word >= TABLE && word & 1 == 1
}

#[inline(always)]
pub fn is_line(word: Word) -> bool {
    word >= LINE && word & 1 == 1
}

#[inline(always)]
pub fn is_irrational(word: Word) -> bool {
    word >= IRRATIONAL && word & 1 == 0
}

#[derive(Default)]
pub struct WordTable {
    pub atoms: AtomTable,
    /// Each expression that is no constant, with an enclosure that is not too large.
    reals: Vec<(Real, BinaryInterval)>,
    known_reals: HashedMap<Real, Word>,
    numbers: Vec<Rational>,
    known: HashedMap<Rational, Word>,
    open: Vec<OpenValue>,
    lines: Vec<Line>,
    bytes: usize,
}

impl WordTable {
    pub fn of(&mut self, number: Rational) -> Word {
        if let Some(small) = number.to_i64().filter(|whole| whole.unsigned_abs() < TABLE as u64) {
            return small as Word;
        }
        *self.known.entry(number).or_insert_with_key(|number| {
            self.bytes += 64 + 32 * (number.weight() as usize - 1);
            self.numbers.push(number.clone());
            TABLE + 2 * (self.numbers.len() as Word - 1)
        })
    }

    #[inline(always)]
    pub fn of_whole(&mut self, number: i64) -> Word {
        if number.unsigned_abs() < TABLE as u64 { number as Word } else { self.of(number.into()) }
    }

    /// The word of `first` plus some strides.
    #[inline(always)]
    pub fn advanced(&mut self, first: Word, stride: Word, strides: i128) -> Word {
        match first < TABLE && stride < TABLE && strides < TABLE.into() {
            true => self.of_whole(i64::from(first) + i64::from(stride) * strides as i64),
            false => self.of(self.number(first) + self.number(stride) * Rational::from(strides)),
        }
    }

    /// `None` unless both numbers of the line are small.
    #[inline(always)]
    pub fn of_line(&mut self, line: Line) -> Option<Word> {
        if line.offset.unsigned_abs().max(line.slope.unsigned_abs()) >= TABLE as u64 {
            return None;
        } else if line.slope == 0 {
            return Some(line.offset as Word);
        }
        self.lines.push(line);
        Some(LINE + 2 * (self.lines.len() as Word - 1))
    }

    #[inline(always)]
    pub fn line(&self, word: Word) -> Line {
        self.lines[(word - LINE) as usize / 2]
    }

    pub fn forget_lines(&mut self) {
        self.lines.clear();
    }

    pub fn of_open(&mut self, value: OpenValue) -> Word {
        if let Some(number) = value.as_constant() {
            return self.of(number);
        }
        self.open.push(value);
        TABLE + 2 * self.open.len() as Word - 1
    }

    /// The meter is in steps.
    pub fn of_real(&mut self, real: Real, meter: &Meter) -> Attempt<Word> {
        let real = self.atoms.simplified(real, meter)?;
        if let Some(number) = real.as_constant() {
            return Ok(self.of(number));
        } else if let Some(&known) = self.known_reals.get(&real) {
            return Ok(known);
        }
        let enclosure = self.atoms.enclose(&real, meter)?.shortened(COARSE);
        if enclosure.is_too_large() {
            return too_large();
        }
        let word = IRRATIONAL + 2 * self.reals.len() as Word;
        self.bytes += 192 + 192 * real.weight() as usize;
        self.known_reals.insert(real.clone(), word);
        self.reals.push((real, enclosure));
        Ok(word)
    }

    /// The value of a word that is neither open nor irrational.
    pub fn number(&self, word: Word) -> Rational {
        if word < TABLE { word.into() } else { self.numbers[index(word)].clone() }
    }

    /// The value of a word that should be whole, which an expression is never shown to be.
    pub fn fraction(&self, word: Word) -> Attempt<Rational> {
        if is_irrational(word) { undecided() } else { Ok(self.number(word)) }
    }

    /// The value of a word that is not open.
    pub fn real(&self, word: Word) -> Real {
        match self.irrational(word) {
            Some((real, _)) => real.clone(),
            None => Real::constant(self.number(word)),
        }
    }

    /// Two fractions around a word that is not open.
    pub fn ends(&self, word: Word) -> (Rational, Rational) {
        match self.irrational(word) {
            Some((_, enclosure)) => enclosure.ends().expect("it is not too large"),
            None => (self.number(word), self.number(word)),
        }
    }

    pub fn sign(&self, word: Word) -> Attempt<Ordering> {
        match self.irrational(word) {
            Some((_, enclosure)) => enclosure.sign().map_or_else(undecided, Ok),
            None if word < TABLE => Ok(word.cmp(&0)),
            None => Ok(self.numbers[index(word)].sign()),
        }
    }

    /// A word that is above 0, as a mass.
    pub fn rounded(&self, word: Word) -> Attempt<Rounded> {
        match self.irrational(word) {
            Some((_, enclosure)) => Rounded::of_enclosure(enclosure).map_or_else(undecided, Ok),
            None => Ok(Rounded::of(&self.number(word))),
        }
    }

    /// The floor of a word that is not open. The meter is in steps.
    pub fn floor(&mut self, word: Word, meter: &Meter) -> Attempt<Word> {
        let shared = |(low, high): (Rational, Rational)| {
            Some(low.floor()).filter(|floor| *floor == high.floor())
        };
        let floor = match shared(self.ends(word)) {
            Some(floor) => Some(floor),
            None => self.atoms.enclose_finely(&self.real(word), meter)?.ends().and_then(shared),
        };
        floor.map_or_else(undecided, |floor| Ok(self.of(floor)))
    }

    fn irrational(&self, word: Word) -> Option<&(Real, BinaryInterval)> {
        if is_irrational(word) { Some(&self.reals[(word - IRRATIONAL) as usize / 2]) } else { None }
    }

    /// The value of a word that is not irrational.
    pub fn open(&self, word: Word) -> OpenValue {
        if is_open(word) {
            self.open[index(word)].clone()
        } else {
            OpenValue::constant(self.number(word))
        }
    }

    pub fn forget_open(&mut self) {
        self.open.clear();
    }

    pub fn bytes(&self) -> usize {
        self.bytes + self.atoms.bytes
    }
}

fn index(word: Word) -> usize {
    (word - TABLE) as usize / 2
}

/// A linear polynomial has fewer terms than this, and whole coefficients below it, so that its
/// value on small words cannot overflow.
const SHORT: i64 = 1 << 16;

/// A whole factor, and each variable as often as its exponent says.
type IntegerTerm = (i64, Box<[Symbol]>);

/// The terms of a polynomial with whole coefficients.
enum IntegerTerms {
    /// A constant, and a factor for each of some variables.
    Linear(i64, Box<[(i64, Symbol)]>),
    General(Box<[IntegerTerm]>),
    TooLarge,
}

impl IntegerTerms {
    fn new(terms: Box<[IntegerTerm]>) -> Self {
        let (mut constant, mut linear) = (0, Vec::new());
        for (factor, variables) in &terms {
            match **variables {
                [] => constant = *factor,
                [variable] if factor.abs().max(terms.len() as i64) < SHORT => {
                    linear.push((*factor, variable))
                }
                _ => return Self::General(terms),
            }
        }
        Self::Linear(constant, linear.into())
    }
}

/// A polynomial in the variables, with a quick way to evaluate it on small words.
pub struct WordPolynomial {
    /// Distinguishes the expressions of one program.
    pub id: i32,
    pub polynomial: Polynomial<Rational>,
    pub reads: Box<[Symbol]>,
    /// The polynomial is the sum of these terms divided by `denominator`.
    terms: IntegerTerms,
    pub denominator: i64,
}

impl WordPolynomial {
    pub fn new(id: i32, polynomial: Polynomial<Rational>) -> Self {
        let common = common_denominator(&polynomial);
        let small =
            |number: Rational| number.to_i64().filter(|whole| whole.unsigned_abs() < 1 << 62);
        let terms = polynomial.terms().iter().map(|(monomial, factor)| {
            let repeated = |(symbol, exponent)| std::iter::repeat_n(symbol, exponent as usize);
            Some((
                small(factor * &common)?,
                monomial.powers().flat_map(repeated).collect_vec().into(),
            ))
        });
        let denominator = small(common.clone());
        Self {
            id,
            reads: polynomial.symbols().into_vec().into(),
            terms: denominator
                .and_then(|_| Some(terms.try_collect_vec()?.into()))
                .map_or(IntegerTerms::TooLarge, IntegerTerms::new),
            denominator: denominator.unwrap_or(1),
            polynomial,
        }
    }

    /// The value, if it is a small whole number, and so is all that it reads.
    #[inline(always)]
    pub fn small_value(&self, registers: &[Word]) -> Option<Word> {
        let whole = match (self.numerator(registers), self.denominator) {
            (Some(number), 1) => number,
            (Some(number), denominator) if number % denominator == 0 => number / denominator,
            _ => return None,
        };
        if whole < TABLE as i64 && -whole < TABLE as i64 { Some(whole as Word) } else { None }
    }

    /// The value times the denominator, if it is linear and reads only small words and lines.
    #[inline(always)]
    pub fn line(&self, registers: &[Word], words: &WordTable) -> Option<Line> {
        let IntegerTerms::Linear(constant, terms) = &self.terms else { return None };
        let (mut sum, mut index) = (Line { offset: *constant, slope: 0 }, 0);
        while index < terms.len() {
            let (factor, word) = (terms[index].0, registers[terms[index].1]);
            let term = match word {
                ..TABLE => Line { offset: word.into(), slope: 0 },
                _ if is_line(word) => words.line(word),
                _ => return None,
            };
            sum.offset += factor * term.offset;
            sum.slope += factor * term.slope;
            index += 1;
        }
        Some(sum)
    }

    /// The value times the denominator, if all is small.
    #[inline(always)]
    pub fn numerator(&self, registers: &[Word]) -> Option<i64> {
        let (mut sum, mut index) = (0, 0);
        let terms = match &self.terms {
            IntegerTerms::Linear(constant, terms) => {
                while index < terms.len() {
                    let word = registers[terms[index].1];
                    if word >= TABLE {
                        return None;
                    }
                    (sum, index) = (sum + terms[index].0 * word as i64, index + 1);
                }
                return Some(sum + *constant);
            }
            IntegerTerms::General(terms) => terms,
            IntegerTerms::TooLarge => return None,
        };
        while index < terms.len() {
            let (mut term, factors, mut factor) = (terms[index].0, &terms[index].1, 0);
            while factor < factors.len() {
                let word = registers[factors[factor]];
                if word >= TABLE || term >= 1 << 32 || -term >= 1 << 32 {
                    return None;
                }
                (term, factor) = (term * word as i64, factor + 1);
            }
            (sum, index) = (sum + term, index + 1);
            if sum >= 1 << 62 || -sum >= 1 << 62 {
                return None;
            }
        }
        Some(sum)
    }
}

/// The least whole number whose product with `polynomial` has whole coefficients.
pub fn common_denominator(polynomial: &Polynomial<Rational>) -> Rational {
    let terms = polynomial.terms().iter();
    terms.fold(Rational::ONE, |common, (_, factor)| (factor * &common).denominator() * common)
}
