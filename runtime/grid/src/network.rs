//! Turns a program into a network of modes and edges, like a hybrid automaton. A mode fixes the
//! location and the exact values, and leaves at most one real number, which an edge maps affinely
//! and adds noise to.
//!
//! An edge is one way for a step to go, and its noise comes from continuous draws. In this shape,
//! an answer can be bounded by one function of one real number for each mode.

use std::rc::Rc;

use super::intervals::{IntervalSet, OpenInterval};
use super::noise::{Noise, NoiseCache};
use super::steps::{LINE, NumericPolynomial, StepExecutor, StepPath, SymbolicValues};
use super::volume::volume;
use prob_loop_model::algebra::{BoundSide, FloatInterval, Monomial, Polynomial, Rational, Symbol};
use prob_loop_model::answers::{Attempt, Stop, unmet};
use prob_loop_model::checked::{Action, Distribution, Location, Program};
use prob_loop_model::collections::{Consume, HashedMap, PushAll, SortedSet};

const MAX_MODES: usize = 96;
/// A range that still grows after this many changes is widened as far as it can go.
const WIDENING_DELAY: usize = 24;
const STEPS_PER_BOX: u64 = 24;
const TOO_WIDE: &str =
    "more than one real number is carried from step to step, or it does not move linearly";

/// States that share their location and their exact values, and differ in a real `u` that has a
/// density.
#[derive(Default)]
pub struct Mode {
    /// Whether arriving here is a step. The other modes are the start, and the stages between two
    /// draws.
    pub is_step: bool,
    pub has_line: bool,
    /// The values that `u` can have, if the mode can be reached. Without a line, `u` is 0.
    pub range: Option<OpenInterval>,
    pub edges: Vec<ModeEdge>,
}

/// If `u` is in the `region`, then with the `chance`, `w = slope·u + offset + noise` is drawn, and
/// if that is in the `window` the run goes to the `target`.
pub struct ModeEdge {
    pub region: IntervalSet,
    pub chance: FloatInterval,
    /// An exact upper bound on the chance.
    pub max_chance: Rational,
    pub slope: Rational,
    pub offset: Rational,
    /// The noises to add. [`Network::staged`] leaves only the first, and moves the others to later
    /// stages.
    pub noises: Vec<Rc<Noise>>,
    pub window: IntervalSet,
    pub target: EdgeTarget,
}

#[derive(PartialEq)]
pub enum EdgeTarget {
    /// The run goes to this mode, with `w` as its `u` if the mode has a line.
    Mode(usize),
    /// The run ends with the value `constant + slope·w`.
    End { constant: Rational, slope: Rational },
    /// The run fails.
    Fail,
    /// A mode beyond the first `MAX_MODES`.
    Unlisted,
}

pub struct Network {
    /// The first is the start.
    pub modes: Vec<Mode>,
    /// Whether no end of a window had to be rounded, so that the network serves both sides.
    pub is_exact: bool,
}

pub struct NetworkBuilder<'a> {
    pub executor: &'a StepExecutor<'a>,
    pub noises: &'a NoiseCache,
    /// The final value.
    pub value: &'a Polynomial,
    pub side: BoundSide,
    /// The boxes that each volume may take.
    pub effort: usize,
}

