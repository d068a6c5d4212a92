//! Writes a flow as a syntax tree, with a label for each block.

use prob_loop_model::algebra::{Rational, Symbol};
use prob_loop_model::checked::Relation;
use prob_loop_model::collections::{Consume, PushAll, SortedMap, SortedSet};
use prob_loop_model::syntax::{
    self, Alternative, Argument, Choice, Dialect, Expr, ExprKind, Guarded, Lowered, Name, Operator,
    Span, Statement, StatementKind, SyntaxTree, Update, UpdateKind,
};

use super::graph::{
    BlockId, Exit, Flow, Instruction, Operation, Origin, Purpose, Term, Test, as_variable,
};

/// The variable that says whether a run has stopped at an overflow.
const OVERFLOW: &str = "overflow";
/// The variable that hides the count of steps, if that includes loops that the user did not write.
const STEPS: &str = "steps";

struct Writer<'a> {
    flow: &'a Flow,
    purpose: Purpose,
    names: SortedMap<Symbol, String>,
    counts_steps: bool,
    /// For each block, whether one that has been written leads to it.
    is_reached: Vec<bool>,
    /// The origin of what is being written.
    span: Span,
    statements: Vec<Statement>,
}

pub fn write(flow: &Flow, purpose: Purpose) -> SyntaxTree {
    let has_hidden_steps = flow.blocks.iter().any(|block| {
        block.instructions.iter().any(|found| found.operation == Operation::HiddenStep)
    });
    let mut writer = Writer {
        flow,
        purpose,
        names: names(flow),
        counts_steps: has_hidden_steps && purpose == Purpose::Result,
        is_reached: (0..flow.blocks.len()).map(|id| id == 0).collect_vec(),
        span: Span::default(),
        statements: Vec::new(),
    };
    for &result in &flow.results {
        writer.declare(&writer.names[&result].clone(), flow.variables[result].length);
    }
    if writer.counts_steps {
        writer.lowered(Lowered::WrittenSteps);
        writer.declare(STEPS, 0);
    } else if purpose == Purpose::OverflowChance {
        writer.declare(OVERFLOW, 0);
    }
    // All other variables live in a block, so that no question can read them.
    let body = writer.nested(&|writer| {
        for (symbol, name) in writer.names.clone() {
            match flow.variables[symbol].length {
                _ if flow.results.contains(&symbol) => {}
                0 => writer.lowered(Lowered::Local(writer.name(&name))),
                length => writer.declare(&name, length),
            }
        }
        writer.blocks(0, flow.blocks.len(), 0);
        writer.lowered(Lowered::Label(flow.blocks.len()));
    });
    writer.when(writer.node(ExprKind::Truth(true)), body);
    SyntaxTree { dialect: Dialect::Macro, parameters: Vec::new(), statements: writer.statements }
}

/// A distinct name for each variable that occurs. The results keep theirs.
fn names(flow: &Flow) -> SortedMap<Symbol, String> {
    let mut symbols = flow.results.clone();
    for block in &flow.blocks {
        for instruction in &block.instructions {
            symbols.push_all(instruction.target);
            instruction.operands.iter().for_each(|term| symbols.push_all(term.symbols()));
        }
        block.exit.terms().iter().for_each(|term| symbols.push_all(term.symbols()));
    }
    let mut taken = SortedSet::from([OVERFLOW.to_owned(), STEPS.to_owned()]);
    let mut names = SortedMap::new();
    for symbol in symbols {
        if !names.contains_key(&symbol) {
            let plain = &flow.variables[symbol].name;
            let (mut name, mut count) = (plain.clone(), 1);
            while !taken.insert(name.clone()) {
                count += 1;
                name = format!("{plain}#{count}");
            }
            names.insert(symbol, name);
        }
    }
    names
}

