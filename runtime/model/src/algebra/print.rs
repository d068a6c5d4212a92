//! Prints polynomials and scalars (numbers or quotients of polynomials in the parameters) in the
//! syntax of the macro. A polynomial knows its unknowns only by index, so their names are supplied
//! here.

use std::cmp::Reverse;

use super::{Monomial, Polynomial, Rational, SQRT_HALF_PI, Scalar, Scientific, Symbol};
use crate::collections::{Consume, StableSort};

/// The names under which symbols are printed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Names {
    /// The names of the symbols of a polynomial.
    pub symbols: Vec<String>,
    /// The names of the parameters in its coefficients.
    pub parameters: Vec<String>,
}

impl Names {
    /// The name of a variable or a draw.
    pub fn symbol(&self, symbol: Symbol) -> &str {
        self.symbols.get(symbol).map_or("?", String::as_str)
    }

    /// A polynomial, greatest term first.
    pub fn polynomial(&self, polynomial: &Polynomial) -> String {
        self.rounding(None).polynomial(polynomial)
    }

    /// A number or an expression in the parameters.
    pub fn scalar(&self, scalar: &Scalar) -> String {
        self.rounding(None).scalar(scalar)
    }

    /// Prints with these names, and fractions as decimals if `places` are given.
    pub(crate) fn rounding(&self, places: Option<usize>) -> Printer<'_> {
        Printer { names: self, places, scientific: None }
    }

    /// Prints with these names, and coefficients with an exponent.
    pub(crate) fn scientific(&self, style: Scientific) -> Printer<'_> {
        Printer { names: self, places: None, scientific: Some(style) }
    }

    /// Whether a symbol or a parameter has this name.
    pub fn contains(&self, name: &str) -> bool {
        self.symbols.iter().chain(&self.parameters).any(|taken| taken == name)
    }

    /// The name of an index in a formula without variables: the first that no parameter has.
    pub(crate) fn index(&self, letters: [&str; 3]) -> String {
        unused_name(letters, &[&self.parameters])
    }

    /// The name of an index in a text that may speak of the variables too.
    pub fn index_among_symbols(&self, letters: [&str; 3]) -> String {
        unused_name(letters, &[&self.parameters, &self.symbols])
    }
}

/// The letters for the iteration in an order of growth, by preference.
pub const ITERATION: [&str; 3] = ["i", "j", "k"];
/// The letters for the sequence in a recurrence.
pub(super) const FUNCTION: [&str; 3] = ["f", "g", "h"];
/// The letters for the number of iterations in a closed form.
pub const COUNT: [&str; 3] = ["n", "k", "t"];

fn unused_name(letters: [&str; 3], taken: &[&[String]]) -> String {
    let numbered = (1_u64..).map(|number| format!("{}{number}", letters[0]));
    let mut names = letters.into_iter().map(str::to_owned).chain(numbered);
    names.find(|name| taken.iter().all(|taken| !taken.contains(name))).unwrap_or_default()
}

/// Names, and the decimal places to which coefficients that are not whole are rounded.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    pub(super) names: &'a Names,
    places: Option<usize>,
    /// If it is given, all coefficients but 1 and -1 are written so.
    scientific: Option<Scientific>,
}

impl Printer<'_> {
    pub fn polynomial(&self, polynomial: &Polynomial) -> String {
        let terms = polynomial.terms().iter().rev();
        sum(terms.map(|(monomial, coefficient)| {
            self.term(coefficient, &product(monomial, |symbol| self.names.symbol(symbol)))
        }))
    }

    pub fn scalar(&self, scalar: &Scalar) -> String {
        let fraction = scalar.fraction();
        let numerator = self.parameter_polynomial(&fraction.numerator);
        let factors: Vec<String> = fraction
            .denominator
            .iter()
            .map(|(factor, exponent)| power(&grouped(self.parameter_polynomial(factor)), *exponent))
            .collect_vec();
        match &*factors {
            [] => numerator,
            [factor] => format!("{}/{factor}", grouped(numerator)),
            _ => format!("{}/({})", grouped(numerator), factors.join("*")),
        }
    }

    /// `coefficient` times a product that is already text, and empty if it is 1.
    pub(super) fn term(&self, coefficient: &Scalar, product: &str) -> String {
        match coefficient.as_rational() {
            Some(number) => self.numeric_term(number, product),
            None if product.is_empty() => self.scalar(coefficient),
            None => format!("{}*{product}", grouped(self.scalar(coefficient))),
        }
    }

    fn parameter_polynomial(&self, polynomial: &Polynomial<Rational>) -> String {
        let name = |symbol| match symbol {
            SQRT_HALF_PI if self.names.contains("pi") => "mean(rayleigh(1))",
            SQRT_HALF_PI => "sqrt(pi/2)",
            _ => self.names.parameters.get(symbol).map_or("?", String::as_str),
        };
        // Positive terms first, so that a difference reads as `1 - p`.
        let mut terms: Vec<&(Monomial, Rational)> = polynomial.terms().iter().collect_vec();
        terms.stable_sort_by_key(|(monomial, coefficient)| {
            (coefficient.is_negative(), Reverse(monomial.degree()))
        });
        sum(terms.into_iter().map(|(monomial, coefficient)| {
            self.numeric_term(coefficient, &product(monomial, name))
        }))
    }

    fn numeric_term(&self, coefficient: &Rational, product: &str) -> String {
        let decimal = match (self.scientific, self.places) {
            (Some(style), _) if !coefficient.abs().is_one() => {
                style.text(coefficient, Rational::nearest)
            }
            (_, Some(places)) if !coefficient.is_integer() => format!("{coefficient:.places$}"),
            _ => return exact_term(coefficient, product),
        };
        if product.is_empty() { decimal } else { format!("{decimal}*{product}") }
    }
}

fn product<'a>(monomial: &Monomial, name: impl Fn(Symbol) -> &'a str) -> String {
    let powers: Vec<String> = monomial
        .powers()
        .rev()
        .map(|(symbol, exponent)| power(name(symbol), exponent))
        .collect_vec();
    powers.join("*")
}

fn exact_term(coefficient: &Rational, product: &str) -> String {
    if product.is_empty() {
        return coefficient.to_string();
    }
    let sign = if coefficient.is_negative() { "-" } else { "" };
    let (above, below) = (coefficient.numerator().abs(), coefficient.denominator());
    let above = if above.is_one() { String::new() } else { format!("{above}*") };
    let below = if below.is_one() { String::new() } else { format!("/{below}") };
    format!("{sign}{above}{product}{below}")
}

/// `base^exponent`, where the empty text stands for 1.
pub(super) fn power(base: &str, exponent: u32) -> String {
    match exponent {
        0 => String::new(),
        1 => base.to_owned(),
        _ => format!("{base}^{exponent}"),
    }
}

/// Joins terms with `+`, or with `-` where a term starts with one.
pub(super) fn sum(mut terms: impl Iterator<Item = String>) -> String {
    let Some(mut sum) = terms.next() else { return "0".to_owned() };
    for term in terms {
        sum = match term.strip_prefix('-') {
            Some(size) => sum + " - " + size,
            None => sum + " + " + &term,
        };
    }
    sum
}

/// Puts parentheses around a sum. Only sums have spaces outside parentheses.
fn grouped(text: String) -> String {
    let mut depth = 0;
    let is_sum = text.chars().any(|character| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        character == ' ' && depth == 0
    });
    if is_sum { format!("({text})") } else { text }
}
