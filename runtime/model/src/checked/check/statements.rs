//! Checks the statements of a program, and lays them out as a control-flow graph.

use std::mem::take;
use std::sync::Arc;

use super::checker::{CheckResult, Checker, Guards, Task};
use crate::algebra::{Polynomial, Symbol};
use crate::checked::arithmetic::Excess;
use crate::checked::builder::{Edges, Exits};
use crate::checked::program::Origin;
use crate::checked::reachability::Reachability;
use crate::checked::scope::{NameMeaning, ResolvedTree};
use crate::checked::{Array, Location, Program, Value};
use crate::collections::{HashedSet, SortedMap};
use crate::syntax::limits::MAX_LOCATIONS;
use crate::syntax::{
    self, Counted, Diagnostic, Dialect, Expr, Guarded, Lowered, Operator, Span, Statement,
    StatementKind, SyntaxPrinter, Update, shortened,
};

/// Lays out one block after another.
struct BlockLayout<'a> {
    checker: Checker<'a>,
    /// The `break`s and `continue`s of each loop around this place.
    jumps: Vec<JumpEdges>,
    depth: usize,
    /// The jumps of a lowered function that wait for each label.
    labels: SortedMap<usize, Edges>,
    /// The head of its innermost cycle.
    cycle_head: Option<Location>,
    /// Whether statements are named by a [`Lowered::Source`], and not by their own text.
    has_sources: bool,
    /// Whether nothing so far has a mistake, reported by the checker or before.
    is_sound: bool,
}

/// The edges that leave the body of a loop early.
#[derive(Default)]
struct JumpEdges {
    breaks: Edges,
    continues: Edges,
}

impl Checker<'_> {
    pub(super) fn into_program(
        mut self,
        source: &Arc<ResolvedTree<syntax::SyntaxTree>>,
    ) -> CheckResult<Program> {
        self.task = Task::Statements;
        self.temporary("steps()");
        if self.guards != Guards::Ignored && !self.scope.parameters.is_empty() {
            let domain = self.parameters.signs.domain.clone();
            self.graph.reachability = Reachability::starting(self.graph.open[0], domain);
        }
        for (symbol, entry) in self.scope.variables.iter().enumerate() {
            if let Some(index) = entry.unknown_start {
                let value = self.parameter(index);
                self.note_use(value.parameters());
                self.graph.set(symbol, Value::Exact(Polynomial::constant(value)));
            } else if self.scope.dialect == Dialect::Macro {
                self.blocks.undeclared.insert(NameMeaning::Variable(symbol));
            }
        }
        self.blocks.reported.clone_from(&self.scope.misread);
        for (array, entry) in self.scope.arrays.iter().enumerate() {
            if self.scope.dialect == Dialect::Macro {
                self.blocks.undeclared.insert(NameMeaning::Array(array));
            }
            let (name, is_temporary) = (entry.name.text.clone(), entry.is_temporary);
            self.graph.arrays.push(Array { name, length: 0, is_temporary });
        }
        let mut layout = BlockLayout {
            checker: self,
            jumps: Vec::new(),
            depth: 0,
            labels: SortedMap::new(),
            cycle_head: None,
            has_sources: false,
            is_sound: true,
        };
        for statement in &source.tree.statements {
            layout.statement(statement);
        }
        layout.checker.settle_deferred();
        let Checker { report, graph, parameters, names, .. } = layout.checker;
        report.finish(layout.is_sound.then_some(()))?;
        Ok(graph.finish(parameters, names, Origin::Tree(Arc::clone(source))))
    }
}

