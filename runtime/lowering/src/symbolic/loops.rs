//! Loops, by abstract interpretation (Cousot and Cousot, 1977).
//!
//! The body is followed from a guess of the state at the head. If runs come back with a state that
//! the guess does not cover, it is widened, and the code of that pass is thrown away. A guess that
//! covers them is narrowed a few times. The code of the last pass is kept, and that pass has
//! confirmed its guess.

use prob_loop_model::algebra::{Interval, Monomial, Rational, Symbol};
use prob_loop_model::collections::{Consume, SortedMap};

use super::facts::whole_part;
use super::join::{Body, Joiner, Phi};
use super::machine::{Lowered, Machine, Path, Stop};
use super::numeric::Class;
use crate::flow::{Loop, Term, as_variable};

/// How often a guess that holds is narrowed.
const NARROWINGS: usize = 2;
/// After this much work no guess is narrowed, since nested loops multiply their passes.
const NARROWING_WORK: usize = 100_000;
/// Only a form that keeps growing, such as a reference to ever deeper parts, takes this many passes.
const MAX_PASSES: usize = 200;

/// The indices of the paths that are joined at the head: from before the loop, the guess itself,
/// and from the end of the body.
const ENTRY: usize = 0;
const GUESS: usize = 1;
const BACK: usize = 2;

impl Machine {
    /// Does `body` again and again. Runs leave only by a jump, so none is left afterwards.
    pub fn repeat(&mut self, body: Body) -> Stop {
        self.fixpoint(body).err().unwrap_or(Stop::Diverged)
    }

    fn fixpoint(&mut self, body: Body) -> Lowered<()> {
        let (entry, origin) = (std::mem::take(&mut self.path), self.origin);
        let (blocks, loops) = (self.flow.blocks.len(), self.flow.loops.len());
        let (cells, equalities) = (self.cell_names.len(), self.equalities.len());
        let arrivals: Vec<usize> = self.targets.iter().map(|target| target.1.len()).collect_vec();
        let (mut guess, mut variables, mut narrowings) = (entry.cells.clone(), Vec::new(), 0);
        for _ in 0..MAX_PASSES {
            self.flow.blocks.truncate(blocks);
            self.flow.loops.truncate(loops);
            self.cell_names.truncate(cells);
            for (target, &count) in self.targets.iter_mut().zip(&arrivals) {
                target.1.truncate(count);
            }
            self.resume(entry.clone());
            let before = self.path.clone();
            self.resume(Path { cells: guess.clone(), ..before.clone() });
            let (head, first_inner) = (self.path.clone(), self.known.len());
            let cycle = Loop { blocks: head.block..head.block, origin: self.origin_index() };
            self.flow.loops.push(cycle);

            let mut returning = Vec::new();
            let result = body(self);
            self.gather(result, &mut returning)?;
            self.origin = origin;
            // A guess that has changed is still joined with the entry, as if no run changed it.
            let comes_back = !returning.is_empty() && self.merge(returning).is_ok();
            let back = if comes_back { std::mem::take(&mut self.path) } else { head.clone() };
            self.flow.loops[loops].blocks.end = self.flow.blocks.len();

            let mut joiner = Joiner::new(vec![before, head.clone(), back]);
            joiner.reusable.clone_from(&variables);
            let joined = joiner.cells(self);
            let needed = self.needed_ranges(&joiner, first_inner);
            let has_widened = self.widen(&joiner, &needed);
            if has_widened || joined != guess {
                (guess, variables) =
                    (joined, joiner.phis.iter().map(|phi| phi.variable).collect_vec());
                continue;
            }
            let may_narrow = narrowings < NARROWINGS && self.work < NARROWING_WORK;
            if may_narrow && self.narrow(&joiner, &needed, (narrowings == 0).then_some(equalities))
            {
                narrowings += 1;
                continue;
            }
            joiner.assign(self, ENTRY);
            if comes_back {
                joiner.assign(self, BACK);
                self.link(&joiner.paths[BACK], head.block);
            }
            return Ok(());
        }
        Err(self.refusal(
            "the form of a value keeps changing in this loop",
            "keep numbers and indices from one round to the next, and no references",
        ))
    }

    /// For each variable of the head, the values with which runs come there.
    fn needed_ranges(&mut self, joiner: &Joiner, first_inner: Symbol) -> Vec<Interval> {
        let rounds = self.most_rounds(joiner);
        let mut ranges = Vec::new();
        for phi in &joiner.phis {
            let mut range = joiner.hull(self, phi, &[ENTRY, BACK]).unwrap_or(Interval::ALL);
            let mut total = None;
            if let (Some(rounds), [Some(first), _, Some(next)]) = (&rounds, &*phi.sources)
                && joiner.reusable.contains(&phi.variable)
                && self.flow.variables[phi.variable].length == 0
                && let Some(change) =
                    self.change(next, phi.variable, first_inner, &mut SortedMap::new())
            {
                // By induction on the rounds, of which each adds a number in `change`.
                let slack = change.join(&Interval::point(Rational::ZERO)).scaled(rounds);
                range = range.meet(&(joiner.paths[ENTRY].facts.range(first, &self.known) + &slack));
                total = Some((vec![first.clone()], slack));
            }
            let known = &mut self.known[phi.variable];
            (known.sources, known.slack) = total.unwrap_or((Vec::new(), Interval::ALL));
            let range = Interval::closed(range.low(), range.high());
            ranges.push(if phi.numeric.is_whole() { whole_part(&range) } else { range });
        }
        ranges
    }

