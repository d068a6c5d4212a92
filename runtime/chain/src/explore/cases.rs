//! The slow operations in following a run: fractions, choices, draws and the ranges of wide draws.
//! A *wide* draw is a uniform one with too many values to list singly. It stays *open*, as a
//! symbol, and tests divide its values into regions.
//!
//! Each result is remembered by its operands, as most states repeat those of others.

use std::ops::Range;

use super::functions::apply;
use super::laws::{DrawOutcomes, irrational_values, values};
use super::points::{LatticePolytope, factors};
use super::poisson::outcomes;
use super::splits::{by_floor, by_test, by_value};
use super::words::{OpenValue, Word, WordPolynomial, WordTable, is_irrational, is_open};
use crate::plan::PoissonTail;
use crate::rows::Rows;
use crate::solver::{CERTAIN, Chance, Chances};
use crate::ticks::in_steps;
use prob_loop_model::algebra::{Meter, Rational, Scalar, Symbol};
use prob_loop_model::answers::Attempt;
use prob_loop_model::checked::{Action, Function, Location, Relation};
use prob_loop_model::collections::{Consume, MapEach, PushAll};

/// With more results than this, all are forgotten before the next state.
const MAX_REMEMBERED: usize = 1 << 17;

/// The number of a set of values of the wide draws since the last state.
pub type Region = i32;

/// The region before any wide draw.
pub const UNDRAWN: Region = 0;

/// The value of a case that stands for a tail of a Poisson draw, if there is no such tail.
pub const NO_TAIL: Word = -1;

/// One outcome of a fork. Its probability is `chance` times that of the region.
#[derive(Clone, Copy)]
pub struct ForkCase {
    pub value: Word,
    pub chance: Chance,
    pub region: Region,
}

/// A range of indices into [`CaseCache::table`].
pub type CaseRange = Attempt<Range<usize>>;

/// The values `first`, `first + stride` and so on, each as likely and independent of all else.
pub struct Progression {
    pub symbol: Symbol,
    pub first: Rational,
    /// Above 0.
    pub stride: Rational,
    pub count: Rational,
}

enum CachedOperation {
    Value,
    Apply,
    Draw,
    Test,
    Floor,
    List,
    Mean,
    Chance,
}

/// A cache of the outcomes of slow operations.
pub struct CaseCache {
    pub table: Vec<ForkCase>,
    pub words: WordTable,
    /// For each region, its points and how many there were before any test.
    regions: Vec<(LatticePolytope, Rational)>,
    requests: Rows,
    results: Vec<Range<usize>>,
    key: Vec<i32>,
    /// A uniform draw with more values than this stays open.
    narrow: i64,
}

impl CaseCache {
    pub fn new(narrow: i64) -> Self {
        let (table, words, requests, results, key) = Default::default();
        let regions = vec![(LatticePolytope::default(), Rational::ONE)];
        Self { table, words, regions, requests, results, key, narrow }
    }

    /// Bounds the memory. No open word or region may be in use.
    pub fn limit_memory(&mut self) {
        if self.table.len() > MAX_REMEMBERED {
            self.words.forget_open();
            *self = Self { words: std::mem::take(&mut self.words), ..Self::new(self.narrow) };
        }
    }

    #[inline(always)]
    pub fn value(
        &mut self,
        expression: &WordPolynomial,
        registers: &[Word],
        meter: &Meter,
    ) -> Attempt<Word> {
        match expression.small_value(registers) {
            Some(word) => Ok(word),
            None => self.slow_value(expression, registers, meter),
        }
    }

    fn slow_value(
        &mut self,
        expression: &WordPolynomial,
        registers: &[Word],
        meter: &Meter,
    ) -> Attempt<Word> {
        meter.charge(2)?;
        let WordPolynomial { id, polynomial, reads, .. } = expression;
        self.set_key(
            CachedOperation::Value,
            *id,
            UNDRAWN,
            reads.iter().map(|&read| registers[read]),
        );
        let found = self.cached(meter, &mut |cases, meter| {
            // No value reads both an irrational word and an open one.
            let is_real = reads.iter().any(|&read| is_irrational(registers[read]));
            let expand = if is_real { WordTable::real } else { WordTable::open };
            let operands: Vec<OpenValue> =
                reads.iter().map(|&read| expand(&cases.words, registers[read])).collect_vec();
            let operand = |symbol| reads.binary_search(&symbol).ok().map(|index| &operands[index]);
            meter.charge(4 * polynomial.weight())?;
            let value = match polynomial.substitute(operand, meter)? {
                value if is_real => cases.words.of_real(value, meter)?,
                value => cases.words.of_open(value),
            };
            cases.table.push(ForkCase { value, chance: CERTAIN, region: UNDRAWN });
            Ok(())
        });
        Ok(self.table[found?.start].value)
    }

