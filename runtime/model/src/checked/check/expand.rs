//! Expands expressions into polynomials in the variables and the draws, which is the form that all
//! engines work on.

use super::checker::{Checker, Task};
use super::functions::wrong_count;
use super::names::INDEXED;
use super::powers::number;
use super::signature::BuiltIn;
use crate::algebra::{ParseRationalError, Polynomial, Rational};
use crate::checked::arithmetic::Excess;
use crate::checked::scope::NameMeaning;
use crate::checked::{Reduction, Value};
use crate::collections::{Consume, PushAll};
use crate::syntax::limits::{MAX_DIGITS, MAX_EXPONENT, MAX_PARAMETER_DEGREE};
use crate::syntax::{
    Argument, Diagnostic, Expr, ExprKind, Language, Mistake, Name, Operation, Span, UpdateKind,
    shortened,
};

/// An expanded expression.
#[derive(Default)]
struct ExpandedValue {
    polynomial: Polynomial,
    /// Its degree in the parameters, as written.
    parameter_degree: u32,
}

fn expanded(polynomial: Polynomial, parameter_degree: u32) -> Option<ExpandedValue> {
    Some(ExpandedValue { polynomial, parameter_degree })
}

impl Checker<'_> {
    pub(super) fn expand(&mut self, expr: &Expr) -> Option<Polynomial> {
        self.expansion(expr).map(|expansion| expansion.polynomial)
    }

    /// Expands `expr` to a polynomial that a node can hold, which does not divide by the state.
    pub(super) fn node_operand(&mut self, expr: &Expr) -> Option<Polynomial> {
        let value = self.expand(expr)?;
        self.without_quotient(value, expr)
    }

    /// Expands `expr` as `role`, such as "a guard", which must be the same each time it is read.
    pub(super) fn without_draws(&mut self, expr: &Expr, role: &'static str) -> Option<Polynomial> {
        let outer = self.forbids_draws.replace(role);
        let polynomial = self.expand(expr);
        self.forbids_draws = outer;
        polynomial
    }

    /// What `current` becomes in an update of this `kind` by `value`, which `expr` expanded to.
    pub(super) fn combined(
        &mut self,
        kind: UpdateKind,
        current: &Polynomial,
        value: Polynomial,
        expr: &Expr,
    ) -> Option<Polynomial> {
        let result = match kind {
            UpdateKind::Let | UpdateKind::Assign => Ok(value),
            UpdateKind::Add => self.arithmetic.sum([current, &value]),
            UpdateKind::Subtract => self.arithmetic.difference(current, &value),
            UpdateKind::Multiply => self.arithmetic.product(current, &value),
            UpdateKind::Divide => Ok(current * self.reciprocal(&value, expr)?),
            UpdateKind::Remainder if self.has_graph() => {
                let excuse = self.begin_excuse();
                let remainder = self.modulo(current, &value, expr, expr.span);
                return self.end_excuse(excuse, remainder);
            }
            UpdateKind::Remainder => return self.report.refuse(Mistake::Remainder.at(expr.span)),
        };
        self.limited(result, expr.span)
    }

    fn expansion(&mut self, expr: &Expr) -> Option<ExpandedValue> {
        let excuse = self.begin_excuse();
        let value = self.strict_expansion(expr);
        self.end_excuse(excuse, value)
    }

    /// Each form has a function of its own, since this frame is on the stack for each level of `expr`.
    fn strict_expansion(&mut self, expr: &Expr) -> Option<ExpandedValue> {
        if self.is_exhausted || self.report.is_full() {
            return None;
        }
        self.limited(self.arithmetic.charge(1), expr.span)?;
        match &expr.kind {
            ExprKind::Error => None,
            ExprKind::Number(text) => self.expand_number(text, expr.span),
            ExprKind::Name(name) => self.expand_name(name, expr),
            ExprKind::Negate(inner) => self.expand_negation(inner, expr.span),
            ExprKind::Reciprocal(inner) => self.expand_reciprocal(inner),
            ExprKind::Sum(terms) => self.expand_sum(terms, expr.span),
            ExprKind::Product(factors) => self.expand_product(factors, expr.span),
            ExprKind::Power(base, exponent) => self.expand_power(base, exponent, expr),
            ExprKind::Call(name, arguments) => self.call(name, arguments, expr),
            ExprKind::Truth(value)
                if self.has_graph() || self.scope.language == Language::Program =>
            {
                expanded(Polynomial::constant(u8::from(*value)), 0)
            }
            ExprKind::Apply(Operation::List | Operation::Repeat, ..) => {
                self.refuse_as(array_as_number, expr)
            }
            ExprKind::Apply(Operation::Given, sign, _) => {
                self.report.refuse(Mistake::MisplacedGiven.at(*sign))
            }
            ExprKind::Truth(_) => self.refuse_as(no_polynomial, expr),
            ExprKind::Apply(..) if !self.has_graph() => self.refuse_as(no_polynomial, expr),
            ExprKind::Apply(Operation::Remainder, _, operands) => self.expand_remainder(operands),
            ExprKind::Apply(Operation::Index, _, operands) => self.expand_entry(operands, expr),
            ExprKind::Apply(..) => self.expand_conditional(expr),
        }
    }

    fn refuse_as(
        &mut self,
        mistake: fn(&Expr) -> Diagnostic,
        expr: &Expr,
    ) -> Option<ExpandedValue> {
        self.report.refuse(mistake(expr))
    }

    fn expand_name(&mut self, name: &str, expr: &Expr) -> Option<ExpandedValue> {
        match self.meaning(name, expr.span)? {
            NameMeaning::Variable(symbol) => expanded(Polynomial::symbol(symbol), 0),
            NameMeaning::Array(_) => self.refuse_as(array_as_number, expr),
            NameMeaning::Parameter(index) => {
                let value = self.parameter(index);
                self.note_use(value.parameters());
                expanded(Polynomial::constant(value), 1)
            }
        }
    }

    fn expand_negation(&mut self, inner: &Expr, span: Span) -> Option<ExpandedValue> {
        let inner = self.expansion(inner)?;
        self.limited(self.arithmetic.charge(inner.polynomial.weight()), span)?;
        expanded(-&inner.polynomial, inner.parameter_degree)
    }

    fn expand_reciprocal(&mut self, inner: &Expr) -> Option<ExpandedValue> {
        let divisor = self.expansion(inner)?;
        expanded(self.reciprocal(&divisor.polynomial, inner)?, divisor.parameter_degree)
    }

    fn expand_sum(&mut self, terms: &[Expr], span: Span) -> Option<ExpandedValue> {
        let (terms, degrees) = self.expansions(terms.iter())?;
        let sum = self.limited(self.arithmetic.sum(&terms), span)?;
        expanded(sum, degrees.into_iter().greatest().unwrap_or(0))
    }

    fn expand_remainder(&mut self, operands: &[Expr]) -> Option<ExpandedValue> {
        let (values, degrees) = self.expansions(operands.iter())?;
        let span = operands[0].span.to(operands[1].span);
        let remainder = self.modulo(&values[0], &values[1], &operands[1], span)?;
        expanded(remainder, degrees[0].max(degrees[1]))
    }

    fn expand_conditional(&mut self, expr: &Expr) -> Option<ExpandedValue> {
        let value = self.conditional_value(expr, Self::expand)?;
        // A side that is always taken is the value itself, with its parameters.
        let has_parameters = value.to_rational().is_none();
        expanded(value, if has_parameters { self.parameters.signs.degree.max(1) } else { 0 })
    }

    /// Expands every expression, even after a mistake, so that all their mistakes are reported.
    fn expansions<'e>(
        &mut self,
        exprs: impl Iterator<Item = &'e Expr>,
    ) -> Option<(Vec<Polynomial>, Vec<u32>)> {
        let (mut polynomials, mut degrees, mut has_mistake) = (Vec::new(), Vec::new(), false);
        for expr in exprs {
            match self.expansion(expr) {
                Some(value) => {
                    polynomials.push(value.polynomial);
                    degrees.push(value.parameter_degree);
                }
                None => has_mistake = true,
            }
        }
        (!has_mistake).then_some((polynomials, degrees))
    }

    fn expand_number(&mut self, text: &str, span: Span) -> Option<ExpandedValue> {
        match Rational::parse_within(text, MAX_DIGITS) {
            Ok(number) => {
                self.limited(self.arithmetic.charge(number.weight().pow(2)), span)?;
                expanded(Polynomial::constant(number), 0)
            }
            Err(ParseRationalError::TooManyDigits { .. }) => {
                self.limited(Err(Excess::Digits), span)
            }
            Err(_) => self.report.refuse(
                Diagnostic::new(span, format!("`{}` is not a decimal number", shortened(text)))
                    .help("write a number such as `10`, `1_000`, `0.1` or `1e-3`"),
            ),
        }
    }

    fn expand_product(&mut self, factors: &[Expr], span: Span) -> Option<ExpandedValue> {
        let (factors, degrees) = self.expansions(factors.iter())?;
        let degree =
            self.parameter_degree(degrees.into_iter().fold(0, u32::saturating_add), span)?;
        let mut factors = factors.into_iter();
        let first = factors.next().unwrap_or_else(Polynomial::one);
        let product =
            factors.try_fold(first, |product, next| self.arithmetic.product(&product, &next));
        expanded(self.limited(product, span)?, degree)
    }

    fn expand_entry(&mut self, operands: &[Expr], entry: &Expr) -> Option<ExpandedValue> {
        let (array, index) = (&operands[0], &operands[1]);
        if let Some(part) = self.part_of_result(&entry.to_string()) {
            return expanded(part, 0);
        }
        let (array, value) = (self.array_in(array, INDEXED), self.expand(index));
        let (array, value) = (array?, value?);
        let index = self.tested_index(array, value, index)?;
        expanded(self.computed(&entry.to_string(), Value::Entry { array, index }), 0)
    }

    fn expand_power(
        &mut self,
        base: &Expr,
        exponent: &Expr,
        power: &Expr,
    ) -> Option<ExpandedValue> {
        let base_value = self.expansion(base);
        let exponent_value = match self.has_graph() {
            true => self.expand(exponent),
            false => self.without_draws(exponent, "an exponent"),
        };
        self.power(base_value, exponent_value?, [base, exponent], power)
    }

    /// The value of `power`, whose operands `written` expanded to `base` and `exponent`.
    fn power(
        &mut self,
        base: Option<ExpandedValue>,
        exponent: Polynomial,
        written: [&Expr; 2],
        power: &Expr,
    ) -> Option<ExpandedValue> {
        if self.has_graph() && !is_polynomial_power(base.as_ref(), &exponent, written[1]) {
            let value = self.general_power(base?.polynomial, exponent, written, power)?;
            return expanded(value, 0);
        }
        let can_invert = self.has_graph()
            || base.as_ref().is_none_or(|base| base.polynomial.as_constant().is_some());
        let exponent = self.exponent(&exponent, written[1], can_invert);
        let (ExpandedValue { mut polynomial, parameter_degree }, exponent) = (base?, exponent?);
        if exponent < 0 {
            polynomial = self.reciprocal(&polynomial, written[0])?;
        }
        let degree =
            self.parameter_degree(parameter_degree * exponent.unsigned_abs(), power.span)?;
        let value = self.arithmetic.power(&polynomial, exponent.unsigned_abs());
        expanded(self.limited(value, power.span)?, degree)
    }

    /// The exponent of a polynomial, which `expr` expanded to.
    fn exponent(&mut self, value: &Polynomial, expr: &Expr, may_be_negative: bool) -> Option<i32> {
        let (problem, help) = match number(value) {
            None => (
                "must be a natural number",
                "for a power that grows with each iteration, use a variable with an update such as `y = 2*y`",
            ),
            Some(number) if !number.is_integer() && self.has_graph() => (
                "must be a whole number",
                "write `sqrt(x)` for a root, and `exp(y*ln(x))` for any other power",
            ),
            Some(number) if !number.is_integer() => (
                "must be a natural number",
                "roots are not polynomials: use a variable for the root, and square that",
            ),
            Some(number) if number.is_negative() && !may_be_negative => (
                "of a variable cannot be negative",
                "that would divide by it: only numbers and parameters can be divisors",
            ),
            Some(number) => match number.to_i64().and_then(|small| i32::try_from(small).ok()) {
                Some(small) if small.unsigned_abs() <= MAX_EXPONENT => return Some(small),
                _ => (&*format!("can be at most {MAX_EXPONENT}"), "use a smaller power"),
            },
        };
        let found = shortened(&self.names.polynomial(value));
        let message = format!("an exponent {problem}, but this is `{found}`");
        self.report.refuse(Diagnostic::new(expr.span, message).help(help))
    }

    fn call(&mut self, name: &Name, arguments: &[Argument], call: &Expr) -> Option<ExpandedValue> {
        if self.task == Task::Question && name.text == "steps" && arguments.is_empty() {
            return expanded(Polynomial::symbol(self.graph.steps), 0);
        }
        let Some(function) = BuiltIn::named(&name.text).filter(|_| self.has_graph()) else {
            return self.call_of_draw(name, arguments, call);
        };
        self.refuse_labels(name, arguments)?;
        let reduction = match (function, arguments) {
            (BuiltIn::Len, [only]) => match self.part_of_result(&format!("{}.len()", only.value)) {
                Some(length) => return expanded(length, 0),
                None => None,
            },
            (BuiltIn::Sum, [_]) => Some(Reduction::Sum),
            (BuiltIn::Min, [only]) if self.names_array(&only.value) => Some(Reduction::Min),
            (BuiltIn::Max, [only]) if self.names_array(&only.value) => Some(Reduction::Max),
            (BuiltIn::Len | BuiltIn::Sum, _) => {
                return self.report.refuse(wrong_count(function, arguments.len(), call.span));
            }
            _ => {
                let (values, degrees) =
                    self.expansions(arguments.iter().map(|argument| &argument.value))?;
                let value = self.function(function, arguments, &values, call)?;
                return expanded(value, degrees.into_iter().greatest().unwrap_or(0));
            }
        };
        expanded(self.of_whole_array(reduction, &arguments[0].value, call)?, 0)
    }

    fn call_of_draw(
        &mut self,
        name: &Name,
        arguments: &[Argument],
        call: &Expr,
    ) -> Option<ExpandedValue> {
        let family = self.family(name, arguments, call.span)?;
        let (mut values, mut degree) = (Vec::new(), 0);
        for (index, Argument { value: expr, .. }) in arguments.iter().enumerate() {
            let Some(value) = self.expansion(expr) else { continue };
            degree = degree.max(value.parameter_degree);
            let is_probability = family.ends_in_probability() && index + 1 == arguments.len();
            values.push_all(match is_probability {
                true => Some(value.polynomial),
                false => self.without_quotient(value.polynomial, expr),
            });
        }
        if values.len() < arguments.len() {
            return None;
        }
        let value = if self.is_varying(family, &values) {
            self.varying_draw(family, arguments, &values, call)?
        } else {
            self.draw(family, arguments, &values, call.span)?
        };
        expanded(value, degree)
    }

    fn parameter_degree(&mut self, degree: u32, span: Span) -> Option<u32> {
        if degree > MAX_PARAMETER_DEGREE {
            return self.limited(Err(Excess::ParameterDegree), span);
        }
        self.parameters.signs.degree = self.parameters.signs.degree.max(degree);
        Some(degree)
    }
}