    /// How often runs can come back to the head, if some bounded counter shows that.
    fn most_rounds(&self, joiner: &Joiner) -> Option<Rational> {
        let mut least: Option<Rational> = None;
        for phi in &joiner.phis {
            let [Some(first), _, Some(next)] = &*phi.sources else { continue };
            let step = self.copied(next) - Term::symbol(phi.variable);
            let Some(step) = step.as_constant().filter(|step| !step.is_zero()) else { continue };
            let distance = joiner.paths[BACK].facts.range(next, &self.known)
                - joiner.paths[ENTRY].facts.range(first, &self.known);
            if let Some(rounds) = distance.scaled(&(Rational::ONE / step)).high() {
                let rounds = rounds.max(Rational::ZERO);
                least = Some(least.map_or(rounds.clone(), |least| least.min(rounds)));
            }
        }
        least
    }

    /// The term that a variable is a plain copy of, or else `term` itself.
    fn copied<'a>(&'a self, term: &'a Term) -> &'a Term {
        match as_variable(term).map(|symbol| &self.known[symbol]) {
            Some(known) if known.sources.len() == 1 && known.slack.as_point().is_some() => {
                &known.sources[0]
            }
            _ => term,
        }
    }

    /// The values of `term - base`, if `term` comes from `base` by additions inside the loop.
    fn change(
        &self,
        term: &Term,
        base: Symbol,
        first_inner: Symbol,
        found: &mut SortedMap<Symbol, Option<Interval>>,
    ) -> Option<Interval> {
        for &symbol in &term.symbols() {
            if !term.coefficient(&Monomial::power(symbol, 1)).is_one() {
                continue;
            } else if symbol != base && !found.contains_key(&symbol) {
                let known = &self.known[symbol];
                let mut hull: Option<Interval> = None;
                for source in if symbol < first_inner { &[] } else { &*known.sources } {
                    let change =
                        self.change(source, base, first_inner, found).unwrap_or(Interval::ALL);
                    hull = Some(hull.map_or(change.clone(), |hull| hull.join(&change)));
                }
                let hull = hull.map(|hull| hull + &known.slack);
                found.insert(
                    symbol,
                    hull.filter(|hull| hull.low().is_some() || hull.high().is_some()),
                );
            }
            let so_far = if symbol == base {
                Some(Interval::point(Rational::ZERO))
            } else {
                found[&symbol].clone()
            };
            if let Some(so_far) = so_far {
                let rest = term - Term::symbol(symbol);
                return Some(
                    so_far + Interval::of_terms(&rest, |other| self.known[other].range.clone()),
                );
            }
        }
        None
    }

    /// Makes each range cover what is needed, and says whether any did not.
    fn widen(&mut self, joiner: &Joiner, needed: &[Interval]) -> bool {
        let mut has_widened = false;
        for (phi, needed) in joiner.phis.iter().zip(needed) {
            let guessed = joiner.hull(self, phi, &[GUESS]).unwrap_or(needed.clone());
            let guessed = Interval::closed(guessed.low(), guessed.high());
            let hull = guessed.join(needed);
            has_widened |= hull != guessed;
            self.known[phi.variable].range = widened(phi, &guessed, hull);
        }
        has_widened
    }

    /// Shrinks each range to what is needed, and says whether any was larger. An end that is still
    /// infinite is tried at a constant from the tests for equality since the first of `equalities`.
    fn narrow(&mut self, joiner: &Joiner, needed: &[Interval], equalities: Option<usize>) -> bool {
        let mut has_narrowed = false;
        for (phi, needed) in joiner.phis.iter().zip(needed) {
            let name = &self.flow.variables[phi.variable].name;
            let first = joiner.hull(self, phi, &[ENTRY]).unwrap_or(Interval::ALL);
            let mut limit: Option<&Rational> = None;
            for (symbol, constant) in equalities.map_or(&[][..], |start| &self.equalities[start..])
            {
                if self.flow.variables[*symbol].name == *name {
                    limit = limit.max(Some(constant));
                }
            }
            let high =
                limit.cloned().filter(|limit| first.high().is_some_and(|high| high < *limit));
            let range = Interval::closed(needed.low(), needed.high().or(high));
            has_narrowed |= range != self.known[phi.variable].range;
            self.known[phi.variable].range = range;
        }
        has_narrowed
    }
}

/// `hull`, with each end that lies beyond the `guessed` one moved as far as the type allows.
fn widened(phi: &Phi, guessed: &Interval, hull: Interval) -> Interval {
    if matches!(phi.numeric.class, Class::Bool | Class::Tag) {
        return hull;
    }
    let zero = Some(Rational::ZERO).filter(|_| hull.is_non_negative());
    let low = if hull.low() == guessed.low() { hull.low() } else { zero };
    Interval::closed(low, hull.high().filter(|_| hull.high() == guessed.high()))
}