    /// The value of the function at `location`, but before any floor.
    pub fn apply(
        &mut self,
        (location, function): (Location, &Function),
        operands: &[Word],
        meter: &Meter,
    ) -> Attempt<Word> {
        self.set_key(CachedOperation::Apply, location as i32, UNDRAWN, operands.iter().copied());
        let found = self.cached(meter, &mut |cases, meter| {
            let value = apply(function, operands, &mut cases.words, meter)?;
            cases.table.push(ForkCase { value, chance: CERTAIN, region: UNDRAWN });
            Ok(())
        });
        Ok(self.table[found?.start].value)
    }

    /// The cases of the Poisson draw at `location`, which may be known to lie in a tail from some
    /// value on. The first two are the upper and the lower tail that are left, by their first values.
    pub fn poisson(
        &mut self,
        location: Location,
        mean: Word,
        tail: Option<(PoissonTail, Word)>,
        region: Region,
        chances: &mut Chances,
        meter: &Meter,
    ) -> CaseRange {
        let first = tail.map_or(NO_TAIL, |(_, first)| first);
        self.set_key(CachedOperation::Draw, location as i32, region, [mean, first]);
        self.cached(meter, &mut |cases, meter| {
            let certain = |value| ForkCase { value, chance: CERTAIN, region };
            if mean == 0 {
                cases.table.push_all([NO_TAIL, NO_TAIL, 0].map_each(certain));
                return Ok(());
            }
            let first = cases.words.number(first).to_i64().expect("a tail starts near the mean");
            let tail = tail.map(|(tail, _)| (tail, first));
            let found = outcomes(cases.words.rounded(mean)?, tail, meter)?;
            for outcome in found.tails.into_iter().chain(found.listed.into_iter().map(Some)) {
                let case = outcome.map_or(certain(NO_TAIL), |(value, chance)| ForkCase {
                    value: cases.words.of(value.into()),
                    chance: chances.enclosed(chance),
                    region,
                });
                cases.table.push(case);
            }
            Ok(())
        })
    }

    /// The cases of a choice or a draw. `arguments` are those of its polynomials that vary.
    pub fn draw(
        &mut self,
        (location, action): (Location, &Action),
        arguments: &[Word],
        region: Region,
        chances: &mut Chances,
        meter: &Meter,
    ) -> CaseRange {
        self.key.clear();
        self.key.extend_from_slice(&[CachedOperation::Draw as i32, location as i32, region]);
        self.key.extend_from_slice(arguments);
        self.cached(meter, &mut |cases, meter| {
            meter.charge(8)?;
            let outcomes = if arguments.iter().any(|&word| is_irrational(word)) {
                irrational_values(action, arguments, &mut cases.words, chances, meter)?
            } else {
                let arguments: Vec<Scalar> = match arguments {
                    [] => action
                        .polynomials()
                        .into_iter()
                        .map(|argument| argument.constant_term())
                        .collect_vec(),
                    _ => {
                        arguments.iter().map(|&word| cases.words.number(word).into()).collect_vec()
                    }
                };
                values(action, &arguments, cases.narrow, chances, meter)?
            };
            match outcomes {
                DrawOutcomes::Listed(listed) => {
                    for (value, chance) in listed {
                        cases.table.push(ForkCase { value: cases.words.of(value), chance, region });
                    }
                }
                DrawOutcomes::Wide(low, high) => {
                    let (mut points, total) = cases.regions[region as usize].clone();
                    let total = total * (&high - &low + Rational::ONE);
                    let value = cases.words.of_open(points.extend(low, high));
                    cases.add(value, points, total);
                }
            }
            Ok(())
        })
    }

