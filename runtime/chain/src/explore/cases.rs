//! The slow operations in following a run: fractions, choices, draws and the ranges of wide draws.
//! A *wide* draw is one with too many values to list singly. It stays *open*, as a
//! symbol, and tests divide its values into regions.
//!
//! Each result is remembered by its operands, as most states repeat those of others.

mod tailed;

use std::ops::Range;

use super::functions::apply;
use super::kept::KeptDraws;
use super::laws::{DrawOutcomes, irrational_values, values};
use super::points::{LatticePolytope, factors};
use super::splits::{by_floor, by_test, by_value, too_many};
use super::weights::{Weights, weighted_sum};
use super::words::{Line, OpenValue, Word, WordPolynomial, WordTable, is_irrational, is_open};
use crate::rows::Rows;
use crate::solver::{CERTAIN, Chance, Chances, Rounded};
use crate::ticks::in_steps;
use prob_loop_model::algebra::{Contact, Interval, Meter, Rational, Scalar, Symbol};
use prob_loop_model::answers::Attempt;
use prob_loop_model::checked::{Action, Function, Location, Relation};
use prob_loop_model::collections::{Consume, PushAll};

/// With more results than this, all are forgotten before the next state.
const MAX_REMEMBERED: usize = 1 << 17;

/// So they are if their regions take more memory than this.
const MAX_REGION_BYTES: usize = 1 << 26;

/// The values of a symbol with weights are listed only if they are at most this many. A draw that
/// must be listed is better not left open.
const MAX_WEIGHTED_VALUES: usize = 1 << 12;

/// The number of a set of values of the wide draws since the last state.
pub type Region = i32;

/// The region before any wide draw.
pub const UNDRAWN: Region = 0;

/// The value of a case that stands for a tail, if there is no such tail.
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
    TailedDraw,
    Span,
    Line,
    Test,
    Floor,
    List,
    Mean,
    Chance,
}

/// The values that the open draws of a run may still have.
#[derive(Clone)]
struct DrawnValues {
    points: LatticePolytope,
    /// The number of values that the uniform draws had before any test.
    total: Rational,
    /// The symbols of the other draws.
    weights: Vec<(Symbol, Weights)>,
}

/// A cache of the outcomes of slow operations.
pub struct CaseCache {
    pub table: Vec<ForkCase>,
    pub words: WordTable,
    pub kept_draws: KeptDraws,
    regions: Vec<DrawnValues>,
    region_bytes: usize,
    requests: Rows,
    results: Vec<Range<usize>>,
    key: Vec<i32>,
    /// A uniform draw with more values than this stays open.
    pub narrow: i64,
}

impl CaseCache {
    pub fn new(narrow: i64) -> Self {
        let (table, words, kept_draws, requests, results, key) = Default::default();
        let regions = vec![DrawnValues {
            points: Default::default(),
            total: Rational::ONE,
            weights: Vec::new(),
        }];
        Self { table, words, kept_draws, regions, region_bytes: 0, requests, results, key, narrow }
    }

    /// Bounds the memory. No open word or region may be in use.
    pub fn limit_memory(&mut self) {
        self.words.forget_lines();
        if self.table.len() > MAX_REMEMBERED || self.region_bytes > MAX_REGION_BYTES {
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

    /// The region of `count` values of one uniform draw from `first` on, among `total`.
    pub fn of_span(&mut self, [first, count, total]: [i32; 3], meter: &Meter) -> Attempt<Region> {
        self.set_key(CachedOperation::Span, total, UNDRAWN, [first, count]);
        let found = self.cached(meter, &mut |cases, meter| {
            meter.charge(4)?;
            let mut points = LatticePolytope::default();
            points.extend(first.into(), (first + count - 1).into());
            cases.add_region(0, DrawnValues { points, total: total.into(), weights: Vec::new() });
            Ok(())
        });
        Ok(self.table[found?.start].region)
    }

    /// The open word for a line, in the region of its span.
    pub fn of_line(&mut self, Line { offset, slope }: Line, meter: &Meter) -> Attempt<Word> {
        self.set_key(CachedOperation::Line, offset as i32, UNDRAWN, [slope as i32]);
        let found = self.cached(meter, &mut |cases, meter| {
            meter.charge(4)?;
            let line = OpenValue::symbol(0).scaled(&slope.into()) + OpenValue::constant(offset);
            let value = cases.words.of_open(line);
            cases.table.push(ForkCase { value, chance: CERTAIN, region: UNDRAWN });
            Ok(())
        });
        Ok(self.table[found?.start].value)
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
                    let mut drawn = cases.regions[region as usize].clone();
                    drawn.total = drawn.total * (&high - &low + Rational::ONE);
                    let value = cases.words.of_open(drawn.points.extend(low, high));
                    cases.add_region(value, drawn);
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
            let points = &cases.regions[region as usize].points;
            let pieces = by_test(points, &cases.words.open(word), relation, meter)?;
            match pieces[0].1 {
                holds if pieces.iter().all(|piece| piece.1 == holds) => {
                    cases.table.push(ForkCase { value: holds.into(), chance: CERTAIN, region })
                }
                _ => {
                    for (piece, holds) in pieces {
                        cases.add(holds.into(), piece, region);
                    }
                }
            }
            Ok(())
        })
    }

    pub fn floor(&mut self, word: Word, region: Region, meter: &Meter) -> CaseRange {
        self.set_key(CachedOperation::Floor, word, region, []);
        self.cached(meter, &mut |cases, meter| {
            let points = &cases.regions[region as usize].points;
            for (piece, floor) in by_floor(points, &cases.words.open(word), meter)? {
                let value = cases.words.of_open(floor);
                cases.add(value, piece, region);
            }
            Ok(())
        })
    }

