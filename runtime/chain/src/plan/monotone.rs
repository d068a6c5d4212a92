//! Recognises the variables that move one way: running maxima and minima, and counts that only rise
//! or only fall. Their earlier values matter less than those of other variables, which the rewrites
//! in `flags` and `gaps` use.

use super::editing::{assignment, increment};
use super::graph::CutGraph;
use super::liveness::Counting;
use super::slice::ListingPlan;
use prob_loop_model::algebra::{Interval, Meter, Metered, Monomial, Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Condition, Law, Location, Relation, Value, laws};
use prob_loop_model::collections::{SortedMap, SortedSet};

/// The most assignments in an arm of a maximum, before it meets the other arm.
const MAX_ARM: usize = 4;

/// What an action does with the variable.
pub enum Use {
    /// It begins `variable = max(variable, candidate)`, or the same with `min`.
    Extreme { candidate: Polynomial, next: Location },
    /// It adds something of the sign of the direction.
    Increment,
    /// It assigns a value that does not read the variable.
    Reset,
    /// It compares the variable with this number.
    Test(Rational),
}

/// A variable with all its uses that matter.
pub struct Monotone {
    pub variable: Symbol,
    /// 1 if it rises, and -1 if it falls.
    pub direction: Rational,
    pub uses: SortedMap<Location, Use>,
}

impl Monotone {
    pub fn is_extreme(&self) -> bool {
        self.uses.values().any(|found| matches!(found, Use::Extreme { .. }))
    }

    pub fn is_tested(&self) -> bool {
        self.uses.values().any(|found| matches!(found, Use::Test(_)))
    }

    pub fn has_increments(&self) -> bool {
        self.uses.values().any(|found| matches!(found, Use::Increment))
    }
}

/// A graph in which each action that does not matter only assigns a variable that nothing reads.
pub struct SlicedGraph<'a> {
    pub graph: CutGraph,
    /// That of the graph before it was sliced.
    plan: ListingPlan,
    meter: &'a Meter,
}

impl<'a> SlicedGraph<'a> {
    pub fn new(graph: &CutGraph, value: &Polynomial, meter: &'a Meter) -> Metered<Self> {
        let mut graph = graph.clone();
        let unread = graph.add_variable();
        let plan = ListingPlan::new(graph.clone(), value.clone(), Counting::Never, meter)?;
        for (action, matters) in graph.actions.iter_mut().zip(&plan.matters) {
            if let Some(&next) = action.successors().first().filter(|_| !matters) {
                *action = assignment(unread, Polynomial::zero(), next);
            }
        }
        Ok(Self { graph, plan, meter })
    }

    pub fn tested_variables(&self) -> SortedSet<Symbol> {
        let tests = self.graph.actions.iter().filter_map(Action::condition);
        tests.filter_map(|test| Some(root(&test.polynomial)?.0)).collect()
    }

    /// The uses of `variable` other than in the final value, if it moves one way between its resets.
    pub fn monotone(&self, variable: Symbol) -> Option<Monotone> {
        let (actions, mut uses) = (&self.graph.actions, SortedMap::new());
        let (mut directions, mut is_seen) = (SortedSet::new(), vec![false; actions.len()]);
        let mut pending = vec![0];
        while let Some(location) = pending.pop() {
            if std::mem::replace(&mut is_seen[location], true) {
                continue;
            }
            let action = &actions[location];
            let mut successors = action.successors();
            let (reads, writes) =
                (action.reads().contains(&variable), action.target() == Some(variable));
            let found = match action.condition() {
                _ if !reads => writes.then_some(Use::Reset),
                Some(test) => Some(match root(&test.polynomial) {
                    Some((_, number)) => Use::Test(number),
                    None => {
                        let (direction, candidate, next) = self.extreme(variable, action)?;
                        directions.insert(direction);
                        successors = vec![next];
                        Use::Extreme { candidate, next }
                    }
                }),
                None => {
                    let added = increment(action).filter(|_| writes)?.to_rational()?;
                    let range = Interval::of_terms(&added, |symbol| self.range_of(symbol));
                    match (range.is_non_negative(), range.is_non_positive()) {
                        (true, true) => false,
                        (true, false) => directions.insert(Rational::ONE),
                        (false, true) => directions.insert(-Rational::ONE),
                        (false, false) => return None,
                    };
                    Some(Use::Increment)
                }
            };
            uses.extend(found.map(|found| (location, found)));
            pending.append(&mut successors);
        }
        let [direction] = &directions[..] else { return None };
        Some(Monotone { variable, direction: direction.clone(), uses })
    }

