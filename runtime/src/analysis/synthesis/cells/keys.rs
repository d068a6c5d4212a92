//! Which cell a state belongs to.

use std::collections::{BTreeMap, BTreeSet};

use super::paths::{Path, Stepper};
use super::survey::loops_around;
use crate::algebra::{Rational, Root, Symbol, real_roots};
use crate::certificate::{Cell, Checked, Inequality, Number, Poly, Symbols, is_step, tightened};
use crate::model::{Action, Location, Relation};

/// The conditions that split one location are about at most this many different quantities.
const MAX_QUANTITIES: usize = 6;

/// How finely states are cut into cells.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Grain {
    /// Whether paths also stop at the heads of loops. Then a step does not depend on whether it is
    /// the last, which suits theorems about drift. Otherwise bounds are tighter.
    pub stops_at_heads: bool,
    /// Whether to do without flags and relations, for a program with very many variables.
    pub is_coarse: bool,
    /// Whether the conditions inside and after a loop split its cells.
    pub by_conditions: bool,
    /// Each value of these variables between these ends has cells of its own.
    pub windows: BTreeMap<Symbol, [Rational; 2]>,
    /// More facts that split cells.
    pub splits: Vec<Inequality>,
    /// Variables that move in strides are told apart by their count of strides, modulo this.
    pub period: u32,
}

/// Names cells by what all their states share. The cell's invariant says more.
pub struct Keys {
    pub grain: Grain,
    splits: BTreeMap<Location, Vec<Inequality>>,
    pub moduli: BTreeMap<Symbol, Rational>,
}

impl Keys {
    pub fn new(grain: Grain, stepper: Stepper) -> Self {
        let Stepper { symbols, survey } = stepper;
        let steps = (0..symbols.program.end()).filter(|&own| is_step(symbols.program, own));
        let splits = steps.map(|step| (step, splits(step, &grain, stepper))).collect();
        let mut moduli = survey.moduli.clone();
        for (&variable, stride) in &survey.strides {
            let stride = stride * Rational::from(grain.period.max(1));
            let both = moduli.get(&variable).map_or(stride.clone(), |known| known.lcm(&stride));
            if !both.is_one() || !symbols.is_whole(&Poly::symbol(variable)) {
                moduli.insert(variable, both);
            }
        }
        Self { grain, splits, moduli }
    }

    /// Whether both give the same cells.
    pub fn is_like(&self, other: &Self) -> bool {
        let [own, others] = [self, other].map(|keys| {
            (keys.grain.stops_at_heads, &keys.grain.windows, &keys.splits, &keys.moduli)
        });
        own == others
    }

