//! Finds the divisions that Rust would round, by inferring types as Rust does. In the macros
//! `7u32 / 2u32` is 3.5, so such divisions get a warning.
//!
//! Values that meet in an operation, a comparison or an assignment have one type, so they are
//! united in a class. A class is of an integer type once it holds a literal such as `7u32`.

use prob_loop_model::collections::{HashedMap, SortedSet};
use prob_loop_model::syntax::{
    Argument, Expr, ExprKind, Operation, Statement, StatementKind, Update, UpdateKind,
};

use crate::tokens::{NumberType, Tokens};

/// Signs of division, by their indices among the tokens.
pub struct Divisions {
    /// The divisions that Rust would round, and the macro does not.
    pub of_integers: SortedSet<usize>,
    /// The divisions whose quotient `floor`, `ceil` or `round` rounds.
    pub rounded: SortedSet<usize>,
}

/// The index of a class of values with one type.
type Class = usize;

/// The class of a value that may be an integer, and `None` for a float.
type Type = Option<Class>;

/// The class of the literals with an integer suffix.
const INTEGER: Class = 0;

pub fn divisions(statements: &[Statement], tokens: &Tokens) -> Divisions {
    let (variables, divisions, rounded) = Default::default();
    let mut inference = Inference { tokens, parents: vec![INTEGER], variables, divisions, rounded };
    inference.block(statements);
    let mut of_integers = SortedSet::new();
    for (sign, class) in std::mem::take(&mut inference.divisions) {
        if inference.root(class) == INTEGER && !inference.rounded.contains(&sign) {
            of_integers.insert(sign);
        }
    }
    Divisions { of_integers, rounded: inference.rounded }
}

struct Inference<'a> {
    tokens: &'a Tokens,
    /// A union-find forest over the classes, in which each root is the least class of its tree.
    parents: Vec<Class>,
    /// The types of the variables in scope with each name, innermost last.
    variables: HashedMap<&'a str, Vec<Type>>,
    /// The sign of each division whose quotient may be a fraction, and the class of its operands.
    divisions: Vec<(usize, Class)>,
    rounded: SortedSet<usize>,
}

impl<'a> Inference<'a> {
    fn block(&mut self, block: &'a [Statement]) {
        block.iter().for_each(|statement| self.statement(statement));
        let updates = block.iter().flat_map(Statement::updates);
        for declaration in updates.filter(|update| update.kind == UpdateKind::Let) {
            self.forget(&declaration.target.text);
        }
    }

    fn statement(&mut self, statement: &'a Statement) {
        match &statement.kind {
            StatementKind::Update(_) | StatementKind::Simultaneous(_) => {
                self.assign(statement.updates());
            }
            StatementKind::If(arms, _) => {
                arms.iter().for_each(|arm| _ = self.type_of(&arm.condition));
            }
            StatementKind::While(guarded) => _ = self.type_of(&guarded.condition),
            StatementKind::For(counted) => {
                let counter = self.common_type([&counted.from, &counted.to]);
                self.declare(&counted.counter.text, counter);
                self.block(&counted.body);
                return self.forget(&counted.counter.text);
            }
            StatementKind::Break | StatementKind::Continue | StatementKind::Lowered(_) => {}
        }
        statement.blocks().into_iter().for_each(|block| self.block(block));
    }

    /// The probabilities of a choice are left out, since nobody means to round a probability.
    fn assign(&mut self, updates: &'a [Update]) {
        let values = Vec::from_iter(updates.iter().map(|new| self.common_type(new.value.values())));
        for (Update { target, index, kind, .. }, value) in updates.iter().zip(values) {
            index.iter().for_each(|index| _ = self.type_of(index));
            if *kind == UpdateKind::Let {
                self.declare(&target.text, value);
                continue;
            }
            let variable = self.variable(&target.text);
            if let (Some(class), UpdateKind::Divide) = (self.unite(variable, value), kind) {
                let sign = index.as_ref().map_or(target.span, |index| index.span).end;
                self.divisions.push((sign, class));
            }
        }
    }

    fn declare(&mut self, name: &'a str, value: Type) {
        self.variables.entry(name).or_default().push(value);
    }

    fn forget(&mut self, name: &str) {
        self.variables.get_mut(name).and_then(Vec::pop);
    }

    /// A parameter has no type in Rust, so each use of it has a class of its own.
    fn variable(&mut self, name: &str) -> Type {
        let declared = self.variables.get(name).and_then(|types| types.last().copied());
        declared.unwrap_or_else(|| self.new_class())
    }