    /// The values of a variable that is only assigned constants and plain draws.
    fn range_of(&self, symbol: Symbol) -> Interval {
        let mut range = Interval::point(Rational::ZERO);
        for action in self.graph.actions.iter().filter(|action| action.target() == Some(symbol)) {
            range = range.join(&match action {
                Action::Set { value: Value::Draw(Law::Fixed(law)), .. } => {
                    laws::support(law, &self.graph.domain)
                }
                Action::Set { value: Value::Exact(value), .. } => {
                    let number = value.to_rational().and_then(|value| value.as_constant());
                    number.map_or(Interval::ALL, Interval::point)
                }
                _ => Interval::ALL,
            });
        }
        range
    }

    /// If `test` and its arms only give `variable` the greater or the less of itself and a candidate:
    /// the direction, the candidate, and where the arms meet.
    fn extreme(&self, variable: Symbol, test: &Action) -> Option<(Rational, Polynomial, Location)> {
        let Condition { polynomial, relation } = test.condition()?;
        let [rest, factor] = &*polynomial.coefficients_in(variable) else { return None };
        let factor =
            factor.to_rational()?.as_constant().filter(|_| *relation != Relation::NonZero)?;
        let candidate = rest.scaled(&(-Rational::ONE / &factor).into());
        let arms = test.successors();
        let [if_holds, if_not] = [arms[0], arms[1]].map(|arm| self.prefixes(variable, arm));
        let (next, values) = if_holds.iter().find_map(|(next, value)| {
            let (_, other) = if_not.iter().find(|(other, _)| other == next)?;
            Some((*next, [value, other]))
        })?;
        // With a positive factor, the test holds where the variable is the greater.
        let itself = Polynomial::symbol(variable);
        let is_maximum = match values {
            _ if values == [&itself, &candidate] => factor.is_positive(),
            _ if values == [&candidate, &itself] => factor.is_negative(),
            _ => return None,
        };
        Some((Rational::from(if is_maximum { 1 } else { -1 }), candidate, next))
    }

    /// The locations to which plain assignments lead from `location`, and at which only `variable` is
    /// both changed and live. Each has the value of the variable there.
    fn prefixes(&self, variable: Symbol, mut location: Location) -> Vec<(Location, Polynomial)> {
        let (mut values, mut prefixes) = (SortedMap::<Symbol, Polynomial>::new(), Vec::new());
        for _ in 0..=MAX_ARM {
            let live = &self.plan.needs[location].variables;
            if values.keys().all(|symbol| *symbol == variable || !live.contains_key(symbol)) {
                let value = values.get(&variable).cloned();
                prefixes.push((location, value.unwrap_or_else(|| Polynomial::symbol(variable))));
            }
            let Action::Set { target, value: Value::Exact(value), next } =
                &self.graph.actions[location]
            else {
                break;
            };
            let value = value.substitute(|symbol| values.get(&symbol), self.meter);
            let (Ok(value), None) = (value, self.graph.cut_points[location]) else { break };
            values.insert(*target, value);
            location = *next;
        }
        prefixes
    }
}

/// The variable of a linear polynomial that has only one, and the value at which it is 0.
pub fn root(polynomial: &Polynomial) -> Option<(Symbol, Rational)> {
    let form = polynomial.to_rational().filter(|form| form.degree() == 1)?;
    let [variable] = form.symbols()[..] else { return None };
    Some((variable, -form.constant_term() / form.coefficient(&Monomial::power(variable, 1))))
}