    /// The key of the state of `path`, or a fact about the variables on which that depends.
    pub fn of(&self, path: &Path, stepper: Stepper) -> Checked<Result<Cell, Inequality>> {
        let (Stepper { symbols, survey }, at) = (stepper, path.frame.at);
        let mut key = Cell { location: at, ..Cell::default() };
        let splits = self.splits.get(&at);
        for &variable in survey.live[at].iter().filter(|&&own| symbols.is_variable(own)) {
            let own = Poly::symbol(variable);
            let is_control = survey.control[at].contains(&variable);
            let value = path.frame.value(&own, symbols)?;
            let mut known = value.as_constant().filter(|_| {
                is_control && !self.grain.is_coarse && survey.flags.contains(&variable)
            });
            let window = self.grain.windows.get(&variable);
            if let Some(window) = window.filter(|_| is_control && known.is_none()) {
                match position(&own, &value, window, splits.is_some(), path, stepper)? {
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
                .filter(|_| is_control || survey.moduli.contains_key(&variable))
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
            let is_known = |own: Symbol| key.values.iter().any(|value| value.0 == own);
            if split.value.symbols().into_iter().all(is_known) {
                continue;
            }
            match stepper.decide(path, &path.frame.fact(split, symbols)?)? {
                Some(true) => key.facts.push(split.clone()),
                Some(false) => key.facts.push(tightened(symbols, split.negated())),
                None => return Ok(Err(split.clone())),
            }
        }
        Ok(Ok(key))
    }
}

/// Where a variable is, beside its window.
enum Position {
    /// On the side that this says.
    Outside(Inequality),
    At(Rational),
    /// It is not known, and no split will tell.
    Anywhere,
    /// It depends on this.
    Depends(Inequality),
}

/// The position of `variable`, which is `value` on `path`.
fn position(
    variable: &Poly,
    value: &Poly,
    [least, most]: &[Rational; 2],
    may_split: bool,
    path: &Path,
    stepper: Stepper,
) -> Checked<Position> {
    let positive = |gap: Poly| tightened(stepper.symbols, Inequality::positive(gap));
    let below = || positive(Poly::constant(least.clone()) - variable);
    let above = |end: &Rational| positive(variable - Poly::constant(end.clone()));
    Ok(match stepper.range(path, value)? {
        [_, Some(high)] if high < *least => Position::Outside(below()),
        [Some(low), _] if low > *most => Position::Outside(above(most)),
        [Some(low), Some(high)] if low == high => Position::At(low),
        _ if !may_split || !stepper.symbols.is_whole(value) => Position::Anywhere,
        [low, _] if low.as_ref().is_none_or(|low| low < least) => Position::Depends(below()),
        [Some(low), Some(high)] if high <= *most => {
            Position::Depends(above(&((low + high) / Rational::from(2)).floor()))
        }
        _ => Position::Depends(above(most)),
    })
}

/// For a polynomial in one variable, that the variable is above each root. No cell then spans a gap in a guard.
fn past_roots(value: &Poly, symbols: &Symbols) -> Vec<Inequality> {
    let [variable] = Vec::from_iter(value.symbols())[..] else { return Vec::new() };
    let coefficients =
        Vec::from_iter(value.coefficients_in(variable).iter().map(Poly::constant_term));
    let roots = real_roots(&coefficients, symbols.meter).unwrap_or_default();
    let above =
        |root: Root| Inequality::positive(Poly::symbol(variable) - Poly::constant(root.high));
    let is_whole = symbols.is_variable(variable) && symbols.is_whole(&Poly::symbol(variable));
    roots.into_iter().filter(|root| is_whole || root.is_exact()).map(above).collect()
}

/// The linear facts that split the cells at `step`.
fn splits(step: Location, grain: &Grain, Stepper { symbols, survey }: Stepper) -> Vec<Inequality> {
    let program = symbols.program;
    let mut all = grain.splits.clone();
    let (outermost, innermost) =
        (loops_around(program, step).next(), loops_around(program, step).last());
    for (location, condition) in
        innermost.into_iter().flat_map(|cycle| survey.guard(cycle, program))
    {
        let is_two_sided = matches!(program.action(*location),
            Action::Branch { condition, .. } if condition.relation == Relation::NonZero);
        if is_two_sided || grain.by_conditions {
            all.push(condition.clone());
        }
        if grain.by_conditions && condition.value.degree() > 1 {
            let signs =
                condition.value.symbols().into_iter().filter(|&own| symbols.is_variable(own));
            let signs = signs.flat_map(|own| {
                [true, false].map(|strict| Inequality { value: Poly::symbol(own), strict })
            });
            all.extend(
                signs
                    .chain(past_roots(&condition.value, symbols))
                    .map(|fact| tightened(symbols, fact)),
            );
        }
    }
    if let Some(cycle) = outermost.filter(|_| grain.by_conditions) {
        all.extend(
            survey
                .conditions
                .iter()
                .filter(|own| own.0 >= cycle.nodes.start)
                .map(|own| own.1.clone()),
        );
    }
    let (mut chosen, mut quantities): (Vec<Inequality>, Vec<BTreeSet<Symbol>>) = Default::default();
    for fact in all {
        let read = fact.value.symbols();
        if fact.value.degree() == 1
            && read.is_subset(&survey.live[step])
            && !chosen.contains(&fact)
            && (quantities.contains(&read) || quantities.len() < MAX_QUANTITIES)
        {
            chosen.push(fact);
            quantities.extend((!quantities.contains(&read)).then_some(read));
        }
    }
    chosen
}
