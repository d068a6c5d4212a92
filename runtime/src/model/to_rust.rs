//! A loop written out again, as a call of the macro.

use std::collections::{HashMap, HashSet};

use super::Model;
use super::scope::{Meaning, Scope};
use crate::algebra::{ParameterKind, Rational};
use crate::syntax::{Choice, Expr, ExprKind, Operator, UpdateKind};

/// The words that are reserved in some edition of Rust, and can be raw identifiers.
const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while yield";
const NEVER_IDENTIFIERS: [&str; 5] = ["_", "Self", "crate", "self", "super"];

impl Model {
    /// The loop as a `prob_loop!` call, whose struct is named after `title`.
    ///
    /// The macro has no unknown starts, so each becomes a difference of two positive parameters.
    pub fn to_rust(&self, title: &str) -> String {
        let (tree, scope) = (&self.source.tree, &self.source.scope);
        let mut writer = Writer::new(scope, &self.values);
        let generics = match &*writer.declared {
            [] => String::new(),
            names => format!("<{}>", names.join(", ")),
        };
        let mut lines = vec![
            "/// A loop that was translated from a loop file.".to_owned(),
            format!("pub struct {}{generics};", type_name(title)),
            String::new(),
        ];
        for entry in scope.variables.iter().filter(|entry| entry.start.is_none()) {
            if let Some(parameter) = entry.unknown_start {
                let (name, value) =
                    (&writer.variables[&*entry.name.text], &writer.parameters[parameter]);
                lines.push(format!("let {name} = {}; // any real number", value.text));
            }
        }
        for start in &tree.starts {
            let value = writer.choice(&start.value);
            lines.push(format!("let {} = {value};", writer.variables[&*start.target.text]));
            writer.starts_written += 1;
        }

        let comparisons = tree.guard.iter().map(|part| {
            let (left, right) = (writer.expr(&part.left).text, writer.expr(&part.right).text);
            format!("{left} {} {right}", comparison_sign(part.operator))
        });
        let guard = comparisons.reduce(|all, next| all + " && " + &next);
        lines.push(format!("while {} {{", guard.as_deref().unwrap_or("true")));
        for update in &tree.updates {
            let is_temporary = scope
                .symbol(&update.target.text)
                .is_some_and(|own| scope.variables[own].is_temporary);
            let keyword = if is_temporary { "let " } else { "" };
            let (name, sign) = (&writer.variables[&*update.target.text], update_sign(update.kind));
            lines.push(format!("    {keyword}{name} {sign} {};", writer.choice(&update.value)));
        }
        lines.push("}".to_owned());
        let indented = lines.iter().map(|line| format!("    {line}").trim_end().to_owned() + "\n");
        format!("prob_loop::prob_loop! {{\n{}}}\n", indented.collect::<String>())
    }
}

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Sum,
    Signed,
    Product,
    Power,
    Atom,
}

#[derive(Clone)]
struct Code {
    text: String,
    binding: Binding,
}

impl Code {
    fn at_least(self, binding: Binding) -> String {
        if self.binding < binding { format!("({})", self.text) } else { self.text }
    }
}

struct Writer<'a> {
    scope: &'a Scope,
    /// The identifier of each variable.
    variables: HashMap<&'a str, String>,
    /// What stands for each parameter.
    parameters: Vec<Code>,
    /// The parameters of the macro call.
    declared: Vec<String>,
    starts_written: usize,
}

impl<'a> Writer<'a> {
    fn new(scope: &'a Scope, values: &[Rational]) -> Self {
        let mut made = HashSet::new();
        let mut fresh = |mut name: String| {
            while scope.meaning(&name).is_some() || !made.insert(name.clone()) {
                name.push('_');
            }
            name
        };
        let names = scope.variables.iter().map(|entry| &*entry.name.text);
        let variables = names.map(|name| (name, identifier(name, &mut fresh))).collect();
        let mut declared = Vec::new();
        let parameters = scope.parameters.iter().enumerate().map(|(index, parameter)| {
            if let Some(value) = values.get(index) {
                let is_natural = value.is_integer() && !value.is_negative();
                return Code {
                    text: value.to_string(),
                    binding: if is_natural { Binding::Atom } else { Binding::Sum },
                };
            }
            let (parts, binding) = match parameter.kind {
                ParameterKind::Positive => {
                    (vec![identifier(&parameter.name, &mut fresh)], Binding::Atom)
                }
                ParameterKind::Real => (
                    ["plus", "minus"]
                        .map(|side| fresh(format!("{}_{side}", parameter.name)))
                        .into(),
                    Binding::Sum,
                ),
            };
            declared.extend(parts.iter().cloned());
            Code { text: parts.join(" - "), binding }
        });
        Self { scope, variables, parameters: parameters.collect(), declared, starts_written: 0 }
    }

