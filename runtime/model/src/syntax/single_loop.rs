//! Checks that a syntax tree has the shape of a Prob-solvable loop: start values, and then one
//! plain `while`. A loop is *Prob-solvable* if each update is linear in its own variable and
//! polynomial in earlier ones. The proof rules for termination need this shape.

use super::limits::MAX_VARIABLES;
use super::{
    Choice, Declaration, Diagnostic, Dialect, Expr, ExprKind, Guarded, Mistake, Name, Operation,
    Operator, Report, Span, Statement, StatementKind, SyntaxTree, Update, UpdateKind,
};
use crate::collections::{Consume, PushAll};

/// A program that is one loop without branches.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct LoopTree {
    /// Which front end read it.
    pub dialect: Dialect,
    /// The declared parameters.
    pub parameters: Vec<Declaration>,
    /// The start values, in order.
    pub starts: Vec<Start>,
    /// The comparisons that must all hold. `true` has none.
    pub guard: Vec<GuardComparison>,
    /// The body, in order.
    pub updates: Vec<Update>,
}

/// `let x = value;` before the loop.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Start {
    /// The variable.
    pub target: Name,
    /// Its start value.
    pub value: Choice,
}

/// One part of the guard.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct GuardComparison {
    /// The left side.
    pub left: Expr,
    /// The operator, which is not `==`.
    pub operator: Operator,
    /// The right side.
    pub right: Expr,
}

/// The part of a loop in which a name is read, with the index of its start value or update.
#[derive(Clone, Copy)]
pub(crate) enum LoopPart {
    Start(usize),
    Guard,
    Update(usize),
}

