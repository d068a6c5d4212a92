//! The modes of a program, each with at most one real number, and the edges between them.

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use super::noise::{Noise, Noises};
use super::rounds::{Form, LINE, Rounds, Values, Way};
use super::volume::volume;
use super::windows::{Stretch, Window};
use crate::algebra::{Monomial, Polynomial, Rational, Symbol};
use crate::algebra::{Real, Side};
use crate::analysis::answers::{Attempt, Stop, unmet};
use crate::model::{Action, Distribution, Location, Program};

const MAX_MODES: usize = 96;
/// A range that keeps growing after so many tries is taken to be as wide as it can be.
const PATIENCE: usize = 24;
const STEPS_PER_BOX: u64 = 24;
const TOO_WIDE: &str =
    "more than one real number is carried from step to step, or it does not move linearly";

/// States that share their place and their exact values, and differ in a real `u` that has a density.
#[derive(Default)]
pub struct Mode {
    /// Whether arriving here is a step. The others are the start, and stages between two draws.
    pub is_step: bool,
    pub has_line: bool,
    /// The values that `u` can have, if the mode can be reached. Without a line, `u` is 0.
    pub range: Option<Stretch>,
    pub edges: Vec<Edge>,
}

/// If `u` is in the `region`, then with the `chance`, `w = slope·u + offset + noise` is drawn, and
/// if that is in the `window` the run goes to the `target`.
#[derive(Clone)]
pub struct Edge {
    pub region: Window,
    pub chance: Real,
    /// An exact bound on the chance.
    pub most: Rational,
    pub slope: Rational,
    pub offset: Rational,
    /// Drawn one after another, through stages, so that only the first remains in a finished network.
    pub noises: Vec<Rc<Noise>>,
    pub window: Window,
    pub target: Target,
}

#[derive(Clone, PartialEq)]
pub enum Target {
    /// With `w` as its `u`, if it has a line.
    Mode(usize),
    /// The run ends with the value `constant + slope·w`.
    End {
        constant: Rational,
        slope: Rational,
    },
    Fail,
    /// A mode beyond the limit.
    Unlisted,
}

pub struct Network {
    /// The first is the start.
    pub modes: Vec<Mode>,
    /// Whether no end of a window had to be rounded, so that it serves both sides.
    pub is_exact: bool,
}

pub struct Builder<'a> {
    pub rounds: &'a Rounds<'a>,
    pub noises: &'a Noises,
    /// The final value.
    pub value: &'a Polynomial,
    pub side: Side,
    /// The boxes that each volume may take.
    pub effort: usize,
}

