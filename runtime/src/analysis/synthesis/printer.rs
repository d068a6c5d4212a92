//! The polynomials of a certificate, as formulas that read well.

use crate::algebra::{Meter, Metered, Monomial, Names, Rational, Scalar};
use crate::certificate::{Atom, Findings, Inequality, Poly};
use crate::model::Program;

/// Prints polynomials in the symbols of a certificate.
pub struct Printer<'p> {
    names: Names,
    atoms: &'p [Atom],
    first_atom: usize,
}

impl<'p> Printer<'p> {
    pub fn new(program: &Program, atoms: &'p [Atom], first_atom: usize) -> Self {
        let mut all = [&program.names().parameters[..], &program.names().symbols].concat();
        all.resize(first_atom, String::new());
        let mut printer =
            Self { names: Names { symbols: Vec::new(), parameters: all }, atoms, first_atom };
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

    pub fn expanded(&self, value: &Poly) -> String {
        self.written(&self.scalar(value))
    }

    /// With parentheses around each power that is raised to another.
    fn written(&self, value: &Scalar) -> String {
        let (mut names, numerator) = (self.names.clone(), value.quotient().0);
        for (symbol, atom) in (self.first_atom..).zip(self.atoms) {
            if matches!(atom, Atom::Power(..)) && numerator.degree_in(symbol) > 1 {
                names.parameters[symbol] = format!("({})", names.parameters[symbol]);
            }
        }
        names.scalar(value)
    }

    /// With a common factor taken out, if that leaves less to read.
    pub fn text(&self, value: &Poly) -> String {
        let (scalar, plain) = (self.scalar(value), self.expanded(value));
        let Some(whole) = scalar.as_polynomial().filter(|own| own.terms().len() > 1) else {
            return plain;
        };
        let content = whole.content();
        let inner =
            self.written(&Scalar::from_polynomial(whole.scaled(&(Rational::ONE / &content))));
        let mut names = Names::default();
        names.parameters.push(format!("({inner})"));
        let factored =
            names.scalar(&Scalar::from_polynomial(Poly::term(Monomial::power(0, 1), content)));
        if factored.len() <= plain.len() { factored } else { plain }
    }

    /// As `a >= b`, with no minus sign.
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

    /// The greatest of `pieces`.
    pub fn formula(&self, pieces: &[Poly]) -> String {
        let mut texts: Vec<String> = pieces.iter().map(|piece| self.text(piece)).collect();
        texts.dedup();
        if let [only] = &*texts { only.clone() } else { format!("max({})", texts.join(", ")) }
    }

    pub fn scalar(&self, value: &Poly) -> Scalar {
        divided(value, self.atoms, self.first_atom, &Meter::new(u64::MAX))
            .expect("the search and `pay_for_printing` keep formulas small")
    }
}

/// With each reciprocal as a division.
fn divided(value: &Poly, atoms: &[Atom], first_atom: usize, meter: &Meter) -> Metered<Scalar> {
    let mut sum = Scalar::ZERO;
    for (monomial, number) in value.terms() {
        let mut term = Scalar::from(number.clone());
        for (symbol, power) in monomial.powers() {
            let factor = match symbol.checked_sub(first_atom).and_then(|own| atoms.get(own)) {
                Some(Atom::Reciprocal(divisor)) => {
                    Scalar::from_polynomial(divisor.clone()).reciprocal().unwrap_or(Scalar::ZERO)
                }
                _ => Scalar::parameter(symbol),
            };
            term = (0..power).try_fold(term, |term, _| term.times(&factor, meter))?;
        }
        sum = sum.plus(&term, meter)?;
    }
    meter.charge(sum.weight())?;
    Ok(sum)
}

/// A short formula can be huge over a common divisor, which the checker need not have formed.
pub fn pay_for_printing(findings: &Findings, meter: &Meter) -> Metered<()> {
    findings.bounds().try_for_each(|bound| {
        let mut all = bound.atoms.iter().map(Atom::operand).chain(&bound.formula);
        all.try_for_each(|own| divided(own, &bound.atoms, bound.first_atom, meter).map(drop))
    })
}