impl LoopTree {
    /// Every read of a name, in running order.
    pub fn reads<'a>(&'a self) -> impl Iterator<Item = (&'a str, Span, LoopPart)> {
        let mut reads = Vec::new();
        let mut add = |names: &mut dyn Iterator<Item = (&'a str, Span)>, part| {
            for (name, span) in names {
                reads.push((name, span, part));
            }
        };
        for (index, start) in self.starts.iter().enumerate() {
            add(&mut start.value.reads(), LoopPart::Start(index));
        }
        for comparison in &self.guard {
            add(&mut comparison.left.reads(), LoopPart::Guard);
            add(&mut comparison.right.reads(), LoopPart::Guard);
        }
        for (index, update) in self.updates.iter().enumerate() {
            add(&mut update.reads(), LoopPart::Update(index));
        }
        reads.into_iter()
    }

    /// The same loop as the statements of a program. A statement has the place of its target, if any.
    pub fn statements(&self) -> Vec<Statement> {
        let assignment = |update: Update| Statement {
            span: update.target.span,
            kind: StatementKind::Update(update),
        };
        let starts = self.starts.iter().cloned().map(|Start { target, value }| {
            assignment(Update { target, index: None, kind: UpdateKind::Let, value })
        });
        let span = Span::default();
        let comparisons =
            self.guard.iter().cloned().map(|GuardComparison { left, operator, right }| {
                Expr::apply(Operation::Compare(operator), left.span, vec![left, right])
            });
        let condition = match self.guard.len() {
            0 => Expr { kind: ExprKind::Truth(true), span },
            _ => Expr::apply(Operation::And, span, comparisons.collect_vec()),
        };
        let body = self.updates.iter().cloned().map(assignment).collect_vec();
        let repeated = Statement { kind: StatementKind::While(Guarded { condition, body }), span };
        starts.chain([repeated]).collect_vec()
    }

    /// What fits of `program`, so that the checker can add its mistakes. The rest is reported.
    pub fn narrowed(program: &SyntaxTree, report: &mut Report) -> Option<Self> {
        let SyntaxTree { dialect, parameters, statements } = program;
        // Every use of an array would be a mistake of its own, so the first stands for all.
        if let Some(place) = Statement::all_in(statements).find_map(use_of_array) {
            let mistake = Mistake::Array.at(place);
            return report.refuse(match dialect {
                Dialect::Macro => mistake,
                Dialect::File => {
                    mistake.help("use one variable for each entry; a choice is written `a @ p; b`")
                }
            });
        }
        let (starts, guard, updates) = Default::default();
        let mut narrow =
            Self { dialect: *dialect, parameters: parameters.clone(), starts, guard, updates };
        let mut rest = statements.iter();
        let (Guarded { condition, body }, place) = loop {
            match rest.next() {
                Some(Statement { kind: StatementKind::While(guarded), span }) => {
                    break (guarded, *span);
                }
                Some(statement) => narrow.add_start(statement, report),
                None if report.is_empty() => {
                    let last = statements.last().map_or(Span::default(), |last| last.span);
                    return report.refuse(Mistake::MissingLoop.at(last));
                }
                None => return None,
            }
        };
        narrow.add_guard(condition, report);
        let updates =
            body.iter().filter_map(|statement| plain(statement, Mistake::NestedLoop, report));
        narrow.updates = updates.cloned().collect_vec();
        narrow.refuse_epilogue(rest.as_slice(), place, report);
        Some(narrow)
    }

    fn add_start(&mut self, statement: &Statement, report: &mut Report) {
        let Some(Update { target, kind, value, .. }) =
            plain(statement, Mistake::CountedLoop, report)
        else {
            return self.assume_start(statement);
        };
        let (wanted, spelling, help) = match self.dialect {
            Dialect::Macro => (
                UpdateKind::Let,
                "let",
                "write one `let` for each variable, and put updates inside the loop",
            ),
            Dialect::File => (UpdateKind::Assign, "=", "updates belong below the `while` line"),
        };
        if *kind == wanted {
            self.starts.push(Start { target: target.clone(), value: value.clone() });
        } else {
            self.assume_start(statement);
            let message = format!("a start value is given with `{spelling}`");
            report.add(Diagnostic::new(target.span, message).help(help));
        }
    }

    /// Lets a start value count that was reported as misplaced, so that it is not missed as well.
    fn assume_start(&mut self, statement: &Statement) {
        for Update { target, kind, .. } in statement.updates() {
            if self.dialect == Dialect::Macro
                && self.starts.len() <= MAX_VARIABLES
                && matches!(kind, UpdateKind::Let | UpdateKind::Assign)
                && self.starts.iter().all(|start| start.target.text != target.text)
            {
                let value = Expr::mistaken(target.span).into();
                self.starts.push(Start { target: target.clone(), value });
            }
        }
    }

    fn add_guard(&mut self, condition: &Expr, report: &mut Report) {
        let (operation, sign, operands) = match &condition.kind {
            ExprKind::Truth(true) | ExprKind::Error => return,
            ExprKind::Apply(operation, sign, operands) => (*operation, *sign, &**operands),
            _ => return report.add(Mistake::UnsupportedGuard.at(condition.span)),
        };
        match (operation, operands) {
            (Operation::And, parts) => parts.iter().for_each(|part| self.add_guard(part, report)),
            (Operation::Compare(Operator::Equal), _) => report.add(Mistake::EqualityGuard.at(sign)),
            (Operation::Compare(operator), [left, right]) => {
                self.guard.push(GuardComparison {
                    left: left.clone(),
                    operator,
                    right: right.clone(),
                });
            }
            (Operation::Or, _) => report.add(Mistake::AlternativeGuard.at(sign)),
            (Operation::Not, _) => report.add(Mistake::NegatedGuard.at(sign)),
            _ => report.add(Mistake::UnsupportedGuard.at(condition.span)),
        }
    }

    fn refuse_epilogue(&mut self, after: &[Statement], first_loop: Span, report: &mut Report) {
        for statement in after {
            self.assume_start(statement);
        }
        let second = after.iter().find(|statement| {
            matches!(statement.kind, StatementKind::While(_) | StatementKind::For(_))
        });
        match (second, after.first(), self.dialect) {
            (Some(second), _, Dialect::Macro) => report.add(
                Mistake::SecondLoop.at(second.span).related(first_loop, "the first loop is here"),
            ),
            (Some(second), ..) => report.add(Mistake::SecondLoop.at(second.span)),
            (None, Some(first), Dialect::Macro) => report.add(Mistake::AfterLoop.at(first.span)),
            (None, Some(first), Dialect::File) => report.add(
                Mistake::AfterLoop
                    .at(first.span)
                    .help("indent this line to make it part of the body"),
            ),
            (None, None, _) => {}
        }
    }
}

/// The place of an array or an entry in `statement`, outside its blocks.
fn use_of_array(statement: &Statement) -> Option<Span> {
    let mut expressions = statement.heads();
    for update in statement.updates() {
        if update.index.is_some() {
            return Some(update.target.span);
        }
        expressions.push_all(update.expressions());
    }
    for expr in expressions {
        for part in expr.parts() {
            if part.is_array_literal() || matches!(part.kind, ExprKind::Apply(Operation::Index, ..))
            {
                return Some(part.span);
            }
        }
    }
    None
}

/// The assignment that `statement` must be.
fn plain<'a>(
    statement: &'a Statement,
    on_loop: Mistake,
    report: &mut Report,
) -> Option<&'a Update> {
    let mistake = match &statement.kind {
        StatementKind::Update(update) => return Some(update),
        StatementKind::Simultaneous(_) => Mistake::Simultaneous,
        StatementKind::If(..) => Mistake::Conditional,
        StatementKind::While(_) | StatementKind::For(_) => on_loop,
        StatementKind::Break | StatementKind::Continue | StatementKind::Lowered(_) => Mistake::Jump,
    };
    report.refuse(mistake.at(statement.span))
}