    /// The numbers that an open word can be.
    pub fn list(&mut self, word: Word, region: Region, meter: &Meter) -> CaseRange {
        self.set_key(CachedOperation::List, word, region, []);
        self.cached(meter, &mut |cases, meter| {
            let DrawnValues { points, weights, .. } = &cases.regions[region as usize];
            let value = cases.words.open(word);
            let is_long = |symbol| points.width(symbol) > MAX_WEIGHTED_VALUES.into();
            if weights.iter().any(|&(symbol, _)| value.mentions(symbol) && is_long(symbol)) {
                return too_many();
            }
            for (piece, value) in by_value(points, &value, meter)? {
                let value = cases.words.of(value);
                cases.add(value, piece, region);
            }
            Ok(())
        })
    }

    /// Numbers that have the mean of an open word on a region. Their chances add up to that of the region.
    ///
    /// With weights the mean is no fraction, and so two numbers on both sides of it share the runs.
    /// So they do if it `is_spread`. The runs at each single point then keep their mean too.
    pub fn averaged(
        &mut self,
        word: Word,
        region: Region,
        is_spread: bool,
        chances: &mut Chances,
        meter: &Meter,
    ) -> CaseRange {
        self.set_key(CachedOperation::Mean, word, region, [is_spread.into()]);
        self.cached(meter, &mut |cases, meter| {
            let ends = cases.ends(word, region);
            let Self { table, words, regions, .. } = cases;
            let DrawnValues { points, total, weights } = &regions[region as usize];
            let value = words.open(word);
            if weights.is_empty() && !is_spread {
                let count = points.sum(OpenValue::one(), meter)?;
                let value = words.of(points.sum(value, meter)? / &count);
                table.push(ForkCase { value, chance: chances.of(count / total), region });
                return Ok(());
            }
            let ([low, high], margin) = (ends?, value.content().abs());
            let (low, high) = (low - &margin, high + margin);
            let divisor = (&high - &low) * total;
            let below = &OpenValue::constant(high.clone()) - &value;
            let above = &value - OpenValue::constant(low.clone());
            for (end, share) in [(low, below), (high, above)] {
                let chance = if weights.is_empty() {
                    chances.of(points.sum(share, meter)? / &divisor)
                } else {
                    let mass = weighted_sum(points, weights, &share, meter)?;
                    chances.enclosed(mass.over(Rounded::of(&divisor)))
                };
                table.push(ForkCase { value: words.of(end), chance, region });
            }
            Ok(())
        })
    }

    pub fn chance(
        &mut self,
        region: Region,
        chances: &mut Chances,
        meter: &Meter,
    ) -> Attempt<Chance> {
        self.set_key(CachedOperation::Chance, 0, region, []);
        let found = self.cached(meter, &mut |cases, meter| {
            let DrawnValues { points, total, weights } = &cases.regions[region as usize];
            let chance = if weights.is_empty() {
                chances.of(points.sum(OpenValue::one(), meter)? / total)
            } else {
                let mass = weighted_sum(points, weights, &OpenValue::one(), meter)?;
                chances.enclosed(mass.over(Rounded::of(total)))
            };
            cases.table.push(ForkCase { value: 0, chance, region });
            Ok(())
        });
        Ok(self.table[found?.start].chance)
    }

    /// Two numbers between which an open word lies on a region, unless they are too long.
    pub fn ends(&self, word: Word, region: Region) -> Attempt<[Rational; 2]> {
        let range = Interval::of_terms(&self.words.open(word), |symbol| {
            let (low, high) = self.regions[region as usize].points.ranges[symbol].clone();
            Interval::between(low, high, Contact::Closed)
        });
        range.low().zip(range.high()).map_or_else(too_many, |ends| Ok(ends.into()))
    }

    /// About the memory of what is remembered.
    pub fn bytes(&self) -> usize {
        self.words.bytes() + self.requests.bytes() + 12 * self.table.len() + self.region_bytes
    }

    /// An open word as a progression, if it is linear in one uniform draw that is tied to no other.
    pub fn progression(&self, word: Word, region: Region) -> Option<Progression> {
        let DrawnValues { points, weights, .. } = &self.regions[region as usize];
        let value = self.words.open(word);
        let [(symbol, factor)] = factors(&value).collect_vec()[..] else { return None };
        let is_uniform = weights.iter().all(|weighted| weighted.0 != symbol);
        (value.degree() == 1 && points.is_free(symbol) && is_uniform).then(|| Progression {
            symbol,
            first: points.extremes(&value).0,
            stride: factor.abs(),
            count: points.width(symbol),
        })
    }

    pub fn depends_on(&self, word: Word, symbol: Symbol) -> bool {
        is_open(word) && self.words.open(word).mentions(symbol)
    }

    /// Adds a case with some of the points of a region.
    fn add(&mut self, value: Word, points: LatticePolytope, region: Region) {
        let DrawnValues { total, weights, .. } = &self.regions[region as usize];
        self.add_region(
            value,
            DrawnValues { points, total: total.clone(), weights: weights.clone() },
        );
    }

    fn add_region(&mut self, value: Word, drawn: DrawnValues) {
        self.table.push(ForkCase { value, chance: CERTAIN, region: self.regions.len() as Region });
        self.region_bytes += 128 + drawn.points.bytes();
        self.regions.push(drawn);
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