impl NetworkBuilder<'_> {
    pub fn network(&self) -> Attempt<Network> {
        let mut keys: Vec<(Location, SymbolicValues)> =
            vec![(Program::START, SymbolicValues::new())];
        let mut network = Network { modes: Vec::new(), is_exact: true };
        let mut volumes = HashedMap::new();
        while let Some((location, values)) = keys.get(network.modes.len()).cloned() {
            let has_line = values.values().any(|form| form.mentions(LINE));
            let mut mode =
                Mode { is_step: location != Program::START, has_line, ..Mode::default() };
            for (path, has_stepped) in self.executor.paths_from(location, values)? {
                mode.edges.push_all(self.edge(
                    path,
                    has_stepped,
                    &mut keys,
                    &mut volumes,
                    &mut network.is_exact,
                )?);
            }
            network.modes.push(mode);
        }
        network.find_ranges();
        Ok(network)
    }

    fn edge(
        &self,
        mut path: StepPath,
        has_stepped: bool,
        keys: &mut Vec<(Location, SymbolicValues)>,
        volumes: &mut HashedMap<String, FloatInterval>,
        is_exact: &mut bool,
    ) -> Attempt<Option<ModeEdge>> {
        let has_failed = !has_stepped
            && match self.executor.program.action(path.location) {
                Action::Fail { .. } => true,
                Action::End => false,
                Action::Set { .. }
                | Action::Step { .. }
                | Action::Branch { .. }
                | Action::Fill { .. }
                | Action::Store { .. }
                | Action::Choose { .. } => {
                    unreachable!("a path stops only after a step, at the end or at a failure")
                }
            };
        if !has_stepped {
            let last =
                (!has_failed).then(|| self.executor.form(self.value, &path.values)).transpose()?;
            path.values = last.into_iter().map(|value| (0, value)).collect();
        }
        let is_drawn = |form: &NumericPolynomial| form.symbols().last() > Some(&LINE);
        let (drawn, on_line): (Vec<NumericPolynomial>, Vec<NumericPolynomial>) =
            path.positive.iter().cloned().partition(is_drawn);
        let (dependent, independent) = split_off_independent(drawn, &path.values);
        let mut chance = FloatInterval::from(&path.chance);
        if !independent.is_empty() {
            let key_of = |tests: &[NumericPolynomial]| format!("{tests:?} {:?}", path.draws);
            let key = key_of(&independent);
            if !volumes.contains_key(&key) {
                let opposite =
                    if let [only] = &*independent { volumes.get(&key_of(&[-only])) } else { None };
                // A small complement would lose its relative accuracy.
                let volume = match opposite {
                    Some(opposite) if opposite.high < 0.9 => FloatInterval::ONE - *opposite,
                    _ => self.volume(&independent, &path.draws)?,
                };
                volumes.insert(key.clone(), volume);
            }
            chance = chance * volumes[&key];
        }

        let carried = path.values.values().find(|form| form.as_constant().is_none());
        let w = carried
            .cloned()
            .or_else(|| dependent.first().map(direction))
            .unwrap_or_else(NumericPolynomial::zero);
        let in_w = |form: &NumericPolynomial| self.expressed_in(&w, form);
        let region = self.window(on_line, is_exact)?;
        let mut tests_of_w = Vec::new();
        for test in &dependent {
            tests_of_w.push(in_w(test)?);
        }
        let window = self.window(tests_of_w, is_exact)?;
        if region.0.is_empty() || window.0.is_empty() || chance.high <= 0.0 {
            return Ok(None);
        }
        let mut values = SymbolicValues::new();
        for (variable, form) in path.values.iter() {
            values.insert(*variable, in_w(form)?);
        }
        let target = match values.get(&0) {
            _ if has_stepped => mode_of(keys, (path.location, values)),
            Some(value) => {
                EdgeTarget::End { constant: value.constant_term(), slope: slope_in(value, LINE) }
            }
            None => EdgeTarget::Fail,
        };
        let (slope, offset, noises) =
            (slope_in(&w, LINE), w.constant_term(), self.noises_of(&w, &path.draws)?);
        Ok(Some(ModeEdge {
            region,
            chance,
            max_chance: path.chance,
            slope,
            offset,
            noises,
            window,
            target,
        }))
    }

    /// `form` as a polynomial in the linear form `w`, for which [`LINE`] then stands.
    fn expressed_in(
        &self,
        w: &NumericPolynomial,
        form: &NumericPolynomial,
    ) -> Attempt<NumericPolynomial> {
        let Some(pivot) = w.symbols().pop_last().filter(|_| w.degree() == 1) else {
            return form
                .as_constant()
                .map(NumericPolynomial::constant)
                .ok_or_else(|| Stop::Unmet(TOO_WIDE.to_owned()));
        };
        // The pivot's own symbol stands for `w` for a moment.
        let (pivot_form, factor) = (NumericPolynomial::symbol(pivot), slope_in(w, pivot));
        let solved =
            (&pivot_form - (w - pivot_form.scaled(&factor))).scaled(&(Rational::ONE / factor));
        let in_pivot = form.replace(pivot, &solved, self.executor.meter)?;
        if in_pivot.symbols().into_iter().any(|symbol| symbol != pivot) {
            return unmet(TOO_WIDE);
        }
        Ok(in_pivot.replace(pivot, &NumericPolynomial::symbol(LINE), self.executor.meter)?)
    }

    fn window(
        &self,
        positive: Vec<NumericPolynomial>,
        is_exact: &mut bool,
    ) -> Attempt<IntervalSet> {
        let mut common = IntervalSet::all();
        for form in positive {
            let coefficients: Vec<Rational> = form
                .coefficients_in(LINE)
                .iter()
                .map(NumericPolynomial::constant_term)
                .collect_vec();
            let Some((window, has_rational_ends)) = IntervalSet::positive(&coefficients, self.side)
            else {
                return unmet("a test of the real number that is carried has a degree above 2");
            };
            *is_exact &= has_rational_ends;
            common = common.meet(&window);
        }
        Ok(common)
    }

    fn volume(
        &self,
        positive: &[NumericPolynomial],
        laws: &[Distribution],
    ) -> Attempt<FloatInterval> {
        self.executor.meter.charge(STEPS_PER_BOX * self.effort as u64)?;
        let mut symbols = SortedSet::new();
        for test in positive {
            symbols.extend(test.symbols());
        }
        let mut draws = Vec::new();
        for symbol in symbols {
            draws.push((symbol, self.noise(&laws[symbol - 1], &Rational::ONE)?));
        }
        Ok(volume(positive, &draws, self.effort))
    }

    /// The draws in `w` with their factors. All normal draws are merged into one.
    fn noises_of(&self, w: &NumericPolynomial, laws: &[Distribution]) -> Attempt<Vec<Rc<Noise>>> {
        let (mut noises, mut variances) = (Vec::new(), Vec::new());
        for symbol in w.symbols().split_off(&(LINE + 1)) {
            match (&laws[symbol - 1], slope_in(w, symbol)) {
                (Distribution::Normal { variance }, factor) => {
                    variances.push(variance * &factor.pow(2).into())
                }
                (law, factor) => noises.push(self.noise(law, &factor)?),
            }
        }
        if !variances.is_empty() {
            noises.push(self.noise(
                &Distribution::Normal { variance: variances.into_iter().sum() },
                &Rational::ONE,
            )?);
        }
        Ok(noises)
    }

    fn noise(&self, law: &Distribution, factor: &Rational) -> Attempt<Rc<Noise>> {
        let reason = "a continuous draw has an open parameter, or a shape above 120";
        self.noises.get(law, factor).ok_or_else(|| Stop::Unmet(reason.to_owned()))
    }
}

