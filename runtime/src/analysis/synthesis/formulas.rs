//! Confirmed bounds as answers: formulas that read well, their ranges, and claims about them.

use super::solving::prover;
use crate::algebra::{Meter, Metered, Monomial, Names, Polynomial, Rational, Scalar};
use crate::analysis::answers::{Answer, End, Quantity};
use crate::certificate::{
    Atom, Cell, Checked, Confirmed, Findings, Frame, Inequality, Judge, Poly, Symbols, argument,
};
use crate::model::{Piece, Program, Relation};
use crate::syntax::Operator;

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
            let inner = printer.expanded(argument(atom));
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

    pub fn formula(&self, pieces: &[Poly]) -> String {
        let mut texts: Vec<String> = pieces.iter().map(|piece| self.text(piece)).collect();
        texts.dedup();
        if let [only] = &*texts { only.clone() } else { format!("max({})", texts.join(", ")) }
    }

    fn scalar(&self, value: &Poly) -> Scalar {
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
        let mut all = bound.atoms.iter().map(argument).chain(&bound.formula);
        all.try_for_each(|own| divided(own, &bound.atoms, bound.first_atom, meter).map(drop))
    })
}

/// What the bounds on the steps, or those on the observed value, say together.
pub fn quantity(program: &Program, findings: &Findings, is_of_steps: bool) -> Quantity {
    let mut known = Quantity::new(End::NegativeInfinity, End::Infinity);
    for bound in findings.bounds().filter(|bound| bound.is_of_steps == is_of_steps) {
        let printer = Printer::new(program, &bound.atoms, bound.first_atom);
        let ends = bound.formula.iter().map(|piece| {
            let scalar = printer.scalar(piece);
            let is_plain = scalar
                .parameters()
                .range(program.parameters().len()..)
                .all(|&own| own >= bound.first_atom + bound.atoms.len());
            let range = is_plain.then(|| program.domain().range(&scalar));
            match bound.is_upper {
                true => range.and_then(|own| own.high()).map_or(End::Infinity, End::Finite),
                false => range.and_then(|own| own.low()).map_or(End::NegativeInfinity, End::Finite),
            }
        });
        let end = ends.max().expect("a formula has a piece");
        let text = bound
            .formula
            .iter()
            .any(|own| own.as_constant().is_none())
            .then(|| printer.formula(&bound.formula));
        known = known.meet(match bound.is_upper {
            true => Quantity { upper_formula: text, ..Quantity::new(End::NegativeInfinity, end) },
            false => Quantity { lower_formula: text, ..Quantity::new(end, End::Infinity) },
        });
    }
    known
}

/// Whether the bounds show that the mean compares so with `claimed` for all parameters, or for none.
pub fn decide(
    program: &Program,
    findings: &Findings,
    is_of_steps: bool,
    operator: Operator,
    claimed: &[Piece],
    budget: u64,
) -> Answer {
    let shows = |is_upper: bool, strict: bool| {
        let mut bounds = findings
            .bounds()
            .filter(|own| own.is_of_steps == is_of_steps && own.is_upper == is_upper);
        bounds.any(|bound| {
            claimed.iter().all(|piece| is_beyond(program, bound, piece, strict, budget) == Ok(true))
        })
    };
    let (holds, fails) = match operator {
        Operator::Less => (shows(true, true), shows(false, false)),
        Operator::LessOrEqual => (shows(true, false), shows(false, true)),
        Operator::Greater => (shows(false, true), shows(true, false)),
        Operator::GreaterOrEqual => (shows(false, false), shows(true, true)),
        Operator::Equal => {
            (shows(true, false) && shows(false, false), shows(true, true) || shows(false, true))
        }
        Operator::NotEqual => (false, false),
    };
    match (holds, fails) {
        (true, _) => Answer::Yes,
        (_, true) => Answer::No,
        _ => Answer::Unknown,
    }
}

/// Whether the value of `piece` is beyond `bound`, wherever its conditions hold.
fn is_beyond(
    program: &Program,
    bound: &Confirmed,
    piece: &Piece,
    strict: bool,
    budget: u64,
) -> Checked<bool> {
    let (meter, mut record) = (Meter::new(budget), Vec::new());
    let symbols = Symbols::new(program, &meter);
    let (frame, first) = (Frame::enter(&Cell::default(), &symbols)?, symbols.first_atom());
    let mut evidence = prover(&meter, &mut record);
    let judge = Judge::new(symbols.declaring(&bound.atoms)?, &mut evidence);
    let (symbols, mut facts) = (&judge.symbols, Vec::new());
    for (condition, holds) in &piece.conditions {
        let value = symbols.renamed(&condition.polynomial)?;
        match (condition.relation, holds) {
            (Relation::NonZero, true) => {}
            (Relation::NonZero, false) => facts.extend(Inequality::zero(value)),
            (relation, _) => {
                let fact = Inequality { value, strict: relation == Relation::Positive };
                facts.push(if *holds { fact } else { fact.negated() });
            }
        }
    }
    // The observed program has more variables, so its atoms have other symbols.
    let atoms: Vec<Poly> = (0..bound.atoms.len()).map(|own| Poly::symbol(first + own)).collect();
    let claimed = symbols.renamed(&Polynomial::constant(piece.value.clone()))?;
    let mut doubts = Vec::new();
    for own in &bound.formula {
        let own =
            own.substitute(|symbol| atoms.get(symbol.checked_sub(bound.first_atom)?), &meter)?;
        let excess = &claimed - frame.value(&own, symbols)?;
        doubts.push(
            Inequality { value: if bound.is_upper { excess } else { -&excess }, strict }.negated(),
        );
    }
    if !bound.is_upper {
        return judge.refutes(&facts, &doubts);
    }
    doubts.into_iter().try_fold(true, |all, doubt| Ok(all && judge.refutes(&facts, &[doubt])?))
}
