//! Checks the arguments of a draw, and rewrites it as a location plus a scale times a standard
//! draw. The engines then need to know only the standard laws.

use super::checker::Checker;
use super::signature::Family;
use crate::algebra::{Polynomial, Rational, Scalar};
use crate::checked::{Assumption, Distribution, Law, Relation, Value};
use crate::collections::MapEach;
use crate::syntax::limits::{MAX_COUNT, MAX_UNIFORM_VALUES};
use crate::syntax::{Argument, Diagnostic, Expr, Language, Span};

/// An expanded argument, and how it was written.
#[derive(Clone, Copy)]
struct Given<'a> {
    value: &'a Polynomial,
    expr: &'a Expr,
}

impl Checker<'_> {
    /// The value of a draw whose arguments match its signature and expand to `values`.
    pub(super) fn draw(
        &mut self,
        family: Family,
        arguments: &[Argument],
        values: &[Polynomial],
        span: Span,
    ) -> Option<Polynomial> {
        let given = |index: usize| Given { value: &values[index], expr: &arguments[index].value };
        let first = given(0);
        let (zero, unit_scale) = (Polynomial::zero(), Polynomial::one());
        // Pairs of checks are both made before either is used, so that both are reported.
        let (location, scale, standard) = match family {
            Family::Bernoulli => (&zero, unit_scale, self.binomial(Some(Scalar::ONE), first)?),
            Family::Binomial => {
                let trials = self.count(first.value, first.expr, "the number of trials");
                (&zero, unit_scale, self.binomial(trials, given(1))?)
            }
            Family::Geometric => (&zero, unit_scale, self.geometric(first)?),
            Family::DiscreteUniform => {
                (first.value, unit_scale, self.discrete_uniform(first, given(1), span)?)
            }
            Family::Hypergeometric => {
                (&zero, unit_scale, self.hypergeometric([first, given(1), given(2)])?)
            }
            Family::Uniform => {
                let width =
                    self.limited(self.arithmetic.difference(given(1).value, first.value), span)?;
                let width = self.scale(&width, span, "the width `b - a` of `uniform(a, b)`")?;
                (first.value, width, self.fresh(Distribution::Uniform))
            }
            Family::NormalByVariance => {
                let (scale, standard) = self.normal(given(1))?;
                (first.value, scale, standard)
            }
            Family::NormalByStdDev => {
                let scale =
                    self.scale(given(1).value, given(1).expr.span, "a standard deviation")?;
                (first.value, scale, self.fresh(Distribution::Normal { variance: Scalar::ONE }))
            }
            Family::Laplace => {
                let scale = self.scale(given(1).value, given(1).expr.span, "a scale")?;
                (first.value, scale, self.fresh(Distribution::Laplace))
            }
            Family::Rayleigh => {
                let scale = self.scale(first.value, first.expr.span, "a scale")?;
                (&zero, scale, self.fresh(Distribution::Rayleigh))
            }
            Family::Exponential => {
                self.shape(first, "a rate")?;
                let scale = self.inverse(first.value, first.expr)?;
                (&zero, scale, self.fresh(Distribution::Gamma { shape: Scalar::ONE }))
            }
            Family::Gamma => {
                let shape = self.shape(first, "a shape");
                let scale = self.scale(given(1).value, given(1).expr.span, "a scale")?;
                (&zero, scale, self.fresh(Distribution::Gamma { shape: shape? }))
            }
            Family::ChiSquared => {
                let freedom = self.shape(first, "the number of degrees of freedom")?;
                let shape = freedom * Scalar::from(Rational::new(1, 2));
                (&zero, Polynomial::constant(2), self.fresh(Distribution::Gamma { shape }))
            }
            Family::Poisson => (&zero, unit_scale, self.poisson(first)?),
            Family::Beta => {
                let (a, b) = (self.shape(first, "a shape"), self.shape(given(1), "a shape"));
                (&zero, unit_scale, self.fresh(Distribution::Beta { a: a?, b: b? }))
            }
        };
        let scaled = self.arithmetic.product(&scale, &standard);
        let value = scaled.and_then(|scaled| self.arithmetic.sum([location, &scaled]));
        let value = self.limited(value, span)?;
        let symbols = standard.symbols();
        if let Some(&symbol) = symbols.last().filter(|_| value.symbols() == symbols) {
            self.graph.written_draws.push((symbol, value.clone()));
        }
        if value != standard {
            self.graph.auxiliary.extend(symbols);
        }
        Some(value)
    }

    /// A symbol for a new, independent draw.
    fn fresh(&mut self, distribution: Distribution) -> Polynomial {
        let symbol = self.temporary(&distribution.describe(&self.names));
        if self.has_graph() {
            self.graph.set(symbol, Value::Draw(Law::Fixed(distribution)));
        } else {
            self.draws.push(distribution);
        }
        Polynomial::symbol(symbol)
    }

    fn binomial(&mut self, trials: Option<Scalar>, p: Given<'_>) -> Option<Polynomial> {
        let (p, trials) = (self.success(p)?, trials?);
        Some(if p.is_zero() || p.is_one() || trials.is_zero() {
            Polynomial::constant(trials * p)
        } else {
            self.fresh(Distribution::Binomial { trials, p })
        })
    }

    fn geometric(&mut self, given: Given<'_>) -> Option<Polynomial> {
        let p = self.success(given)?;
        let rule = "the probability of `geometric` must be above 0";
        self.require(Assumption::Positive(p.clone()), given.expr.span, rule)?;
        Some(if p.is_one() {
            Polynomial::zero()
        } else {
            self.fresh(Distribution::Geometric { p })
        })
    }

    /// Only a program has this law, whose mean may read the state.
    fn poisson(&mut self, Given { value, expr }: Given<'_>) -> Option<Polynomial> {
        let what = "the mean of `poisson`";
        let rule = format!("{what} cannot be negative");
        self.require_sign(
            value,
            Relation::NonNegative,
            expr.span,
            &rule,
            "the mean of `poisson` is negative",
        )?;
        if let Some(mean) = value.as_constant() {
            self.within_count_limit(&mean, expr.span, what)?;
        }
        if value.is_zero() {
            return Some(Polynomial::zero());
        }
        let law = Law::Poisson { mean: value.clone() };
        Some(self.computed(&format!("poisson({expr})"), Value::Draw(law)))
    }

    fn discrete_uniform(
        &mut self,
        low: Given<'_>,
        high: Given<'_>,
        span: Span,
    ) -> Option<Polynomial> {
        let [low, high] = [low, high]
            .map_each(|end| self.whole(end.value, end.expr, "an end of `discrete_uniform`"));
        let count = self.arithmetic.add(&high?, &-&low?);
        let count =
            self.limited(count.and_then(|width| self.arithmetic.add(&width, &Scalar::ONE)), span)?;
        let what = "the number of values `b - a + 1` of `discrete_uniform(a, b)`";
        self.require(
            Assumption::Positive(count.clone()),
            span,
            &format!("{what} must be above 0"),
        )?;
        if self.scope.language == Language::Loop {
            self.within_count_limit(&count, span, what)?;
        } else if count.as_rational().is_some_and(|number| *number > MAX_UNIFORM_VALUES.into()) {
            let mistake = Diagnostic::new(span, format!("{what} is above the limit of 2^64"));
            return self.report.refuse(mistake.help("build a wider number from several draws"));
        }
        Some(if count.is_one() {
            Polynomial::zero()
        } else {
            self.fresh(Distribution::DiscreteUniform { count })
        })
    }

    fn hypergeometric(&mut self, given: [Given<'_>; 3]) -> Option<Polynomial> {
        let [population, successes, draws] = given.map_each(|given| {
            let count = self.count(given.value, given.expr, "an argument of `hypergeometric`")?;
            count.as_rational().and_then(Rational::to_i64).map(i64::unsigned_abs).or_else(|| {
                let message = "the arguments of `hypergeometric` cannot contain parameters";
                let help = "write a number, or use `binomial` to draw with replacement";
                self.report.refuse(Diagnostic::new(given.expr.span, message).help(help))
            })
        });
        let (population, successes, draws) = (population?, successes?, draws?);
        for (count, what, given) in [(successes, "successes", given[1]), (draws, "draws", given[2])]
        {
            if count > population {
                let message = format!("a population of {population} cannot have {count} {what}");
                let help = "the arguments are `population`, `successes`, `draws`";
                return self.report.refuse(Diagnostic::new(given.expr.span, message).help(help));
            }
        }
        let least = (successes + draws).saturating_sub(population);
        Some(if least == successes.min(draws) {
            Polynomial::constant(least)
        } else {
            self.fresh(Distribution::Hypergeometric { population, successes, draws })
        })
    }

    /// The scale and the centred draw of a normal with this variance.
    fn normal(&mut self, given: Given<'_>) -> Option<(Polynomial, Polynomial)> {
        if given.value.is_zero() {
            return Some((Polynomial::zero(), Polynomial::zero()));
        }
        let span = given.expr.span;
        let square = match given.value.as_constant() {
            Some(variance) => Ok(Some((variance, Polynomial::one()))),
            None => self.arithmetic.as_square(given.value),
        };
        let Some((variance, scale)) = self.limited(square, span)? else {
            let message = "a variance must be a constant, or a square such as `y^2`";
            let help = "give the standard deviation instead: `normal(mean, std_dev = y)`";
            return self.report.refuse(Diagnostic::new(span, message).help(help));
        };
        self.require(
            Assumption::Positive(variance.clone()),
            span,
            "a variance cannot be negative",
        )?;
        Some((scale, self.fresh(Distribution::Normal { variance })))
    }

    /// The probability of a success, whose complement is a probability too.
    fn success(&mut self, given: Given<'_>) -> Option<Scalar> {
        let p = self.probability(given.value, given.expr)?;
        self.complement(&p, given.expr.span)?;
        Some(p)
    }

    /// A scale that depends on the state is taken as it is: the draw is mirrored where it is negative.
    fn scale(&mut self, value: &Polynomial, span: Span, what: &str) -> Option<Polynomial> {
        if let Some(constant) = value.as_constant() {
            self.require(
                Assumption::NonNegative(constant),
                span,
                &format!("{what} cannot be negative"),
            )?;
        }
        Some(value.clone())
    }

    fn fixed(&mut self, given: Given<'_>, what: &str) -> Option<Scalar> {
        self.constant(given.value, given.expr, |name| {
            let help = "use numbers and parameters here, and shift or scale the draw afterwards, as in `y + z*exponential(1)`";
            (format!("{what} must be constant, but this depends on `{name}`"), help.to_owned())
        })
    }

    fn shape(&mut self, given: Given<'_>, what: &str) -> Option<Scalar> {
        let shape = self.fixed(given, what)?;
        self.require(
            Assumption::Positive(shape.clone()),
            given.expr.span,
            &format!("{what} must be above 0"),
        )?;
        Some(shape)
    }

    pub(super) fn whole(&mut self, value: &Polynomial, expr: &Expr, what: &str) -> Option<Scalar> {
        let given = Given { value, expr };
        let value = self.fixed(given, what)?;
        self.require(
            Assumption::Integer(value.clone()),
            given.expr.span,
            &format!("{what} must be a whole number"),
        )?;
        Some(value)
    }

    /// A natural number, which is positive if it has a parameter.
    pub(super) fn count(&mut self, value: &Polynomial, expr: &Expr, what: &str) -> Option<Scalar> {
        let (count, span) = (self.whole(value, expr, what)?, expr.span);
        let requirement = match count.as_rational() {
            Some(_) => Assumption::NonNegative(count.clone()),
            None => Assumption::Positive(count.clone()),
        };
        self.require(requirement, span, &format!("{what} cannot be negative"))?;
        self.within_count_limit(&count, span, what)?;
        Some(count)
    }

    fn within_count_limit(&mut self, count: &Scalar, span: Span, what: &str) -> Option<()> {
        if count.as_rational().is_some_and(|number| *number > MAX_COUNT.into()) {
            let message = format!("{what} is above the limit of 10^{}", MAX_COUNT.ilog10());
            let help = "use a continuous distribution, such as `normal` or `uniform`";
            return self.report.refuse(Diagnostic::new(span, message).help(help));
        }
        Some(())
    }
}