/// The mode with `key`, which is added to `keys` if it is new and there is room.
fn mode_of(
    keys: &mut Vec<(Location, SymbolicValues)>,
    key: (Location, SymbolicValues),
) -> EdgeTarget {
    match keys.iter().position(|known| *known == key) {
        Some(known) => EdgeTarget::Mode(known),
        None if keys.len() == MAX_MODES => EdgeTarget::Unlisted,
        None => {
            keys.push(key);
            EdgeTarget::Mode(keys.len() - 1)
        }
    }
}

fn slope_in(form: &NumericPolynomial, symbol: Symbol) -> Rational {
    form.coefficient(&Monomial::power(symbol, 1))
}

/// The linear form of which `form` is a polynomial, if there is one, read off its highest terms.
fn direction(form: &NumericPolynomial) -> NumericPolynomial {
    let pivot = form.symbols().pop_last().unwrap_or(LINE);
    let powers = form.coefficients_in(pivot);
    let [.., second, first] = &*powers else { return NumericPolynomial::zero() };
    let leading = first.constant_term() * Rational::from(powers.len() as u64 - 1);
    if leading.is_zero() {
        NumericPolynomial::zero()
    } else {
        NumericPolynomial::symbol(pivot) + second.scaled(&(Rational::ONE / leading))
    }
}