impl Writer<'_> {
    /// Writes the blocks from `id` up to `end`. The loops before `next_loop` have been opened.
    fn blocks(&mut self, mut id: BlockId, end: BlockId, next_loop: usize) {
        let flow = self.flow;
        while id < end {
            let starting =
                (next_loop..flow.loops.len()).find(|&at| flow.loops[at].blocks.start == id);
            let Some(index) = starting else {
                self.block(id);
                id += 1;
                continue;
            };
            let cycle = &flow.loops[index];
            self.lowered(Lowered::Label(id));
            self.come_from(cycle.origin);
            let body = self.nested(&|writer| {
                writer.blocks(id, cycle.blocks.end, index + 1);
                // The jumps back are those that still wait for this label.
                writer.lowered(Lowered::Label(id));
            });
            self.lowered(Lowered::Cycle(body));
            id = cycle.blocks.end;
        }
    }

    fn block(&mut self, id: BlockId) {
        let (block, end) = (&self.flow.blocks[id], self.flow.blocks.len());
        if !self.is_reached[id] {
            return;
        }
        block.exit.successors().iter().for_each(|&next| self.is_reached[next] = true);
        self.lowered(Lowered::Label(id));
        for instruction in &block.instructions {
            self.come_from(instruction.origin);
            self.instruction(instruction);
        }
        match &block.exit {
            Exit::Jump(next) => self.lowered(Lowered::Jump(*next)),
            Exit::End => self.lowered(Lowered::Jump(end)),
            Exit::Fail(reason) => {
                self.come_from(block.origin);
                self.lowered(Lowered::Fail(reason));
            }
            Exit::Branch(test, [then, otherwise]) => {
                self.come_from(block.origin);
                let jump = self.nested(&|writer| writer.lowered(Lowered::Jump(*then)));
                self.when(self.test(test), jump);
                self.lowered(Lowered::Jump(*otherwise));
            }
        }
    }

    fn test(&self, test: &Test) -> Expr {
        let chance = match test {
            Test::Sign(term, relation) => {
                let operator = match relation {
                    Relation::Positive => Operator::Greater,
                    Relation::NonNegative => Operator::GreaterOrEqual,
                    Relation::NonZero => Operator::NotEqual,
                };
                return self.compared(self.term(term), operator);
            }
            Test::Coin([above, below]) => self.quotient(self.term(above), self.term(below)),
            Test::ClampedCoin(term) => {
                let raised = self.call("max", vec![self.term(term), self.number(0)]);
                self.call("min", vec![raised, self.number(1)])
            }
        };
        self.call("bernoulli", vec![chance])
    }

    fn instruction(&mut self, instruction: &Instruction) {
        let Instruction { target, operation, operands, .. } = instruction;
        let Some(target) = *target else { return self.effect(*operation, operands) };
        let (name, length) = (self.names[&target].clone(), self.flow.variables[target].length);
        let mut values: Vec<Expr> = operands.iter().map(|term| self.term(term)).collect_vec();
        if length > 0 && matches!(operation, Operation::Copy | Operation::Store) {
            if as_variable(&operands[0]) != Some(target) {
                let mut entries = Vec::new();
                for index in 0..length {
                    let parts = vec![values[0].clone(), self.number(index)];
                    entries.push(self.apply(syntax::Operation::Index, parts));
                }
                self.assign(&name, None, self.apply(syntax::Operation::List, entries).into());
            }
            if let (Some(value), Some(index)) = (values.pop(), values.pop()) {
                self.assign(&name, Some(Box::new(index)), value.into());
            }
        } else if *operation == Operation::Choice {
            let mut alternatives = Vec::new();
            while let (Some(probability), Some(value)) = (values.pop(), values.pop()) {
                alternatives.insert(0, Alternative { value, probability });
            }
            let last = alternatives.pop().expect("a choice has a value").value;
            self.assign(&name, None, Choice::new(alternatives, last));
        } else {
            self.assign(&name, None, self.value(*operation, values, length).into());
        }
    }

    fn value(&self, operation: Operation, mut values: Vec<Expr>, length: usize) -> Expr {
        let pair = || (values[0].clone(), values[1].clone());
        let quotient = || self.quotient(pair().0, pair().1);
        match operation {
            Operation::Floor => self.call("floor", values),
            Operation::Quotient => quotient(),
            Operation::FloorQuotient => self.call("floor", vec![quotient()]),
            Operation::Coin => self.call("bernoulli", vec![quotient()]),
            Operation::Power => self.node(ExprKind::Power(pair().0.into(), pair().1.into())),
            Operation::Function(name) | Operation::Draw(name) => self.call(name, values),
            Operation::Entry => self.apply(syntax::Operation::Index, values),
            Operation::Fill if values.len() == 1 => {
                values.push(self.number(length));
                self.apply(syntax::Operation::Repeat, values)
            }
            Operation::Fill => self.apply(syntax::Operation::List, values),
            Operation::TrailingZeros(bits) => {
                let mut flags = Vec::new();
                for bit in 1..=bits {
                    let parts = vec![values[0].clone(), self.number(Rational::from(2).pow(bit))];
                    let low_bits = self.apply(syntax::Operation::Remainder, parts);
                    flags.push(self.compared(low_bits, Operator::Equal));
                }
                self.node(ExprKind::Sum(flags))
            }
            Operation::CountOnes(bits) => {
                // By Legendre's formula, they are what the halvings of the word leave of it.
                for bit in 1..=bits {
                    let halved =
                        self.quotient(values[0].clone(), self.number(Rational::from(2).pow(bit)));
                    values
                        .push(self.node(ExprKind::Negate(self.call("floor", vec![halved]).into())));
                }
                self.node(ExprKind::Sum(values))
            }
            _ => values.remove(0),
        }
    }

    /// An instruction without a target.
    fn effect(&mut self, operation: Operation, operands: &[Term]) {
        let Operation::Fits { reason, .. } = operation else {
            self.lowered(Lowered::Step);
            if self.counts_steps && operation == Operation::Step {
                let parts = vec![self.node(ExprKind::Name(STEPS.to_owned())), self.number(1)];
                self.assign(STEPS, None, self.node(ExprKind::Sum(parts)).into());
            }
            return;
        };
        let stop = self.nested(&|writer| {
            if writer.purpose == Purpose::OverflowRun {
                return writer.lowered(Lowered::Fail(reason));
            }
            writer.assign(OVERFLOW, None, writer.number(1).into());
            writer.lowered(Lowered::Jump(writer.flow.blocks.len()));
        });
        self.when(self.compared(self.term(&operands[0]), Operator::Less), stop);
    }

    /// Says where the statements that follow come from.
    fn come_from(&mut self, origin: usize) {
        self.span = Span { start: origin, end: origin + 1 };
        let Origin { file, line, source } = self.flow.origins[origin];
        self.lowered(Lowered::Source(format!("{file}:{line}: {source}")));
    }

    fn nested(&mut self, write: &dyn Fn(&mut Self)) -> Vec<Statement> {
        let outer = std::mem::take(&mut self.statements);
        write(self);
        std::mem::replace(&mut self.statements, outer)
    }

    fn push(&mut self, kind: StatementKind) {
        self.statements.push(Statement { kind, span: self.span });
    }

    fn lowered(&mut self, statement: Lowered) {
        self.push(StatementKind::Lowered(statement));
    }

    fn when(&mut self, condition: Expr, body: Vec<Statement>) {
        self.push(StatementKind::If(vec![Guarded { condition, body }], Vec::new()));
    }

    fn declare(&mut self, name: &str, length: usize) {
        let value = match length {
            0 => self.number(0),
            _ => self.value(Operation::Fill, vec![self.number(0)], length),
        };
        let (target, value) = (self.name(name), value.into());
        self.push(StatementKind::Update(Update {
            target,
            index: None,
            kind: UpdateKind::Let,
            value,
        }));
    }

    fn assign(&mut self, name: &str, index: Option<Box<Expr>>, value: Choice) {
        let (target, kind) = (self.name(name), UpdateKind::Assign);
        self.push(StatementKind::Update(Update { target, index, kind, value }));
    }

    fn term(&self, term: &Term) -> Expr {
        let mut summands = Vec::new();
        for (monomial, coefficient) in term.terms() {
            let mut factors = Vec::new();
            if !coefficient.is_one() || monomial.is_one() {
                factors.push(self.number(coefficient.clone()));
            }
            for (symbol, exponent) in monomial.powers() {
                let variable = self.node(ExprKind::Name(self.names[&symbol].clone()));
                factors.resize(factors.len() + exponent as usize, variable);
            }
            summands.push(self.joined(factors, ExprKind::Product));
        }
        self.joined(summands, ExprKind::Sum)
    }

    fn joined(&self, mut parts: Vec<Expr>, kind: fn(Vec<Expr>) -> ExprKind) -> Expr {
        if parts.len() > 1 { self.node(kind(parts)) } else { parts.pop().unwrap_or(self.number(0)) }
    }

    fn number(&self, value: impl Into<Rational>) -> Expr {
        self.fraction(&value.into())
    }

    fn fraction(&self, value: &Rational) -> Expr {
        if value.is_negative() {
            self.node(ExprKind::Negate(self.fraction(&-value).into()))
        } else if value.is_integer() {
            self.node(ExprKind::Number(value.to_string()))
        } else {
            self.quotient(self.fraction(&value.numerator()), self.fraction(&value.denominator()))
        }
    }

    fn quotient(&self, above: Expr, below: Expr) -> Expr {
        self.node(ExprKind::Product(vec![above, self.node(ExprKind::Reciprocal(below.into()))]))
    }

    /// A comparison with 0.
    fn compared(&self, value: Expr, operator: Operator) -> Expr {
        self.apply(syntax::Operation::Compare(operator), vec![value, self.number(0)])
    }

    fn call(&self, function: &str, values: Vec<Expr>) -> Expr {
        let mut arguments = Vec::new();
        for value in values {
            let is_spread = function == "normal" && !arguments.is_empty();
            arguments.push(Argument { label: is_spread.then(|| self.name("std_dev")), value });
        }
        self.node(ExprKind::Call(self.name(function), arguments))
    }

    fn apply(&self, operation: syntax::Operation, operands: Vec<Expr>) -> Expr {
        self.node(ExprKind::Apply(operation, self.span, operands))
    }

    fn name(&self, text: &str) -> Name {
        Name { text: text.to_owned(), span: self.span }
    }

    fn node(&self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span }
    }
}
