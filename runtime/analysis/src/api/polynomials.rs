//! The methods of [`Analysis`] that ask about a polynomial in a loop's variables, such as its
//! expected change in one iteration, its signs and its asymptotic bounds. They show users the
//! quantities that termination proofs rest on.
//!
//! "The paper" is Moosbrugger, Bartocci, Katoen and Kovács, *Automated Termination Analysis of
//! Polynomial Probabilistic Programs*, ESOP 2021.

use std::cmp::Ordering;
use std::sync::Arc;

use super::expression::Expr;
use super::{Analysis, NOT_SOLVABLE};
use prob_loop_chain::classify_finite;
use prob_loop_model::algebra::{
    Envelope, ExponentialPolynomial, Metered, Names, Polynomial, Scalar, merge,
};
use prob_loop_model::answers::{
    AnalysisError, Bound, Bounds, ClosedForm, Constant, Formula, OneStep, Signs, Terms,
};
use prob_loop_model::checked::Model;
use prob_loop_solvable::{Context, LoopSystem, MomentSolver, list_outcomes, random_variables};

impl<V: Copy> Analysis<V> {
    /// The polynomial, expanded.
    ///
    /// # Errors
    /// As every method here: if the expression is no polynomial of this loop, or the budget runs out.
    pub fn expand<E: Into<Expr>>(
        &self,
        polynomial: impl FnOnce(V) -> E,
    ) -> Result<Formula, AnalysisError> {
        Ok(self.formula(self.read(polynomial)?))
    }

    /// Compares the greatest monomials of two polynomials in the paper's order, in which a
    /// variable is greater than every monomial in the variables that are updated before it.
    pub fn monomial_order<A: Into<Expr>, B: Into<Expr>>(
        &self,
        left: impl FnOnce(V) -> A,
        right: impl FnOnce(V) -> B,
    ) -> Result<Ordering, AnalysisError> {
        let greatest = |polynomial: Polynomial| {
            polynomial.terms().last().map(|(monomial, _)| monomial.clone())
        };
        Ok(greatest(self.read(left)?).cmp(&greatest(self.read(right)?)))
    }

    /// The distribution of the polynomial after one iteration, in terms of the state before it.
    pub fn one_step<E: Into<Expr>>(
        &self,
        polynomial: impl FnOnce(V) -> E,
    ) -> Result<OneStep, AnalysisError> {
        let (polynomial, meter) = (self.read(polynomial)?, self.meter());
        let outcomes =
            list_outcomes(self.model()?.body(), &polynomial.symbols(), usize::MAX, &meter)?
                .unwrap_or_default();
        let values = outcomes
            .into_iter()
            .map(|outcome| Ok((outcome.apply(&polynomial, &meter)?, outcome.probability)));
        let merged = merge(values.collect::<Metered<Vec<_>>>()?, &meter)?;
        let branches = merged.into_iter().map(|(value, probability)| {
            (self.formula(value), Constant::new(probability, self.printed_names()))
        });
        Ok(OneStep::new(branches.collect()))
    }

    /// The expected change of the polynomial in one iteration, given the state: the paper's
    /// martingale expression.
    pub fn drift<E: Into<Expr>>(
        &self,
        polynomial: impl FnOnce(V) -> E,
    ) -> Result<Formula, AnalysisError> {
        Ok(self
            .formula(LoopSystem::new(self.model()?).drift(&self.read(polynomial)?, &self.meter())?))
    }

    /// The signs that the polynomial may have while the loop runs.
    pub fn signs<E: Into<Expr>>(
        &self,
        polynomial: impl FnOnce(V) -> E,
    ) -> Result<Signs, AnalysisError> {
        let meter = self.meter();
        let context =
            Context::new(LoopSystem::new(self.model()?), &meter, self.options, classify_finite);
        Ok(Signs::of(&context.range(&self.read(polynomial)?)?))
    }

    /// Asymptotic bounds on the polynomial, with or without the guard: the paper's Algorithm 1.
    ///
    /// If they cannot be computed they are infinite, and [`Bounds::error`] says why.
    pub fn bounds<E: Into<Expr>>(&self, polynomial: impl FnOnce(V) -> E) -> Bounds {
        self.bounds_in(|system| LoopSystem { guard: Vec::new(), ..system }, self.read(polynomial))
    }

    /// As [`bounds`](Self::bounds), but only for the states that satisfy the guard, and so often
    /// tighter. These are the bounds that the rules use.
    pub fn bounds_while_running<E: Into<Expr>>(&self, polynomial: impl FnOnce(V) -> E) -> Bounds {
        self.bounds_in(|system| system, self.read(polynomial))
    }

    /// The value of a polynomial in variables that nothing random affects, **ignoring the guard**.
    pub fn closed_form<E: Into<Expr>>(
        &self,
        polynomial: impl FnOnce(V) -> E,
    ) -> Result<ClosedForm, AnalysisError> {
        let polynomial = self.read(polynomial)?;
        let random = random_variables(&LoopSystem::new(self.model()?));
        if let Some(&variable) = polynomial.symbols().intersection(&random).next() {
            let name = self.printed_names().symbol(variable);
            return Err(AnalysisError::Unsupported(format!(
                "`{name}` is random; ask for its moments"
            )));
        }
        self.solve(|moments| moments.mean(&polynomial))
    }