    fn type_of(&mut self, expr: &Expr) -> Type {
        match &expr.kind {
            ExprKind::Number(_) => {
                let mut written = self.tokens.table()[expr.span.start..expr.span.end].iter();
                match written.find_map(|token| token.number_type()) {
                    Some(NumberType::Integer) => Some(INTEGER),
                    Some(NumberType::Float) => None,
                    Some(NumberType::Unsuffixed) | None => self.new_class(),
                }
            }
            ExprKind::Name(name) => self.variable(name),
            ExprKind::Truth(_) | ExprKind::Error => self.new_class(),
            ExprKind::Negate(inner) | ExprKind::Reciprocal(inner) => self.type_of(inner),
            ExprKind::Power(base, exponent) => {
                self.type_of(exponent);
                self.type_of(base)
            }
            // An array has the type of its entries.
            ExprKind::Apply(
                Operation::Index | Operation::Repeat | Operation::Given,
                _,
                operands,
            ) => {
                self.type_of(&operands[1]);
                self.type_of(&operands[0])
            }
            ExprKind::Sum(operands)
            | ExprKind::Apply(Operation::Remainder | Operation::List, _, operands) => {
                self.common_type(operands)
            }
            ExprKind::Product(factors) => self.product(factors),
            ExprKind::Call(name, arguments) => self.call(&name.text, arguments),
            ExprKind::Apply(Operation::If, _, operands) => {
                self.type_of(&operands[0]);
                self.common_type(&operands[1..])
            }
            ExprKind::Apply(Operation::Compare(_), _, sides) => {
                self.common_type(sides);
                self.new_class()
            }
            ExprKind::Apply(Operation::Not | Operation::And | Operation::Or, _, operands) => {
                operands.iter().for_each(|operand| _ = self.type_of(operand));
                self.new_class()
            }
        }
    }

    /// Products group to the left, so a float makes only the later divisions exact.
    fn product(&mut self, factors: &[Expr]) -> Type {
        let mut product = self.new_class();
        for factor in factors {
            let factor_type = self.type_of(factor);
            product = self.unite(product, factor_type);
            if let (ExprKind::Reciprocal(_), Some(class)) = (&factor.kind, product) {
                let (sign, table) = (factor.span.start, self.tokens.table());
                if !table[sign - 1].is_multiple_of(&table[sign + 1]) {
                    self.divisions.push((sign, class));
                }
            }
        }
        product
    }

    fn call(&mut self, function: &str, arguments: &[Argument]) -> Type {
        let mut values = arguments.iter().map(|argument| &argument.value);
        match function {
            "min" | "max" | "abs" | "sum" | "discrete_uniform" | "hypergeometric" => {
                self.common_type(values)
            }
            "len" | "poisson" => self.new_class(),
            "floor" | "ceil" | "round" => {
                self.rounded.extend(values.clone().flat_map(final_divisions));
                self.common_type(values).or_else(|| self.new_class())
            }
            // The last argument of these draws is a probability.
            "bernoulli" | "binomial" | "geometric" => {
                values.next_back();
                self.common_type(values)
            }
            // All other draws and functions give real numbers.
            _ => {
                values.for_each(|value| _ = self.type_of(value));
                None
            }
        }
    }

    fn common_type<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Type {
        let unknown = self.new_class();
        exprs.into_iter().fold(unknown, |common, expr| {
            let next = self.type_of(expr);
            self.unite(common, next)
        })
    }

    fn new_class(&mut self) -> Type {
        self.parents.push(self.parents.len());
        Some(self.parents.len() - 1)
    }

    /// Rust would refuse to mix an integer with a float. Whoever does so here means a float.
    fn unite(&mut self, left: Type, right: Type) -> Type {
        let (left, right) = (self.root(left?), self.root(right?));
        self.parents[left.max(right)] = left.min(right);
        Some(left.min(right))
    }

    fn root(&mut self, mut class: Class) -> Class {
        while self.parents[class] != class {
            self.parents[class] = self.parents[self.parents[class]];
            class = self.parents[class];
        }
        class
    }
}

/// The signs of the divisions with which `expr` ends, as both do in `a*b/c/d`.
fn final_divisions(expr: &Expr) -> impl Iterator<Item = usize> {
    let factors = if let ExprKind::Product(factors) = &expr.kind { &**factors } else { &[] };
    let divisors =
        factors.iter().rev().take_while(|last| matches!(last.kind, ExprKind::Reciprocal(_)));
    divisors.map(|divisor| divisor.span.start)
}