impl BlockLayout<'_> {
    fn block(&mut self, block: &[Statement]) {
        let outer = self.checker.blocks.locals.len();
        self.depth += 1;
        for statement in block {
            self.statement(statement);
        }
        self.depth -= 1;
        self.checker.end_locals(outer);
    }

    fn statement(&mut self, statement: &Statement) {
        match &statement.kind {
            StatementKind::Update(update) => self.update(update),
            StatementKind::Simultaneous(updates) => self.simultaneous(updates),
            StatementKind::If(arms, otherwise) => self.conditional(arms, otherwise),
            StatementKind::While(Guarded { condition, body }) => {
                let head = self.loop_head(body, None);
                let exits = self.test("while", condition);
                self.repeat(head, exits, body, None);
            }
            StatementKind::For(counted) => self.counted(counted),
            StatementKind::Break => self.jump("break", statement.span, |jumps| &mut jumps.breaks),
            StatementKind::Continue => {
                self.jump("continue", statement.span, |jumps| &mut jumps.continues)
            }
            StatementKind::Lowered(lowered) => self.lowered(lowered),
        }
        if self.checker.graph.here() > MAX_LOCATIONS {
            self.checker.limited::<()>(Err(Excess::Locations), statement.span);
        }
    }

    fn update(&mut self, update: &Update) {
        self.begin(&update.to_string());
        self.is_sound &= self.checker.update(update, self.depth > 0).is_some();
    }

    fn simultaneous(&mut self, updates: &[Update]) {
        self.begin(&SyntaxPrinter::VERBATIM.simultaneous(updates));
        self.is_sound &= self.checker.simultaneous(updates, self.depth > 0).is_some();
    }

    fn conditional(&mut self, arms: &[Guarded], otherwise: &[Statement]) {
        let mut joined = Vec::new();
        for Guarded { condition, body } in arms {
            let exits = self.test("if", condition);
            self.checker.resume(exits.yes);
            self.block(body);
            joined.append(&mut self.checker.graph.open);
            self.checker.resume(exits.no);
        }
        self.block(otherwise);
        self.checker.graph.open.extend(joined);
    }

    fn counted(&mut self, Counted { counter, from, to, is_inclusive, body }: &Counted) {
        let (dots, operator) =
            if *is_inclusive { ("..=", Operator::LessOrEqual) } else { ("..", Operator::Less) };
        self.begin(&format!("for {} in {from}{dots}{to}", counter.text));
        let checker = &mut self.checker;
        let ends = checker.node_operand(from).zip(checker.node_operand(to));
        self.is_sound &= ends.is_some();
        let (first, mut last) = ends.unwrap_or((Polynomial::zero(), Polynomial::zero()));
        let assigned = assigned_names(body);
        if to.reads().any(|(name, _)| assigned.contains(name)) {
            let held = checker.temporary(&format!("last {}", counter.text));
            checker
                .graph
                .set(held, Value::Exact(std::mem::replace(&mut last, Polynomial::symbol(held))));
        }
        let (symbol, outer) = (checker.temporary(&counter.text), checker.blocks.locals.len());
        checker.graph.set(symbol, Value::Exact(first));
        checker.declare_local(counter, NameMeaning::Variable(symbol), true);
        let head = self.loop_head(body, Some(symbol));
        let exits = self.checker.compare(&Polynomial::symbol(symbol), operator, &last, to.span);
        self.repeat(head, exits.unwrap_or_default(), body, Some(symbol));
        self.checker.end_locals(outer);
    }

    /// Starts a loop here, and gives its head. Runs come back there with other values.
    fn loop_head(&mut self, body: &[Statement], counter: Option<Symbol>) -> Location {
        let Checker { graph, names, .. } = &mut self.checker;
        let assigned: HashedSet<String> =
            assigned_names(body).iter().map(|name| shortened(name)).collect();
        let is_changed = |variable: Symbol| {
            counter == Some(variable) || assigned.contains(&shortened(names.symbol(variable)))
        };
        graph.reachability.forget(&graph.open, &is_changed);
        graph.here()
    }

    /// The body of a loop whose test starts at `head`. Any `counter` rises after each iteration.
    fn repeat(
        &mut self,
        head: Location,
        mut exits: Exits,
        body: &[Statement],
        counter: Option<Symbol>,
    ) {
        let statement = self.checker.graph.statement.clone();
        self.checker.resume(exits.yes);
        self.checker.graph.step();
        self.jumps.push(JumpEdges::default());
        self.block(body);
        let JumpEdges { breaks, continues } = self.jumps.pop().unwrap_or_default();
        let graph = &mut self.checker.graph;
        graph.open.extend(continues);
        graph.statement = statement.clone();
        if let Some(counter) = counter {
            graph.set(counter, Value::Exact(Polynomial::symbol(counter) + Polynomial::one()));
        }
        exits.no.extend(breaks);
        graph.close_loop(head, statement, exits.no);
        if self.depth == 0 {
            graph.mark_top_level(head);
        }
    }

    fn jump(&mut self, keyword: &str, span: Span, edges: fn(&mut JumpEdges) -> &mut Edges) {
        match self.jumps.last_mut() {
            Some(jumps) => edges(jumps).extend(take(&mut self.checker.graph.open)),
            None => self.checker.report.add(
                Diagnostic::new(span, format!("`{keyword}` is outside of any loop"))
                    .help("put the statements that it should skip under an `if`"),
            ),
        }
    }

    fn lowered(&mut self, statement: &Lowered) {
        let checker = &mut self.checker;
        let graph = &mut checker.graph;
        match statement {
            Lowered::Source(source) => {
                (graph.statement, self.has_sources) = ((**source).into(), true)
            }
            Lowered::Local(name) => {
                let symbol = checker.temporary(&name.text);
                checker.declare_local(name, NameMeaning::Variable(symbol), false);
            }
            Lowered::Jump(label) => self.labels.entry(*label).or_default().append(&mut graph.open),
            Lowered::Label(label) => {
                graph.open.extend(self.labels.remove(label).unwrap_or_default())
            }
            Lowered::Step => graph.step(),
            Lowered::WrittenSteps => {}
            Lowered::Fail(reason) => graph.fail_at(graph.checkpoint(), reason),
            Lowered::Cycle(body) => {
                // No two loops may have the same head.
                if self.cycle_head == Some(graph.here()) {
                    let spacer = checker.temporary("0");
                    checker.graph.set(spacer, Value::Exact(Polynomial::zero()));
                }
                let (head, statement) =
                    (self.loop_head(body, None), self.checker.graph.statement.clone());
                let outer = self.cycle_head.replace(head);
                self.block(body);
                self.cycle_head = outer;
                self.checker.graph.close_loop(head, statement, Edges::new());
            }
        }
    }

    fn test(&mut self, keyword: &str, condition: &Expr) -> Exits {
        self.begin(&format!("{keyword} {condition}"));
        let (exits, is_sound) = self.checker.test(condition, Checker::expand);
        self.is_sound &= is_sound.is_some();
        exits
    }

    fn begin(&mut self, statement: &str) {
        if !self.has_sources {
            self.checker.graph.begin(statement);
        }
        self.checker.quotients.known.clear();
        self.checker.tested_indices.clear();
    }
}

/// The variables that `block` assigns. Arrays are left out, since no polynomial reads one.
fn assigned_names(block: &[Statement]) -> HashedSet<&str> {
    let mut names = HashedSet::new();
    for statement in Statement::all_in(block) {
        for update in statement.updates() {
            if update.index.is_none() && !update.fills_array() {
                names.insert(&*update.target.text);
            }
        }
    }
    names
}
