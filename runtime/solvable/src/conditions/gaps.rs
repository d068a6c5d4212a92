//! Describes the set on which one comparison in the guard fails: points and intervals (*gaps*)
//! among the values of one polynomial, or a Euclidean ball, as for `x^2 + y^2 > 1`. With that
//! description the guard can be rewritten, or treated as a target that a random walk must hit.

use super::context::Context;
use prob_loop_model::algebra::{
    Metered, Monomial, Polynomial, Rational, Root, Scalar, Summand, parts, real_roots, value_at,
};
use prob_loop_model::checked::{Condition, Relation};
use prob_loop_model::collections::Consume;

/// Roots are sought only up to this degree.
const MAX_DEGREE: u64 = 12;

/// The polynomial `Σ scale·form^(even power) − radius`, with independent linear forms and
/// `radius ≥ 0`. It is negative inside the ball.
pub struct ExcludedBall {
    pub forms: Vec<(Scalar, Polynomial)>,
    pub radius: Scalar,
}

impl ExcludedBall {
    /// Reads `polynomial` as a ball, if it has that form.
    pub fn excluded_by(polynomial: &Polynomial, context: &Context) -> Metered<Option<Self>> {
        let domain = context.domain();
        let mut ball = Self { forms: Vec::new(), radius: Scalar::ZERO };
        let read = |part: Summand| {
            let (scale, form) = match part {
                Summand::Square { scale, form } => (scale, form),
                Summand::Univariate { symbol, polynomial } => match polynomial.terms() {
                    [(monomial, scale)] if monomial.degree() % 2 == 0 => {
                        (scale.clone(), Polynomial::symbol(symbol))
                    }
                    _ => return None,
                },
                Summand::Term(term) => {
                    ball.radius = -&term.as_constant()?;
                    return Some(());
                }
            };
            domain.is_positive(&scale).then(|| ball.forms.push((scale, form)))
        };
        let fits =
            parts(polynomial, domain, context.meter)?.into_iter().try_for_each(read).is_some();
        Ok((fits && domain.is_non_negative(&ball.radius) && !ball.forms.is_empty()).then_some(ball))
    }

    /// The ball in which `part` fails, if `part` fails at the centre and holds everywhere outside.
    pub fn where_part_fails(part: &Condition, context: &Context) -> Metered<Option<Self>> {
        let polynomial = &part.polynomial;
        if part.relation == Relation::NonZero && polynomial.degree() == 1 {
            let forms = vec![(Scalar::ONE, polynomial.clone())];
            return Ok(Some(Self { forms, radius: Scalar::ZERO }));
        }
        let mut ball = Self::excluded_by(polynomial, context)?;
        if ball.is_none() && part.relation == Relation::NonZero {
            ball = Self::excluded_by(&-polynomial, context)?;
        }
        Ok(ball.filter(|ball| match part.relation {
            Relation::Positive => true,
            Relation::NonNegative => context.domain().is_positive(&ball.radius),
            Relation::NonZero => ball.radius.is_zero(),
        }))
    }
}

/// An interval of values at which a part of the guard fails. A missing end is infinite.
#[derive(Clone)]
pub struct Gap {
    pub from: Option<Root>,
    pub to: Option<Root>,
}

impl Gap {
    pub fn is_point(&self) -> bool {
        self.from.is_some() && self.from == self.to
    }
}

/// A part of the guard that depends on the value of one polynomial alone.
pub struct GapsOnLine {
    pub form: Polynomial,
    /// Where the part fails, in ascending order. A gap includes its ends unless the relation is
    /// `>=`.
    pub gaps: Vec<Gap>,
}

impl GapsOnLine {
    /// Reads `part` as a condition on a linear form, or `P != 0` as a condition on `P`. A linear
    /// inequality gives `None`.
    pub fn of(part: &Condition, context: &Context) -> Metered<Option<Self>> {
        let Some((form, coefficients)) = in_one_form(&part.polynomial, context)? else {
            let zero = Some(Root::exactly(Rational::ZERO));
            let gaps = vec![Gap { from: zero.clone(), to: zero }];
            let form = part.polynomial.clone();
            return Ok((part.relation == Relation::NonZero).then_some(Self { form, gaps }));
        };
        let roots = real_roots(&coefficients, context.meter)?;
        let mut gaps: Vec<Gap> = Vec::new();
        for index in 0..=roots.len() {
            let (from, to) =
                (index.checked_sub(1).map(|previous| &roots[previous]), roots.get(index));
            let inside = match (from, to) {
                (Some(from), Some(to)) => (&from.high + &to.low) / Rational::from(2),
                (Some(from), None) => &from.high + Rational::ONE,
                (None, to) => to.map_or(Rational::ZERO, |to| &to.low - Rational::ONE),
            };
            let fails = part.relation != Relation::NonZero
                && value_at(&coefficients, &inside, context.meter)?.is_negative();
            let (from, to) = (from.cloned(), to.cloned());
            let roots_fail = part.relation != Relation::NonNegative;
            match gaps.last_mut() {
                Some(last) if fails && roots_fail => last.to = to,
                _ if fails => gaps.push(Gap { from, to }),
                _ if roots_fail && to.is_some() => gaps.push(Gap { from: to.clone(), to }),
                _ => {}
            }
        }
        Ok(Some(Self { form, gaps }))
    }
}

/// Writes `polynomial` as a polynomial of degree 2 or more in one linear form. Returns the form and
/// the rational coefficients.
fn in_one_form(
    polynomial: &Polynomial,
    context: &Context,
) -> Metered<Option<(Polynomial, Vec<Rational>)>> {
    let (degree, meter) = (polynomial.degree(), context.meter);
    let last = polynomial.symbols().pop_last().filter(|_| (2..=MAX_DEGREE).contains(&degree));
    let Some(symbol) = last else { return Ok(None) };
    let leading = polynomial.coefficient(&Monomial::power(symbol, degree as u32));
    let Some(leading) = leading.as_rational().filter(|leading| !leading.is_zero()) else {
        return Ok(None);
    };
    let share = Scalar::from(Rational::ONE / (leading * Rational::from(degree)));
    let mut offset = polynomial.coefficients_in(symbol)[degree as usize - 1].scaled(&share);
    // A numeric offset is left to the roots, so that the form keeps its lattice.
    if let Some(number) = offset.constant_term().as_rational() {
        offset = &offset - Polynomial::constant(number.clone());
    }
    let shifted = polynomial.replace(symbol, &(Polynomial::symbol(symbol) - &offset), meter)?;
    let number = |coefficient: &Polynomial| coefficient.as_constant()?.as_rational().cloned();
    let numbers: Option<Vec<Rational>> =
        shifted.coefficients_in(symbol).iter().map(number).try_collect_vec();
    Ok(numbers.map(|numbers| (Polynomial::symbol(symbol) + offset, numbers)))
}