    /// The expected change of the polynomial in iteration `n`, **ignoring the guard**.
    ///
    /// This is the paper's Lemma 3: where it is positive, the polynomial is no supermartingale of
    /// the loop without its guard. It may still be one of the loop itself, so no rule is skipped for it.
    pub fn expected_change<E: Into<Expr>>(
        &self,
        polynomial: impl FnOnce(V) -> E,
    ) -> Result<ClosedForm, AnalysisError> {
        let drift = LoopSystem::new(self.model()?).drift(&self.read(polynomial)?, &self.meter())?;
        self.solve(|moments| moments.mean(&drift))
    }

    /// The least bound, a multiple of which is eventually above each of this loop's `functions`.
    pub fn dominating(&self, functions: &[ClosedForm]) -> Bound {
        Bound::above(&self.hull(functions), self.printed_names())
    }

    /// The greatest bound, a multiple of which is eventually below each of this loop's `functions`.
    pub fn dominated(&self, functions: &[ClosedForm]) -> Bound {
        Bound::below(&self.hull(functions), self.printed_names())
    }

    /// Bounds that hold of all `functions`.
    fn hull(&self, functions: &[ClosedForm]) -> Envelope {
        let (domain, meter) = (self.program.domain(), self.meter());
        let envelope = |function: &ClosedForm| {
            let is_growing = |sequence: &ExponentialPolynomial| {
                sequence.orders().all(|(order, _)| domain.is_positive(&order.base))
            };
            let sequence = match &function.terms {
                Terms::Growing(sequence) => sequence,
                Terms::Recurrent(_, Some(sequence)) if is_growing(sequence) => sequence,
                Terms::Recurrent(..) => return Envelope::ALL,
            };
            let is_understood = function.nonzero.is_empty()
                && (sequence.is_numeric() || function.names == *self.printed_names());
            sequence
                .envelope(domain, &meter)
                .ok()
                .filter(|_| is_understood)
                .unwrap_or(Envelope::ALL)
        };
        functions
            .iter()
            .map(envelope)
            .reduce(|hull, envelope| hull.join(&envelope, domain))
            .unwrap_or(Envelope::ZERO)
    }

    /// Answers `question` by the paper's method for moments.
    pub(super) fn solve(
        &self,
        question: impl FnOnce(&mut MomentSolver) -> Metered<ExponentialPolynomial>,
    ) -> Result<ClosedForm, AnalysisError> {
        let (system, meter) = (LoopSystem::new(self.model()?), self.meter());
        let mut moments = MomentSolver::new(&system, &meter);
        let sequence = question(&mut moments)?;
        Ok(self.as_closed_form(Terms::Growing(sequence), moments.nonzero))
    }

    /// `terms` as an answer, which holds where none of `nonzero` is 0.
    pub(super) fn as_closed_form(&self, terms: Terms, mut nonzero: Vec<Scalar>) -> ClosedForm {
        nonzero.retain(|value| !self.program.domain().range(value).excludes_zero());
        let names = self.printed_names().clone();
        let assumptions = self.program.assumptions_about_values();
        ClosedForm { terms, nonzero, assumptions, names, budget: self.options.budget }
    }

    fn read<E: Into<Expr>>(
        &self,
        polynomial: impl FnOnce(V) -> E,
    ) -> Result<Polynomial, AnalysisError> {
        self.model()?
            .polynomial(&polynomial(self.variables).into().0)
            .map_err(AnalysisError::invalid)
    }

    /// The loop as it is written, for the questions that only a Prob-solvable one can answer.
    fn model(&self) -> Result<&Model, AnalysisError> {
        let model = self.program.as_loop().map(|model| &**model);
        model.ok_or_else(|| AnalysisError::Unsupported(NOT_SOLVABLE.to_owned()))
    }

    fn printed_names(&self) -> &Arc<Names> {
        self.model().map_or(self.program.names(), Model::names)
    }

    fn formula(&self, polynomial: Polynomial) -> Formula {
        Formula::new(polynomial, self.printed_names())
    }

    fn bounds_in(
        &self,
        adapt: fn(LoopSystem) -> LoopSystem,
        polynomial: Result<Polynomial, AnalysisError>,
    ) -> Bounds {
        let meter = self.meter();
        let envelope = polynomial.and_then(|polynomial| {
            let system = adapt(LoopSystem::new(self.model()?));
            Ok(Context::new(system, &meter, self.options, classify_finite).envelope(&polynomial)?)
        });
        let mut bounds = Bounds::new(
            envelope.as_ref().unwrap_or(&Envelope::ALL),
            self.program.domain(),
            self.printed_names(),
        );
        bounds.error = envelope.err();
        bounds
    }
}