/// Separates the tests that share a draw with the line or with a carried value, however indirectly,
/// from the independent tests.
fn split_off_independent(
    mut independent: Vec<NumericPolynomial>,
    carried: &SymbolicValues,
) -> (Vec<NumericPolynomial>, Vec<NumericPolynomial>) {
    let mut symbols = SortedSet::single(LINE);
    for value in carried.values() {
        symbols.extend(value.symbols());
    }
    let mut dependent = Vec::new();
    while let Some(index) =
        independent.iter().position(|test| !test.symbols().is_disjoint(&symbols))
    {
        symbols.extend(independent[index].symbols());
        dependent.push(independent.remove(index));
    }
    (dependent, independent)
}

impl ModeEdge {
    /// The values of `w` with which the edge is taken from `range`, if it can be.
    pub fn image(&self, range: &OpenInterval) -> Option<OpenInterval> {
        let centre = self
            .region
            .cover(range)?
            .scaled(&self.slope)
            .plus(&OpenInterval::point(self.offset.clone()));
        self.window.cover(&self.noises.iter().fold(centre, |sum, noise| sum.plus(&noise.support)))
    }
}

impl Network {
    /// Finds the ranges, and drops the edges that cannot be taken from them.
    fn find_ranges(&mut self) {
        let zero = OpenInterval::point(Rational::ZERO);
        self.modes[0].range = Some(zero.clone());
        let (mut pending, mut changes) = (SortedSet::single(0), vec![0; self.modes.len()]);
        while let Some(from) = pending.pop_first() {
            let Mode { range: Some(range), edges, .. } = &self.modes[from] else { continue };
            let arrivals: Vec<(usize, OpenInterval, Option<OpenInterval>)> = edges
                .iter()
                .filter_map(|edge| match edge.target {
                    EdgeTarget::Mode(to) => {
                        Some((to, edge.image(range)?, edge.image(&OpenInterval::ALL)))
                    }
                    _ => None,
                })
                .collect_vec();
            for (to, image, widest) in arrivals {
                let Mode { has_line, range, .. } = &mut self.modes[to];
                let image = if *has_line { image } else { zero.clone() };
                let mut grown = range.as_ref().map_or(image.clone(), |known| known.hull(&image));
                if let (Some(old), Some(widest), true) =
                    (&*range, widest, changes[to] > WIDENING_DELAY)
                {
                    let OpenInterval(low, high) = grown;
                    grown = OpenInterval(
                        if low < old.0 { widest.0 } else { low },
                        if high > old.1 { widest.1 } else { high },
                    );
                }
                if range.as_ref() != Some(&grown) {
                    (*range, changes[to]) = (Some(grown), changes[to] + 1);
                    pending.insert(to);
                }
            }
        }
        for Mode { range, edges, .. } in &mut self.modes {
            edges.retain(|edge| range.as_ref().is_some_and(|range| edge.image(range).is_some()));
        }
    }

    pub fn edges(&self) -> impl Iterator<Item = &ModeEdge> {
        self.modes.iter().flat_map(|mode| &mode.edges)
    }

    /// The same network with at most one draw on each edge, and a new mode, a stage, between two
    /// draws. A stage leads only to later stages, or to the original modes.
    pub fn staged(mut self) -> Self {
        let mut next = 0;
        while next < self.modes.len() {
            let mut edges = std::mem::take(&mut self.modes[next].edges);
            for edge in edges.iter_mut().filter(|edge| edge.noises.len() > 1) {
                let rest = ModeEdge {
                    region: IntervalSet::all(),
                    chance: FloatInterval::ONE,
                    max_chance: Rational::ONE,
                    slope: Rational::ONE,
                    offset: Rational::ZERO,
                    noises: edge.noises.split_off(1),
                    window: std::mem::replace(&mut edge.window, IntervalSet::all()),
                    target: std::mem::replace(&mut edge.target, EdgeTarget::Mode(self.modes.len())),
                };
                let range = self.modes[next].range.as_ref().and_then(|range| edge.image(range));
                self.modes.push(Mode { is_step: false, has_line: true, range, edges: vec![rest] });
            }
            self.modes[next].edges = edges;
            next += 1;
        }
        self
    }
}
