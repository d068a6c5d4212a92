//! Collects what can be read off a program before any search, to guide the choice of cells (sets of
//! states at one location) and of templates. It finds the live variables, the conditions of the
//! branches, and the *flags*, which are variables that seem to have few values. It also guesses
//! *strides*, which divide the changes of a variable other than resets to a constant, and *moduli*,
//! by which the program takes remainders.

use crate::solving::prepared_if_defined;
use prob_loop_certificate::{Checked, Inequality, Poly, SymbolTable, tightened};
use prob_loop_model::algebra::{Polynomial, Rational, Symbol};
use prob_loop_model::checked::{Action, Cycle, Law, Location, Program, Relation, Value};
use prob_loop_model::collections::{Consume, PushAll, SortedMap, SortedSet};

/// The greatest modulus by which cells are split.
const MAX_MODULUS: i64 = 64;
/// A symbol that is not whole, far beyond those of the checker and below the unknowns.
const MARKER: Symbol = 1 << 29;

/// The summary of a program, written in the symbols of the checker.
pub struct ProgramSummary {
    /// For each location, the parameters and variables that matter from there on.
    pub live: Vec<SortedSet<Symbol>>,
    /// For each location, the variables that can affect the path.
    pub control: Vec<SortedSet<Symbol>>,
    /// The conditions of the branches. A test with `!=` gives a strict and a weak inequality.
    pub conditions: Vec<(Location, Inequality)>,
    /// The variables that take only a few values.
    pub flags: SortedSet<Symbol>,
    /// For some variables, a number of which all their changes are multiples.
    pub strides: SortedMap<Symbol, Rational>,
    /// For some whole variables, a number by which the program takes their remainders.
    pub moduli: SortedMap<Symbol, Rational>,
    pub updates: Vec<PolynomialUpdate>,
    /// Whether the program has a quotient, a power or an elementary function of the state.
    pub has_functions: bool,
}

/// An assignment of a polynomial.
pub struct PolynomialUpdate {
    pub target: Symbol,
    pub value: Poly,
}

impl ProgramSummary {
    pub fn new(symbols: &SymbolTable, payoff: Option<&Polynomial>) -> Checked<Self> {
        let program = symbols.program;
        symbols
            .meter
            .charge((program.nodes().len() * (8 + program.variables().len() / 8)) as u64)?;
        let translate = |sets: Vec<SortedSet<Symbol>>| -> Vec<SortedSet<Symbol>> {
            sets.iter()
                .map(|variables| variables.iter().map(|&index| symbols.variable(index)).collect())
                .collect_vec()
        };
        let (conditions, flags, strides, moduli, updates) = Default::default();
        let mut summary = Self {
            live: translate(program.relevant(&payoff.map(Polynomial::symbols).unwrap_or_default())),
            control: translate(program.relevant(&SortedSet::new())),
            conditions,
            flags,
            strides,
            moduli,
            updates,
            has_functions: program.nodes().iter().any(|node| is_function(&node.action)),
        };
        summary.add_parameters(symbols, payoff);
        for (location, node) in program.nodes().iter().enumerate() {
            summary.record_action(location, &node.action, symbols)?;
        }
        // A residue would hide the bounds on an operand, from which those on its function follow.
        for action in
            program.nodes().iter().map(|node| &node.action).filter(|action| is_function(action))
        {
            for operand in action.reads() {
                summary.moduli.remove(&symbols.variable(operand));
            }
        }
        summary.find_flags(symbols);
        summary.find_strides(symbols);
        Ok(summary)
    }

