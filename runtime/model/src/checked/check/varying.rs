//! Checks draws whose counts or probabilities read the state. Nodes before the draw make the run
//! fail if an argument is not valid.

use super::checker::Checker;
use super::signature::Family;
use crate::algebra::Polynomial;
use crate::checked::{Law, Ratio, Relation, Value};
use crate::syntax::{Argument, Expr};

impl Checker<'_> {
    /// Whether this draw in a program has a law that depends on the state.
    pub(super) fn is_varying(&self, family: Family, values: &[Polynomial]) -> bool {
        use Family::{Bernoulli, Binomial, DiscreteUniform, Geometric};
        self.has_graph()
            && matches!(family, Bernoulli | Binomial | DiscreteUniform | Geometric)
            && values.iter().any(|value| value.as_constant().is_none())
    }

    /// The value of `call`, a draw that [varies](Self::is_varying), whose arguments expand to `values`.
    pub(super) fn varying_draw(
        &mut self,
        family: Family,
        arguments: &[Argument],
        values: &[Polynomial],
        call: &Expr,
    ) -> Option<Polynomial> {
        let (first, last) = (&values[0], &values[values.len() - 1]);
        let (first_expr, last_expr) = (&arguments[0].value, &arguments[values.len() - 1].value);
        let law = match family {
            Family::DiscreteUniform => {
                for (end, expr) in [(first, first_expr), (last, last_expr)] {
                    self.require_whole(
                        end,
                        expr,
                        "an end of `discrete_uniform`",
                        "an end of `discrete_uniform` is not a whole number",
                    )?;
                }
                let width = self.difference(last, first, call.span)?;
                self.graph.require(
                    width,
                    Relation::NonNegative,
                    "the range of `discrete_uniform` is empty",
                );
                Law::Between { low: first.clone(), high: last.clone() }
            }
            Family::Geometric => {
                let p = self.success_ratio(last, last_expr)?;
                self.graph.require(
                    p.above.clone(),
                    Relation::Positive,
                    "the probability of `geometric` is 0",
                );
                Law::Geometric { p }
            }
            Family::Binomial => {
                if first.as_constant().is_some() {
                    self.count(first, first_expr, "the number of trials")?;
                } else {
                    self.require_whole(
                        first,
                        first_expr,
                        "the number of trials",
                        "the number of trials is not a whole number",
                    )?;
                    self.graph.require(
                        first.clone(),
                        Relation::NonNegative,
                        "the number of trials is negative",
                    );
                }
                Law::Binomial { trials: first.clone(), p: self.success_ratio(last, last_expr)? }
            }
            _ => {
                Law::Binomial { trials: Polynomial::one(), p: self.success_ratio(last, last_expr)? }
            }
        };
        Some(self.computed(&call.to_string(), Value::Draw(law)))
    }

    fn success_ratio(&mut self, p: &Polynomial, expr: &Expr) -> Option<Ratio> {
        let (mut weights, below) = self.weights(vec![Some(p.clone())], &[expr], false)?;
        Some(Ratio { above: weights.swap_remove(0), below })
    }

    /// Makes sure that `value` is whole: by a requirement on `what` it is, or else by a test.
    pub(super) fn require_whole(
        &mut self,
        value: &Polynomial,
        expr: &Expr,
        what: &str,
        reason: &'static str,
    ) -> Option<()> {
        if value.as_constant().is_some() {
            return self.whole(value, expr, what).map(drop);
        }
        let scratch = self.temporary(&format!("floor({expr})"));
        self.graph.require_whole(value, scratch, reason);
        Some(())
    }
}
