//! Prints the polynomials of a certificate as formulas that read well. A certificate has a symbol
//! in place of each reciprocal, so this file restores the divisions, and takes out common factors.
//! It is trusted, since nothing checks the formulas that it gives to the user.

use prob_loop_certificate::{Atom, Findings, Inequality, Poly};
use prob_loop_model::algebra::{
    Meter, Metered, Monomial, Names, Polynomial, Rational, Scalar, Symbol,
};
use prob_loop_model::checked::Program;
use prob_loop_model::collections::Consume;

/// Prints polynomials in the symbols of a certificate.
#[derive(Clone)]
pub struct FormulaPrinter<'p> {
    program: &'p Program,
    /// A reciprocal has a name only if its divisor is printed as it is named, and not simplified.
    names: Names,
    atoms: &'p [Atom],
    first_atom: usize,
}

impl<'p> FormulaPrinter<'p> {
    pub fn new(program: &'p Program, atoms: &'p [Atom], first_atom: usize) -> Self {
        let mut names_of_symbols =
            [&program.names().parameters[..], &program.names().symbols].concat();
        names_of_symbols.resize(first_atom, String::new());
        let mut printer = Self {
            program,
            names: Names { symbols: Vec::new(), parameters: names_of_symbols },
            atoms,
            first_atom,
        };
        for atom in atoms {
            let inner = printer.expanded(atom.operand());
            let grouped = |text: String| {
                if text.contains([' ', '/', '*', '-', '^']) { format!("({text})") } else { text }
            };
            printer.names.parameters.push(match atom {
                Atom::Power(base, _) => {
                    format!("{}^{}", grouped(base.0.to_string()), grouped(inner))
                }
                Atom::Floor(_) => format!("floor({inner})"),
                Atom::Reciprocal(_) => String::new(),
            });
        }
        printer
    }

    /// `value` as a sum of terms, with each reciprocal as a division.
    pub fn expanded(&self, value: &Poly) -> String {
        self.written(&self.scalar(value))
    }

    /// `value` as text, with parentheses around each power that is raised to another.
    fn written(&self, value: &Scalar) -> String {
        let (mut names, numerator) = (self.names.clone(), value.quotient().0);
        for (symbol, atom) in (self.first_atom..).zip(self.atoms) {
            if matches!(atom, Atom::Power(..)) && numerator.degree_in(symbol) > 1 {
                names.parameters[symbol] = format!("({})", names.parameters[symbol]);
            }
        }
        names.scalar(value)
    }

    /// `value` with a common factor taken out, if that leaves less to read.
    pub fn text(&self, value: &Poly) -> String {
        let (scalar, expanded) = (self.scalar(value), self.expanded(value));
        let Some(whole) = scalar.as_polynomial().filter(|polynomial| polynomial.terms().len() > 1)
        else {
            return expanded;
        };
        let content = whole.content();
        let inner =
            self.written(&Scalar::from_polynomial(whole.scaled(&(Rational::ONE / &content))));
        let mut names = Names::default();
        names.parameters.push(format!("({inner})"));
        let factored =
            names.scalar(&Scalar::from_polynomial(Poly::term(Monomial::power(0, 1), content)));
        if factored.len() <= expanded.len() { factored } else { expanded }
    }

    /// `fact` in the form `a >= b`, with no minus sign.
    pub fn fact(&self, fact: &Inequality) -> String {
        let side = |sign: bool| -> Poly {
            let terms = fact.value.terms().iter().filter(|term| term.1.is_positive() == sign);
            terms.map(|term| (term.0.clone(), term.1.abs())).collect()
        };
        let (greater, less, equals) = (side(true), side(false), if fact.strict { "" } else { "=" });
        match greater.as_constant() {
            Some(_) => format!("{} <{equals} {}", self.expanded(&less), self.expanded(&greater)),
            None => format!("{} >{equals} {}", self.expanded(&greater), self.expanded(&less)),
        }
    }

    /// The greatest of `pieces`, as a formula that is defined for all admissible parameters.
    pub fn formula(&self, pieces: &[Poly]) -> String {
        if let [only] = pieces {
            return self.text(only);
        }
        let printer = self.with_safe_divisors();
        let mut texts: Vec<String> = pieces.iter().map(|piece| printer.text(piece)).collect_vec();
        texts.dedup();
        if let [only] = &*texts { only.clone() } else { format!("max({})", texts.join(", ")) }
    }

    /// A printer that keeps each divisor as it is where it is above 0, and puts 1 for it elsewhere.
    ///
    /// The checker shows that the divisors of a piece are above 0 only for the parameters for which
    /// that piece is the bound. For the others any value will do, since another piece is the bound.
    fn with_safe_divisors(&self) -> Self {
        let mut printer = self.clone();
        let parameters = self.program.parameters().len();
        for (symbol, atom) in (self.first_atom..).zip(self.atoms) {
            let Atom::Reciprocal(divisor) = atom else { continue };
            let is_of_state = divisor.symbols().range(parameters..self.first_atom).next().is_some();
            let value = Scalar::from_polynomial(divisor.clone());
            if is_of_state || self.program.domain().range(&value).excludes_zero() {
                continue;
            }
            let text = self.expanded(divisor);
            printer.names.parameters[symbol] =
                match self.program.is_whole(&Polynomial::constant(value)) {
                    true => format!("max(1, {text})"),
                    false => format!("({text} if {text} > 0 else 1)"),
                };
        }
        printer
    }

    /// `value` as a quotient of polynomials.
    pub fn scalar(&self, value: &Poly) -> Scalar {
        let is_named = |symbol: Symbol| !self.names.parameters[symbol].is_empty();
        divided(value, self.atoms, self.first_atom, &is_named, &Meter::new(u64::MAX))
            .expect("the search and `pay_for_printing` keep formulas small")
    }
}

/// `value` with each reciprocal as a division. The symbol of a reciprocal that `is_named` stands
/// for its divisor.
fn divided(
    value: &Poly,
    atoms: &[Atom],
    first_atom: usize,
    is_named: &dyn Fn(Symbol) -> bool,
    meter: &Meter,
) -> Metered<Scalar> {
    let mut sum = Scalar::ZERO;
    for (monomial, number) in value.terms() {
        let mut term = Scalar::from(number.clone());
        for (symbol, power) in monomial.powers() {
            let factor = match symbol.checked_sub(first_atom).and_then(|index| atoms.get(index)) {
                Some(Atom::Reciprocal(_)) if is_named(symbol) => {
                    Scalar::parameter(symbol).reciprocal().unwrap_or(Scalar::ZERO)
                }
                Some(Atom::Reciprocal(divisor)) => {
                    Scalar::from_polynomial(divisor.clone()).reciprocal().unwrap_or(Scalar::ZERO)
                }
                _ => Scalar::parameter(symbol),
            };
            for _ in 0..power {
                term = term.times(&factor, meter)?;
            }
        }
        sum = sum.plus(&term, meter)?;
    }
    meter.charge(sum.weight())?;
    Ok(sum)
}

/// Charges `meter` for printing the bounds. A short formula can be huge over a common divisor,
/// which the checker need not have formed.
pub fn pay_for_printing(findings: &Findings, meter: &Meter) -> Metered<()> {
    for bound in findings.bounds() {
        for value in bound.atoms.iter().map(Atom::operand).chain(&bound.formula) {
            divided(value, &bound.atoms, bound.first_atom, &|_| false, meter)?;
        }
    }
    Ok(())
}
