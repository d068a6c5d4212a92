//! The state that all steps of one check share: the scope, the assumptions so far, the graph being
//! built, and the mistakes found. A *check* turns a syntax tree into a checked loop or program. The
//! *scope* says what each name stands for, and the *assumptions* are what the parameters must
//! satisfy.

use crate::algebra::{Meter, Names, Polynomial, Scalar, Symbol};
use crate::checked::arithmetic::{Excess, LimitedArithmetic, WithinLimits};
use crate::checked::builder::{Builder, Edges};
use crate::checked::reachability::PathCondition;
use crate::checked::scope::{NameMeaning, Scope};
use crate::checked::{Assumption, Distribution, Parameters, Value};
use crate::collections::{Consume, HashedMap, HashedSet, SortedSet};
use crate::syntax::limits::MAX_STEPS;
use crate::syntax::{Diagnostic, Name, Report, Span, shortened};

/// A result, or all the independent mistakes that stand in its way.
pub(super) type CheckResult<T> = Result<T, Vec<Diagnostic>>;

pub(super) struct Checker<'a> {
    pub scope: &'a Scope,
    pub parameters: Parameters,
    pub names: Names,
    pub report: Report,
    pub arithmetic: LimitedArithmetic,
    /// Whether a limit on the whole is passed, which is reported once.
    pub is_exhausted: bool,
    /// What is being expanded, if it is something that cannot contain a draw.
    pub forbids_draws: Option<&'static str>,
    pub task: Task,
    /// The draws of a loop.
    pub draws: Vec<Distribution>,
    /// The nodes of a program.
    pub graph: Builder,
    pub blocks: Blocks,
    pub quotients: Quotients,
    /// The indices on the left side of this statement, each with the length that it is tested
    /// against. Every path through the right side has passed these tests.
    pub tested_indices: Vec<(Polynomial, usize)>,
    pub guards: Guards,
    pub deferred: Deferred,
    /// The budget for finding contradictory assumptions. Once it is spent, none is found.
    pub consistency_meter: Meter,
}

/// What a test of the parameters does for the places that it guards.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::checked) enum Guards {
    /// The requirements of guarded places need only hold if those places are reached.
    LimitRequirements,
    /// Besides, a guarded place may have mistakes if the values being bound keep all runs away.
    ExcuseMistakes,
    /// A test excuses nothing: every requirement is assumed of the whole program.
    Ignored,
}

/// The requirements that are put aside, and what decides their standing.
#[derive(Default)]
pub(super) struct Deferred {
    pub requirements: Vec<Pending>,
    /// For each open parameter, the values of the parameters for which a run may read it.
    pub uses: Vec<PathCondition>,
}

/// A requirement under a test of the parameters, with its place and the words for its refusal.
pub(super) struct Pending {
    pub requirement: Assumption,
    pub condition: PathCondition,
    pub statement: String,
    pub span: Span,
    pub rule: String,
}

/// What is being checked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Task {
    /// A loop, or a polynomial over its variables. Nothing is laid out.
    Polynomials,
    Statements,
    Question,
}

/// The `let`s and the counters that a program has passed.
#[derive(Default)]
pub(super) struct Blocks {
    /// The variables and arrays of the top level that have no value yet.
    pub undeclared: SortedSet<NameMeaning>,
    /// The variables of the blocks around this place, outermost first.
    pub locals: Vec<Local>,
    /// The variables whose blocks have ended.
    pub expired: HashedMap<String, Local>,
    /// The names whose misuse is reported.
    pub reported: HashedSet<String>,
}

pub(super) struct Local {
    pub name: Name,
    pub meaning: NameMeaning,
    pub is_counter: bool,
}

/// The divisions by the state in a program.
#[derive(Default)]
pub(super) struct Quotients {
    /// The temporaries that are above 0 by their form, such as those of `2^k` and `exp(x)`.
    pub positive: SortedSet<Symbol>,
    /// The positive polynomials whose reciprocals have stand-in symbols.
    pub divisors: Vec<Polynomial>,
    /// The reciprocals found since the last fork, join or assignment.
    pub known: Vec<(Polynomial, Polynomial)>,
}

impl<'a> Checker<'a> {
    pub fn new(scope: &'a Scope, parameters: Parameters, report: Report) -> Self {
        let names = Names {
            symbols: scope.variables.iter().map(|entry| entry.name.text.clone()).collect_vec(),
            parameters: parameters
                .open
                .iter()
                .map(|parameter| parameter.name.clone())
                .collect_vec(),
        };
        Self {
            scope,
            parameters,
            report,
            arithmetic: LimitedArithmetic::new(),
            is_exhausted: false,
            forbids_draws: None,
            task: Task::Polynomials,
            draws: Vec::new(),
            graph: Builder::new(names.symbols.len()),
            blocks: Blocks::default(),
            quotients: Quotients::default(),
            tested_indices: Vec::new(),
            guards: Guards::LimitRequirements,
            deferred: Deferred::default(),
            consistency_meter: Meter::new(4 * MAX_STEPS),
            names,
        }
    }

    /// Whether more than polynomials can be checked, by laying out nodes.
    pub fn has_graph(&self) -> bool {
        self.task != Task::Polynomials
    }

    /// The value of the parameter with this index in the scope.
    pub fn parameter(&self, index: usize) -> Scalar {
        self.parameters.meanings[index].clone()
    }

    /// A new symbol, which is called `name` in messages and proofs.
    pub fn temporary(&mut self, name: &str) -> Symbol {
        self.names.symbols.push(shortened(name));
        self.names.symbols.len() - 1
    }

    /// Lays out the assignment of `value` to a new temporary, and gives that.
    pub fn computed(&mut self, name: &str, value: Value) -> Polynomial {
        let target = self.temporary(name);
        self.graph.set(target, value);
        Polynomial::symbol(target)
    }

    /// Goes on along other edges.
    pub fn resume(&mut self, edges: Edges) {
        self.graph.open = edges;
        self.quotients.known.clear();
    }

    /// The value of `result`. If the arithmetic passed a limit, that is reported at `span`.
    pub fn limited<T>(&mut self, result: WithinLimits<T>, span: Span) -> Option<T> {
        let excess = match result {
            Ok(value) => return Some(value),
            Err(excess) => excess,
        };
        if !self.is_exhausted {
            self.report.add(excess.at(span));
        }
        self.is_exhausted |= matches!(excess, Excess::Steps | Excess::Locations);
        None
    }

    pub fn difference(
        &mut self,
        left: &Polynomial,
        right: &Polynomial,
        span: Span,
    ) -> Option<Polynomial> {
        self.limited(self.arithmetic.difference(left, right), span)
    }

    pub fn quote(&self, value: &Scalar) -> String {
        shortened(&self.names.scalar(value))
    }
}
