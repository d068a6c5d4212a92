//! Stores each value in 32 bits, to keep states small and quick to compare. A small whole number
//! stands for itself, and any other value is an index into a table.

use std::cmp::Ordering;
use std::collections::HashMap;

use prob_loop_model::algebra::{Polynomial, Rational, Symbol};

/// Equal numbers have equal words.
pub type Word = i32;

/// Words from here on are entries: the even ones numbers, and the odd ones open values.
pub const TABLE: Word = 1 << 30;

/// A value that still depends on wide draws, whose symbols are those of a region.
pub type OpenValue = Polynomial<Rational>;

#[inline(always)]
pub fn is_open(word: Word) -> bool {
    word >= TABLE && word & 1 == 1
}

#[derive(Default)]
pub struct WordTable {
    numbers: Vec<Rational>,
    known: HashMap<Rational, Word>,
    open: Vec<OpenValue>,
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

    pub fn of_open(&mut self, value: OpenValue) -> Word {
        if let Some(number) = value.as_constant() {
            return self.of(number);
        }
        self.open.push(value);
        TABLE + 2 * self.open.len() as Word - 1
    }

    /// The value of a word that is not open.
    pub fn number(&self, word: Word) -> Rational {
        if word < TABLE { word.into() } else { self.numbers[index(word)].clone() }
    }

    pub fn sign(&self, word: Word) -> Ordering {
        if word < TABLE { word.cmp(&0) } else { self.numbers[index(word)].sign() }
    }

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
        self.bytes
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
            Some((small(factor * &common)?, monomial.powers().flat_map(repeated).collect()))
        });
        let denominator = small(common.clone());
        Self {
            id,
            reads: polynomial.symbols().into_iter().collect(),
            terms: denominator
                .and_then(|_| terms.collect())
                .map_or(IntegerTerms::TooLarge, IntegerTerms::new),
            denominator: denominator.unwrap_or(1),
            polynomial,
        }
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