    /// The cases of a test on an open word, with the value 1 where it holds.
    pub fn test(
        &mut self,
        word: Word,
        relation: Relation,
        region: Region,
        meter: &Meter,
    ) -> CaseRange {
        self.set_key(CachedOperation::Test, word, region, [relation as i32]);
        self.cached(meter, &mut |cases, meter| {
            let (points, total) = cases.regions[region as usize].clone();
            let pieces = by_test(&points, &cases.words.open(word), relation, meter)?;
            match pieces[0].1 {
                holds if pieces.iter().all(|piece| piece.1 == holds) => {
                    cases.table.push(ForkCase { value: holds.into(), chance: CERTAIN, region })
                }
                _ => {
                    for (piece, holds) in pieces {
                        cases.add(holds.into(), piece, total.clone());
                    }
                }
            }
            Ok(())
        })
    }

    pub fn floor(&mut self, word: Word, region: Region, meter: &Meter) -> CaseRange {
        self.set_key(CachedOperation::Floor, word, region, []);
        self.cached(meter, &mut |cases, meter| {
            let (points, total) = cases.regions[region as usize].clone();
            for (piece, floor) in by_floor(&points, &cases.words.open(word), meter)? {
                let value = cases.words.of_open(floor);
                cases.add(value, piece, total.clone());
            }
            Ok(())
        })
    }

    /// The numbers that an open word can be.
    pub fn list(&mut self, word: Word, region: Region, meter: &Meter) -> CaseRange {
        self.set_key(CachedOperation::List, word, region, []);
        self.cached(meter, &mut |cases, meter| {
            let (points, total) = cases.regions[region as usize].clone();
            for (piece, value) in by_value(&points, &cases.words.open(word), meter)? {
                let value = cases.words.of(value);
                cases.add(value, piece, total.clone());
            }
            Ok(())
        })
    }

    /// The mean of an open word on a region.
    pub fn mean(&mut self, word: Word, region: Region, meter: &Meter) -> Attempt<Word> {
        self.set_key(CachedOperation::Mean, word, region, []);
        let found = self.cached(meter, &mut |cases, meter| {
            let points = &cases.regions[region as usize].0;
            let mean =
                points.sum(cases.words.open(word), meter)? / points.sum(OpenValue::one(), meter)?;
            cases.table.push(ForkCase { value: cases.words.of(mean), chance: CERTAIN, region });
            Ok(())
        });
        Ok(self.table[found?.start].value)
    }

    pub fn chance(
        &mut self,
        region: Region,
        chances: &mut Chances,
        meter: &Meter,
    ) -> Attempt<Chance> {
        self.set_key(CachedOperation::Chance, 0, region, []);
        let found = self.cached(meter, &mut |cases, meter| {
            let (points, total) = &cases.regions[region as usize];
            let chance = chances.of(points.sum(OpenValue::one(), meter)? / total);
            cases.table.push(ForkCase { value: 0, chance, region });
            Ok(())
        });
        Ok(self.table[found?.start].chance)
    }

    /// An open word as a progression, if it is linear in one draw that is tied to no other.
    pub fn progression(&self, word: Word, region: Region) -> Option<Progression> {
        let (value, points) = (self.words.open(word), &self.regions[region as usize].0);
        let [(symbol, factor)] = factors(&value).collect_vec()[..] else { return None };
        (value.degree() == 1 && points.is_free(symbol)).then(|| Progression {
            symbol,
            first: points.extremes(&value).0,
            stride: factor.abs(),
            count: points.width(symbol),
        })
    }

    pub fn depends_on(&self, word: Word, symbol: Symbol) -> bool {
        is_open(word) && self.words.open(word).mentions(symbol)
    }

    fn add(&mut self, value: Word, points: LatticePolytope, total: Rational) {
        self.table.push(ForkCase { value, chance: CERTAIN, region: self.regions.len() as Region });
        self.regions.push((points, total));
    }

    fn set_key(
        &mut self,
        request: CachedOperation,
        about: i32,
        region: Region,
        more: impl IntoIterator<Item = i32>,
    ) {
        self.key.clear();
        self.key.extend_from_slice(&[request as i32, about, region]);
        self.key.push_all(more);
    }

    /// The cases for the last request, which `find` adds unless they are known.
    fn cached(
        &mut self,
        meter: &Meter,
        find: &mut dyn FnMut(&mut Self, &Meter) -> Attempt<()>,
    ) -> CaseRange {
        if let Some(known) = self.requests.find(&self.key) {
            let found = &self.results[known as usize];
            return Ok(found.start..found.end);
        }
        let first = self.table.len();
        in_steps(meter, |meter| find(self, meter))?;
        self.requests.add(&self.key, &[]);
        self.results.push(first..self.table.len());
        Ok(first..self.table.len())
    }
}
