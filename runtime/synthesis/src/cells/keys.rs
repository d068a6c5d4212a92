//! Decides which *cell*, or set of states at one location, a state belongs to. A cell is named by
//! its *key*: a location, the values and residues of some variables, and the side of each
//! inequality that was chosen to split the states. This is trace partitioning, which lets the
//! invariants and witnesses differ between cases.

use super::paths::{SymbolicExecutor, SymbolicPath};
use super::summary::loops_around;
use prob_loop_certificate::{Cell, Checked, Inequality, Number, Poly, SymbolTable, tightened};
use prob_loop_model::algebra::{Rational, Root, Symbol, real_roots};
use prob_loop_model::checked::{Location, Relation};
use prob_loop_model::collections::{Consume, MapEach, PushAll, SortedMap, SortedSet};

/// The conditions that split one location are about at most this many different quantities.
const MAX_QUANTITIES: usize = 6;

/// How finely states are cut into cells.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Granularity {
    /// Whether paths also stop at the heads of loops. A step then does not depend on whether it is
    /// the last, which suits theorems about drift. Without these stops, bounds are tighter.
    pub stops_at_heads: bool,
    /// Whether to do without flags and relations, for a program with very many variables.
    pub is_coarse: bool,
    /// Whether the conditions inside and after a loop split its cells.
    pub by_conditions: bool,
    /// Each value of these variables between these ends has cells of its own.
    pub windows: SortedMap<Symbol, [Rational; 2]>,
    /// More facts that split cells.
    pub splits: Vec<Inequality>,
    /// Variables that move in strides are told apart by their count of strides, modulo this.
    pub period: u32,
}

/// Names cells by what all their states share. The cell's invariant says more.
pub struct CellKeys {
    pub granularity: Granularity,
    splits: SortedMap<Location, Vec<Inequality>>,
    pub moduli: SortedMap<Symbol, Rational>,
}

impl CellKeys {
    pub fn new(granularity: Granularity, executor: SymbolicExecutor) -> Self {
        let SymbolicExecutor { symbols, summary } = executor;
        let steps =
            (0..symbols.program.end()).filter(|&location| symbols.program.is_step(location));
        let splits = steps.map(|step| (step, splits(step, &granularity, executor))).collect();
        let mut moduli = summary.moduli.clone();
        for (&variable, stride) in &summary.strides {
            let stride = stride * Rational::from(granularity.period.max(1));
            let modulus = moduli.get(&variable).map_or(stride.clone(), |known| known.lcm(&stride));
            if !modulus.is_one() || !symbols.is_whole(&Poly::symbol(variable)) {
                moduli.insert(variable, modulus);
            }
        }
        Self { granularity, splits, moduli }
    }

    /// Whether `self` and `other` give the same cells.
    pub fn gives_same_cells(&self, other: &Self) -> bool {
        let [left, right] = [self, other].map_each(|keys| {
            (keys.granularity.stops_at_heads, &keys.granularity.windows, &keys.splits, &keys.moduli)
        });
        left == right
    }

    /// The key of the state of `path`, or else a fact about the variables that must be decided
    /// first.
    pub fn key_of(
        &self,
        path: &SymbolicPath,
        executor: SymbolicExecutor,
    ) -> Checked<Result<Cell, Inequality>> {
        let (SymbolicExecutor { symbols, summary }, at) = (executor, path.state.at);
        let mut key = Cell { location: at, ..Cell::default() };
        let splits = self.splits.get(&at);
        for &variable in summary.live[at].iter().filter(|&&symbol| symbols.is_variable(symbol)) {
            let symbolic = Poly::symbol(variable);
            let is_control = summary.control[at].contains(&variable);
            let value = path.state.value(&symbolic, symbols)?;
            let mut known = value.as_constant().filter(|_| {
                is_control && !self.granularity.is_coarse && summary.flags.contains(&variable)
            });
            let window = self.granularity.windows.get(&variable);
            if let Some(window) = window.filter(|_| is_control && known.is_none()) {
                match position(&symbolic, &value, window, splits.is_some(), path, executor)? {
                    Position::Outside(fact) => key.facts.push(fact),
                    Position::At(number) => known = Some(number),
                    Position::Anywhere => {}
                    Position::Depends(fact) => return Ok(Err(fact)),
                }
            }
            if let Some(number) = known {
                key.values.push((variable, Poly::constant(number)));
            } else if let Some(modulus) = self
                .moduli
                .get(&variable)
                .filter(|_| is_control || summary.moduli.contains_key(&variable))
            {
                let constant = value.constant_term();
                let rest = &constant - (&constant / modulus).floor() * modulus;
                if symbols.is_whole(
                    &(value - Poly::constant(rest.clone())).scaled(&(Rational::ONE / modulus)),
                ) {
                    key.residues.push((variable, Number(modulus.clone()), Number(rest)));
                }
            }
        }
        for split in splits.into_iter().flatten() {
            let is_known = |symbol: Symbol| key.values.iter().any(|value| value.0 == symbol);
            if split.value.symbols().into_iter().all(is_known) {
                continue;
            }
            match executor.decide(path, &path.state.fact(split, symbols)?)? {
                Some(true) => key.facts.push(split.clone()),
                Some(false) => key.facts.push(tightened(symbols, split.negated())),
                None => return Ok(Err(split.clone())),
            }
        }
        Ok(Ok(key))
    }
}

