//! Bounds on the mean time that a Prob-solvable loop still takes, from any state that it reaches.

use once_cell::unsync::OnceCell;

use super::{sure_exit, wald};
use crate::algebra::{Contact, Floor, Interval, Names, Polynomial, Rational};
use crate::analysis::chain::{Beyond, Head, Rest};
use crate::analysis::solvable::conditions::{Context, simplest};
use crate::model::Location;

/// They are found when they are first needed.
pub struct Times<'a, 'm> {
    context: &'a Context<'m>,
    /// The names of the variables of the states that are asked about.
    names: &'a Names,
    bounds: OnceCell<Vec<Polynomial<Rational>>>,
}

impl<'a, 'm> Times<'a, 'm> {
    pub fn new(context: &'a Context<'m>, names: &'a Names) -> Self {
        Self { context: simplest(context), names, bounds: OnceCell::new() }
    }

    /// A bound that holds from every state, the start included.
    pub fn everywhere(&self) -> Option<Rational> {
        self.bounds().iter().filter_map(Polynomial::as_constant).min()
    }

    fn bounds(&self) -> &[Polynomial<Rational>] {
        let Context { meter, options, .. } = self.context;
        self.bounds.get_or_init(|| {
            let by_exit = meter.at_most(options.budget, || sure_exit::time_bound(self.context));
            let by_drift = meter.at_most(options.budget, || wald::time_bounds(self.context));
            let by_drift = by_drift.unwrap_or_default().into_iter().filter_map(|bound| {
                let height = self.renamed(&bound.witness.to_rational()?)?
                    - Polynomial::constant(bound.floor);
                Some(height.scaled(&(Rational::ONE / bound.speed)))
            });
            by_drift.chain(by_exit.map(Polynomial::constant)).collect()
        })
    }

    /// A program that was rewritten as a loop has other symbols for the same variables.
    fn renamed(&self, witness: &Polynomial<Rational>) -> Option<Polynomial<Rational>> {
        let own = &self.context.system.names;
        let new = |symbol| self.names.symbols.iter().position(|name| name == own.symbol(symbol));
        let pairs =
            witness.symbols().into_iter().map(|old| Some((old, Polynomial::symbol(new(old)?))));
        let pairs: std::collections::BTreeMap<_, _> = pairs.collect::<Option<_>>()?;
        witness.substitute(|symbol| pairs.get(&symbol), self.context.meter).ok()
    }
}

/// For `mean(steps)`.
impl Beyond for Times<'_, '_> {
    fn never_fails(&self) -> bool {
        true
    }

    fn surely_ends(&self) -> bool {
        false
    }

    fn rest(&self, _: Location, head: &Head) -> Rest {
        let least = self.bounds().iter().filter_map(|bound| head.evaluate(bound)).min();
        let at_most = |time: Rational| -&Interval::above(Floor::at(-time, Contact::Closed));
        Rest { value: least.map_or(Interval::ALL, at_most), ..Rest::UNKNOWN }
    }
}