    /// The conditions between the head of a loop and its step.
    pub fn guard<'s>(
        &'s self,
        cycle: &Cycle,
        program: &Program,
    ) -> impl Iterator<Item = &'s (Location, Inequality)> + use<'s> {
        let guard = cycle.nodes.start..step_of(cycle, program);
        self.conditions.iter().filter(move |(location, _)| guard.contains(location))
    }

    fn record_action(
        &mut self,
        location: Location,
        action: &Action,
        symbols: &SymbolTable,
    ) -> Checked<()> {
        match action {
            Action::Branch { condition, .. } => {
                let value = without_divisors(symbols.translate(&condition.polynomial)?, symbols)?;
                let kinds: &[bool] = match condition.relation {
                    Relation::Positive => &[true],
                    Relation::NonNegative => &[false],
                    Relation::NonZero => &[true, false],
                };
                for &strict in kinds {
                    let fact = tightened(symbols, Inequality { value: value.clone(), strict });
                    self.conditions.push((location, fact));
                }
            }
            Action::Set { target, value: Value::Exact(value), .. } => {
                let (target, value) = (symbols.variable(*target), symbols.translate(value)?);
                self.updates.push(PolynomialUpdate { target, value });
            }
            Action::Set { target, value: Value::Floor(value), next }
                if self.live[*next].contains(&symbols.variable(*target)) =>
            {
                for (monomial, coefficient) in symbols.translate(value)?.terms() {
                    if let Some((symbol, 1)) = monomial.as_power()
                        && symbols.is_variable(symbol)
                        && symbols.is_whole(&Poly::symbol(symbol))
                    {
                        let known = self.moduli.get(&symbol).unwrap_or(&Rational::ONE);
                        let modulus = known.lcm(&coefficient.denominator());
                        if !modulus.is_one() && modulus <= MAX_MODULUS.into() {
                            self.moduli.insert(symbol, modulus);
                        }
                    }
                }
            }
            Action::Set {
                value:
                    Value::Floor(_)
                    | Value::Draw(_)
                    | Value::Entry { .. }
                    | Value::Reduce { .. }
                    | Value::Apply(_),
                ..
            }
            | Action::Step { .. }
            | Action::Choose { .. }
            | Action::Fill { .. }
            | Action::Store { .. }
            | Action::Fail { .. }
            | Action::End => {}
        }
        Ok(())
    }

    /// A parameter matters up to the last loop or action that reads it.
    fn add_parameters(&mut self, symbols: &SymbolTable, payoff: Option<&Polynomial>) {
        let program = symbols.program;
        let mut last: SortedMap<Symbol, Location> = SortedMap::new();
        for (location, node) in program.nodes().iter().enumerate() {
            let (mut polynomials, mut scalars) = (node.action.polynomials(), Vec::new());
            match &node.action {
                Action::Set { target, next, .. }
                    if !self.live[*next].contains(&symbols.variable(*target)) =>
                {
                    continue;
                }
                Action::Set { value: Value::Draw(Law::Fixed(law)), .. } => {
                    scalars = law.arguments();
                }
                Action::End => polynomials.push_all(payoff),
                Action::Set {
                    value:
                        Value::Exact(_)
                        | Value::Floor(_)
                        | Value::Draw(
                            Law::Binomial { .. }
                            | Law::Geometric { .. }
                            | Law::Between { .. }
                            | Law::Poisson { .. },
                        )
                        | Value::Entry { .. }
                        | Value::Reduce { .. }
                        | Value::Apply(_),
                    ..
                }
                | Action::Step { .. }
                | Action::Branch { .. }
                | Action::Choose { .. }
                | Action::Fill { .. }
                | Action::Store { .. }
                | Action::Fail { .. } => {}
            }
            // No witness reads a function of the parameters, so they must still bound it afterwards.
            let after = location + usize::from(is_function(&node.action));
            let until =
                loops_around(program, location).next().map_or(after, |cycle| cycle.nodes.end - 1);
            for polynomial in polynomials {
                scalars.push_all(polynomial.terms().iter().map(|(_, scalar)| scalar));
            }
            for scalar in scalars {
                for parameter in scalar.parameters() {
                    last.insert(parameter, until);
                }
            }
        }
        for (parameter, until) in
            last.into_iter().filter(|&(symbol, _)| symbol < program.parameters().len())
        {
            for live in &mut self.live[..=until] {
                _ = live.insert(parameter);
            }
        }
    }

    fn find_flags(&mut self, symbols: &SymbolTable) {
        self.flags = self.updates.iter().map(|update| update.target).collect();
        let mut count = usize::MAX;
        while std::mem::replace(&mut count, self.flags.len()) > self.flags.len() {
            for PolynomialUpdate { target, value } in &self.updates {
                let is_copy = match value.terms() {
                    [(monomial, factor)] if factor.abs().is_one() => {
                        matches!(monomial.as_power(), Some((source, 1)) if self.flags.contains(&source))
                    }
                    _ => false,
                };
                if !is_copy && value.as_constant().is_none() || !symbols.is_variable(*target) {
                    self.flags.remove(target);
                }
            }
        }
    }

    fn find_strides(&mut self, symbols: &SymbolTable) {
        let mut irregular = SortedSet::new();
        let varying = self.updates.iter().filter(|update| !symbols.is_constant(&update.value));
        for PolynomialUpdate { target, value } in varying {
            let change = value - Poly::symbol(*target);
            if change.mentions(*target) || !symbols.has_whole_symbols(&change) {
                irregular.insert(*target);
            }
            let stride = self.strides.entry(*target).or_default();
            *stride = stride.gcd(&change.content());
        }
        self.strides.retain(|variable, stride| !irregular.contains(variable) && !stride.is_zero());
    }
}

/// The loops that contain `location`, outermost first.
pub fn loops_around(program: &Program, location: Location) -> impl Iterator<Item = &Cycle> {
    program.loops().iter().filter(move |cycle| cycle.nodes.contains(&location))
}

fn is_function(action: &Action) -> bool {
    matches!(action, Action::Set { value: Value::Apply(_), .. })
}

fn step_of(cycle: &Cycle, program: &Program) -> Location {
    cycle.nodes.clone().find(|&location| program.is_step(location)).unwrap_or(cycle.nodes.end)
}

/// A positive multiple of `value` that has no reciprocal.
pub fn without_divisors(value: Poly, symbols: &SymbolTable) -> Checked<Poly> {
    if value.symbols().last().is_none_or(|&last| last < symbols.first_atom()) {
        return Ok(value);
    }
    // A factor that is not whole keeps the result from being rounded.
    let marker = Poly::symbol(MARKER);
    let facts = vec![Inequality::non_negative(value * &marker)];
    let facts = prepared_if_defined(symbols, facts)?;
    let marked = facts.iter().rfind(|fact| fact.value.mentions(MARKER));
    Ok(marked.and_then(|fact| fact.value.divided_by(&marker)).unwrap_or_else(Poly::zero))
}