/// Where a variable lies relative to its window, the range in which each value has a cell.
enum Position {
    /// Outside the window, on the side that this fact gives.
    Outside(Inequality),
    At(Rational),
    /// The position is not known, and no split will decide it.
    Anywhere,
    /// The position depends on this fact.
    Depends(Inequality),
}

/// The position of `variable`, which is `value` on `path`.
fn position(
    variable: &Poly,
    value: &Poly,
    [least, most]: &[Rational; 2],
    may_split: bool,
    path: &SymbolicPath,
    executor: SymbolicExecutor,
) -> Checked<Position> {
    let positive = |gap: Poly| tightened(executor.symbols, Inequality::positive(gap));
    let below = || positive(Poly::constant(least.clone()) - variable);
    let above = |end: &Rational| positive(variable - Poly::constant(end.clone()));
    Ok(match executor.range(path, value)? {
        [_, Some(high)] if high < *least => Position::Outside(below()),
        [Some(low), _] if low > *most => Position::Outside(above(most)),
        [Some(low), Some(high)] if low == high => Position::At(low),
        _ if !may_split || !executor.symbols.is_whole(value) => Position::Anywhere,
        [low, _] if low.as_ref().is_none_or(|low| low < least) => Position::Depends(below()),
        [Some(low), Some(high)] if high <= *most => {
            Position::Depends(above(&((low + high) / Rational::from(2)).floor()))
        }
        _ => Position::Depends(above(most)),
    })
}

/// For a polynomial in one variable, the facts that the variable is above each root. Splitting by
/// them keeps a cell from spanning a gap in a guard.
fn above_roots(value: &Poly, symbols: &SymbolTable) -> Vec<Inequality> {
    let [variable] = value.symbols().into_vec()[..] else { return Vec::new() };
    let coefficients =
        value.coefficients_in(variable).iter().map(Poly::constant_term).collect_vec();
    let roots = real_roots(&coefficients, symbols.meter).unwrap_or_default();
    let above =
        |root: Root| Inequality::positive(Poly::symbol(variable) - Poly::constant(root.high));
    let is_whole = symbols.is_variable(variable) && symbols.is_whole(&Poly::symbol(variable));
    roots.into_iter().filter(|root| is_whole || root.is_exact()).map(above).collect_vec()
}

/// The linear facts that split the cells at `step`.
fn splits(
    step: Location,
    granularity: &Granularity,
    SymbolicExecutor { symbols, summary }: SymbolicExecutor,
) -> Vec<Inequality> {
    let program = symbols.program;
    let mut candidates = granularity.splits.clone();
    let (outermost, innermost) =
        (loops_around(program, step).next(), loops_around(program, step).last());
    for (location, condition) in
        innermost.into_iter().flat_map(|cycle| summary.guard(cycle, program))
    {
        let test = program.action(*location).condition();
        let is_two_sided = test.is_some_and(|test| test.relation == Relation::NonZero);
        if is_two_sided || granularity.by_conditions {
            candidates.push(condition.clone());
        }
        if granularity.by_conditions && condition.value.degree() > 1 {
            for variable in condition.value.symbols() {
                if symbols.is_variable(variable) {
                    let sign = |strict| Inequality { value: Poly::symbol(variable), strict };
                    candidates.push(tightened(symbols, sign(true)));
                    candidates.push(tightened(symbols, sign(false)));
                }
            }
            for fact in above_roots(&condition.value, symbols) {
                candidates.push(tightened(symbols, fact));
            }
        }
    }
    if let Some(cycle) = outermost.filter(|_| granularity.by_conditions) {
        candidates.push_all(
            summary
                .conditions
                .iter()
                .filter(|(location, _)| *location >= cycle.nodes.start)
                .map(|(_, condition)| condition.clone()),
        );
    }
    let (mut chosen, mut quantities): (Vec<Inequality>, Vec<SortedSet<Symbol>>) =
        Default::default();
    for fact in candidates {
        let read = fact.value.symbols();
        if fact.value.degree() == 1
            && read.is_subset(&summary.live[step])
            && !chosen.contains(&fact)
            && (quantities.contains(&read) || quantities.len() < MAX_QUANTITIES)
        {
            chosen.push(fact);
            quantities.push_all((!quantities.contains(&read)).then_some(read));
        }
    }
    chosen
}