/// Whether a power in a program is expanded as a polynomial, or else refused.
///
/// An exponent that is `written` with a name has got its value from a parameter or a length. The
/// limits on polynomials then only decide how the power is computed, and do not concern a number.
fn is_polynomial_power(
    base: Option<&ExpandedValue>,
    exponent: &Polynomial,
    written: &Expr,
) -> bool {
    let Some(exponent) = number(exponent) else { return false };
    let Some(base) = base.filter(|_| exponent.is_integer() && written.reads().next().is_some())
    else {
        return true;
    };
    let fits = |size: u64, limit: u64| exponent.abs() * Rational::from(size) <= limit.into();
    number(&base.polynomial).is_none()
        && fits(base.polynomial.degree().max(1), MAX_EXPONENT.into())
        && fits(base.parameter_degree.into(), MAX_PARAMETER_DEGREE.into())
}

/// The mistake of writing an array, or its name, where a number belongs.
fn array_as_number(expr: &Expr) -> Diagnostic {
    match &expr.kind {
        ExprKind::Name(name) => {
            Diagnostic::new(expr.span, format!("`{name}` is an array, but a number belongs here")).help(format!(
                "write `{name}[i]` for one entry, or `sum({name})`, `min({name})`, `max({name})` or `len({name})`"
            ))
        }
        _ => Diagnostic::new(expr.span, "this is an array, but a number belongs here")
            .help("an array such as `[0, 1, 2]` or `[0; 4]` must be the whole value that a name is given"),
    }
}

/// The mistake of writing in a Prob-solvable loop what only a program can have.
fn no_polynomial(expr: &Expr) -> Diagnostic {
    match expr.kind {
        ExprKind::Apply(Operation::Remainder, sign, _) => Mistake::Remainder.at(sign),
        ExprKind::Apply(Operation::If, sign, _) => Mistake::Conditional.at(sign),
        ExprKind::Apply(Operation::Index, ..) => {
            Diagnostic::new(expr.span, "an entry of an array is not a polynomial")
                .help("copy it to a variable, or ask about it with `mean(..)`")
        }
        _ => Diagnostic::new(expr.span, "a condition is not a polynomial")
            .help("only the guard compares: write a number, such as 1 or 0"),
    }
}