    fn choice(&self, choice: &Choice) -> String {
        let written = choice.alternatives.iter().flat_map(|branch| {
            [self.expr(&branch.value).text, format!("[{}]", self.expr(&branch.probability).text)]
        });
        let mut parts: Vec<String> = written.collect();
        if choice.is_exhaustive() {
            parts.pop();
        } else {
            parts.push(self.expr(&choice.last).text);
        }
        parts.join(" ")
    }

    fn expr(&self, expr: &Expr) -> Code {
        let operand = |inner: &Expr, binding| self.expr(inner).at_least(binding);
        let (text, binding) = match &expr.kind {
            ExprKind::Name(name) => return self.name(name),
            ExprKind::Number(text) => (literal(text), Binding::Atom),
            ExprKind::Negate(inner) => {
                (format!("-{}", operand(inner, Binding::Product)), Binding::Signed)
            }
            ExprKind::Reciprocal(inner) => {
                (format!("1/{}", operand(inner, Binding::Power)), Binding::Product)
            }
            ExprKind::Sum(terms) => {
                let parts = terms.iter().enumerate().map(|(index, term)| match &term.kind {
                    _ if index == 0 => operand(term, Binding::Signed),
                    ExprKind::Negate(inner) => format!(" - {}", operand(inner, Binding::Product)),
                    _ => format!(" + {}", operand(term, Binding::Product)),
                });
                (parts.collect(), Binding::Sum)
            }
            ExprKind::Product(factors) => {
                let parts = factors.iter().enumerate().map(|(index, factor)| match &factor.kind {
                    _ if index == 0 => operand(factor, Binding::Signed),
                    ExprKind::Reciprocal(inner) => format!("/{}", operand(inner, Binding::Power)),
                    _ => format!("*{}", operand(factor, Binding::Power)),
                });
                (parts.collect(), Binding::Product)
            }
            ExprKind::Power(base, exponent) => (
                format!("{}^{}", operand(base, Binding::Atom), operand(exponent, Binding::Power)),
                Binding::Power,
            ),
            ExprKind::Call(name, arguments) => {
                let parts = arguments.iter().map(|argument| match &argument.label {
                    Some(label) => format!("{} = {}", label.text, self.expr(&argument.value).text),
                    None => self.expr(&argument.value).text,
                });
                (format!("{}({})", name.text, parts.collect::<Vec<_>>().join(", ")), Binding::Atom)
            }
            ExprKind::Error => unreachable!("the checker makes no model of a tree with a mistake"),
        };
        Code { text, binding }
    }

    fn name(&self, name: &str) -> Code {
        let parameter = match self.scope.meaning(name) {
            Some(Meaning::Parameter(index)) => Some(index),
            Some(Meaning::Variable(symbol)) => {
                let entry = &self.scope.variables[symbol];
                entry
                    .unknown_start
                    .filter(|_| entry.start.is_some_and(|own| own >= self.starts_written))
            }
            None => None,
        };
        match parameter {
            Some(index) => self.parameters[index].clone(),
            None => Code { text: self.variables[name].clone(), binding: Binding::Atom },
        }
    }
}

fn identifier(name: &str, fresh: &mut impl FnMut(String) -> String) -> String {
    if NEVER_IDENTIFIERS.contains(&name) {
        fresh(format!("{name}_"))
    } else if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        format!("r#{name}")
    } else {
        name.to_owned()
    }
}

/// Any text as a type name: `2d-walk` gives `Loop2dWalk`.
fn type_name(title: &str) -> String {
    let words = title.split(|character: char| !character.is_ascii_alphanumeric());
    let name: String = words
        .filter_map(|word| word.split_at_checked(1))
        .map(|(first, rest)| first.to_uppercase() + rest)
        .collect();
    let is_valid = name.starts_with(char::is_alphabetic) && name != "Self";
    if is_valid { name } else { format!("Loop{name}") }
}

/// A number as Rust's lexer reads it, which needs a digit on both sides of a point.
fn literal(text: &str) -> String {
    let Some((whole, rest)) = text.split_once('.') else { return text.to_owned() };
    let rest = rest.trim_start_matches('_');
    let before = if whole.is_empty() { "0" } else { whole };
    let after = if rest.starts_with(|first: char| first.is_ascii_digit()) { "" } else { "0" };
    format!("{before}.{after}{rest}")
}

fn comparison_sign(operator: Operator) -> &'static str {
    match operator {
        Operator::Greater => ">",
        Operator::GreaterOrEqual => ">=",
        Operator::Less => "<",
        Operator::LessOrEqual => "<=",
        Operator::NotEqual => "!=",
    }
}

fn update_sign(kind: UpdateKind) -> &'static str {
    match kind {
        UpdateKind::Let | UpdateKind::Assign => "=",
        UpdateKind::Add => "+=",
        UpdateKind::Subtract => "-=",
        UpdateKind::Multiply => "*=",
        UpdateKind::Divide => "/=",
    }
}