impl Builder<'_> {
    pub fn network(&self) -> Attempt<Network> {
        let mut keys: Vec<(Location, Values)> = vec![(Program::START, Values::new())];
        let mut network = Network { modes: Vec::new(), is_exact: true };
        let mut volumes = HashMap::new();
        while let Some((location, values)) = keys.get(network.modes.len()).cloned() {
            let has_line = values.values().any(|own| own.mentions(LINE));
            let mut mode =
                Mode { is_step: location != Program::START, has_line, ..Mode::default() };
            for (way, has_stepped) in self.rounds.from(location, values)? {
                mode.edges.extend(self.edge(
                    way,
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
        mut way: Way,
        has_stepped: bool,
        keys: &mut Vec<(Location, Values)>,
        volumes: &mut HashMap<String, Real>,
        is_exact: &mut bool,
    ) -> Attempt<Option<Edge>> {
        let has_failed =
            !has_stepped && matches!(self.rounds.program.action(way.location), Action::Fail { .. });
        if !has_stepped {
            let last =
                (!has_failed).then(|| self.rounds.form(self.value, &way.values)).transpose()?;
            way.values = last.into_iter().map(|value| (0, value)).collect();
        }
        let is_drawn = |form: &Form| form.symbols().last() > Some(&LINE);
        let (drawn, on_line): (Vec<Form>, Vec<Form>) =
            way.positive.iter().cloned().partition(is_drawn);
        let (tied, apart) = split_off_independent(drawn, &way.values);
        let mut chance = Real::from(&way.chance);
        if !apart.is_empty() {
            let key_of = |tests: &[Form]| format!("{tests:?} {:?}", way.draws);
            let key = key_of(&apart);
            if !volumes.contains_key(&key) {
                let opposite =
                    if let [only] = &*apart { volumes.get(&key_of(&[-only])) } else { None };
                // A small complement would lose its relative accuracy.
                let volume = match opposite {
                    Some(opposite) if opposite.high < 0.9 => Real::ONE - *opposite,
                    _ => self.volume(&apart, &way.draws)?,
                };
                volumes.insert(key.clone(), volume);
            }
            chance = chance * volumes[&key];
        }

        let carried = way.values.values().find(|own| own.as_constant().is_none());
        let w = carried.cloned().or_else(|| tied.first().map(direction)).unwrap_or_else(Form::zero);
        let in_w = |form: &Form| self.expressed_in(&w, form);
        let region = self.window(on_line, is_exact)?;
        let window = self.window(tied.iter().map(in_w).collect::<Attempt<_>>()?, is_exact)?;
        if region.0.is_empty() || window.0.is_empty() || chance.high <= 0.0 {
            return Ok(None);
        }
        let values: Values =
            way.values.iter().map(|(own, form)| Ok((*own, in_w(form)?))).collect::<Attempt<_>>()?;
        let target = match values.get(&0) {
            _ if has_stepped => number(keys, (way.location, values)),
            Some(value) => {
                Target::End { constant: value.constant_term(), slope: linear(value, LINE) }
            }
            None => Target::Fail,
        };
        let (slope, offset, noises) =
            (linear(&w, LINE), w.constant_term(), self.noises_of(&w, &way.draws)?);
        Ok(Some(Edge { region, chance, most: way.chance, slope, offset, noises, window, target }))
    }

    /// `form` as a polynomial in the linear form `w`, for which [`LINE`] then stands.
    fn expressed_in(&self, w: &Form, form: &Form) -> Attempt<Form> {
        let Some(pivot) = w.symbols().pop_last().filter(|_| w.degree() == 1) else {
            return form
                .as_constant()
                .map(Form::constant)
                .ok_or_else(|| Stop::Unmet(TOO_WIDE.to_owned()));
        };
        // The pivot's own symbol stands for `w` for a moment.
        let (own, factor) = (Form::symbol(pivot), linear(w, pivot));
        let solved = (&own - (w - own.scaled(&factor))).scaled(&(Rational::ONE / factor));
        let in_pivot = form.replace(pivot, &solved, self.rounds.meter)?;
        if in_pivot.symbols().into_iter().any(|other| other != pivot) {
            return unmet(TOO_WIDE);
        }
        Ok(in_pivot.replace(pivot, &Form::symbol(LINE), self.rounds.meter)?)
    }

    fn window(&self, positive: Vec<Form>, is_exact: &mut bool) -> Attempt<Window> {
        positive.iter().try_fold(Window::all(), |all, form| {
            let coefficients: Vec<Rational> =
                form.coefficients_in(LINE).iter().map(Form::constant_term).collect();
            let Some((window, has_rational_ends)) = Window::positive(&coefficients, self.side)
            else {
                return unmet("a test of the real number that is carried has a degree above 2");
            };
            *is_exact &= has_rational_ends;
            Ok(all.meet(&window))
        })
    }

    fn volume(&self, positive: &[Form], laws: &[Distribution]) -> Attempt<Real> {
        self.rounds.meter.charge(STEPS_PER_BOX * self.effort as u64)?;
        let symbols: BTreeSet<Symbol> = positive.iter().flat_map(Form::symbols).collect();
        let draws =
            symbols.into_iter().map(|own| Ok((own, self.noise(&laws[own - 1], &Rational::ONE)?)));
        Ok(volume(positive, &draws.collect::<Attempt<Vec<_>>>()?, self.effort))
    }

    /// The draws in `w` with their factors, all normal ones as one.
    fn noises_of(&self, w: &Form, laws: &[Distribution]) -> Attempt<Vec<Rc<Noise>>> {
        let (mut noises, mut variances) = (Vec::new(), Vec::new());
        for symbol in w.symbols().split_off(&(LINE + 1)) {
            match (&laws[symbol - 1], linear(w, symbol)) {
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

fn number(keys: &mut Vec<(Location, Values)>, key: (Location, Values)) -> Target {
    match keys.iter().position(|own| *own == key) {
        Some(known) => Target::Mode(known),
        None if keys.len() == MAX_MODES => Target::Unlisted,
        None => {
            keys.push(key);
            Target::Mode(keys.len() - 1)
        }
    }
}

fn linear(form: &Form, symbol: Symbol) -> Rational {
    form.coefficient(&Monomial::power(symbol, 1))
}

/// The linear form of which `form` is a polynomial, if it is one: read off its highest terms.
fn direction(form: &Form) -> Form {
    let pivot = form.symbols().pop_last().unwrap_or(LINE);
    let powers = form.coefficients_in(pivot);
    let [.., second, first] = &*powers else { return Form::zero() };
    let leading = first.constant_term() * Rational::from(powers.len() as u64 - 1);
    if leading.is_zero() {
        Form::zero()
    } else {
        Form::symbol(pivot) + second.scaled(&(Rational::ONE / leading))
    }
}

/// The tests that share a draw with the line or with what is carried on, however indirectly, and the others.
fn split_off_independent(mut apart: Vec<Form>, carried: &Values) -> (Vec<Form>, Vec<Form>) {
    let mut symbols: BTreeSet<Symbol> =
        carried.values().flat_map(Form::symbols).chain([LINE]).collect();
    let mut tied = Vec::new();
    while let Some(index) = apart.iter().position(|own| !own.symbols().is_disjoint(&symbols)) {
        symbols.extend(apart[index].symbols());
        tied.push(apart.remove(index));
    }
    (tied, apart)
}

impl Edge {
    /// The values of `w` with which it is taken from `range`, if it can be.
    pub fn image(&self, range: &Stretch) -> Option<Stretch> {
        let centre = self
            .region
            .cover(range)?
            .scaled(&self.slope)
            .plus(&Stretch::point(self.offset.clone()));
        self.window.cover(&self.noises.iter().fold(centre, |sum, noise| sum.plus(&noise.support)))
    }
}

impl Network {
    /// Finds the ranges, and drops the edges that cannot be taken from them.
    fn find_ranges(&mut self) {
        let zero = Stretch::point(Rational::ZERO);
        self.modes[0].range = Some(zero.clone());
        let (mut pending, mut changes) = (BTreeSet::from([0]), vec![0; self.modes.len()]);
        while let Some(from) = pending.pop_first() {
            let Mode { range: Some(range), edges, .. } = &self.modes[from] else { continue };
            let arrivals: Vec<(usize, Stretch, Option<Stretch>)> = edges
                .iter()
                .filter_map(|edge| match edge.target {
                    Target::Mode(to) => Some((to, edge.image(range)?, edge.image(&Stretch::ALL))),
                    _ => None,
                })
                .collect();
            for (to, image, widest) in arrivals {
                let Mode { has_line, range, .. } = &mut self.modes[to];
                let image = if *has_line { image } else { zero.clone() };
                let mut grown = range.as_ref().map_or(image.clone(), |own| own.hull(&image));
                if let (Some(old), Some(widest), true) = (&*range, widest, changes[to] > PATIENCE) {
                    let Stretch(low, high) = grown;
                    grown = Stretch(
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

    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.modes.iter().flat_map(|mode| &mode.edges)
    }

    /// The same network with one draw on each edge. A stage leads only to later ones, or to older modes.
    pub fn staged(mut self) -> Self {
        let mut next = 0;
        while next < self.modes.len() {
            let mut edges = std::mem::take(&mut self.modes[next].edges);
            for edge in edges.iter_mut().filter(|edge| edge.noises.len() > 1) {
                let rest = Edge {
                    region: Window::all(),
                    chance: Real::ONE,
                    most: Rational::ONE,
                    slope: Rational::ONE,
                    offset: Rational::ZERO,
                    noises: edge.noises.split_off(1),
                    window: std::mem::replace(&mut edge.window, Window::all()),
                    target: std::mem::replace(&mut edge.target, Target::Mode(self.modes.len())),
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
