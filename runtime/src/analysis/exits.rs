//! The parts of the guard through which a run can leave, as the "no" rules need them.

use super::Proof;
use super::context::{Attempt, Context, Origin, first_success};
use super::guard::{self, GuardFacts};
use super::invariant::direct_cases;
use super::program::Program;
use crate::algebra::{
    Interval, Metered, Monomial, Part, Polynomial, Rational, Region, parts, root_above,
};
use crate::model::{Condition, Distribution, Relation};

const MAX_STRONGER_GUARDS: usize = 8;
const MAX_DERIVATIVES: usize = 3;

impl Context<'_> {
    /// Parts of the guard such that a run that is inside the loop stays inside while they hold.
    pub fn exits(&self) -> Metered<Vec<Condition>> {
        self.exits.get(self.meter, || self.find_exits()).cloned()
    }

    fn find_exits(&self) -> Metered<Vec<Condition>> {
        let mut exits = Vec::new();
        for part in &self.program.guard {
            if !self.implied.contains(part) && !self.is_kept(part)? {
                exits.push(part.clone());
            }
        }
        for index in (0..exits.len()).rev() {
            let part = exits.remove(index);
            if !self.follows(&part, &exits)? {
                exits.insert(index, part);
            }
        }
        Ok(exits)
    }

    /// The exits, or the whole guard if nothing can break it. A rule may always follow more parts.
    pub fn parts_to_follow(&self) -> Metered<Vec<Condition>> {
        let exits = self.exits()?;
        let others = self.program.guard.iter().filter(|part| !self.implied.contains(part));
        Ok(if exits.is_empty() { others.cloned().collect() } else { exits })
    }

    /// Applies a "no" rule, which needs inequalities, to this guard or to one that implies it.
    ///
    /// A stronger guard ends each run no later, so what it fails to end, this one does too.
    pub fn with_inequalities(&self, rule: &dyn Fn(&Self) -> Attempt<Proof>) -> Attempt<Proof> {
        let mut guards: Vec<Vec<Condition>> = vec![Vec::new()];
        for part in &self.program.guard {
            let options = self.inequalities_implying(part)?;
            let extended = guards.iter().flat_map(|guard| {
                options
                    .iter()
                    .map(|option| [guard.as_slice(), std::slice::from_ref(option)].concat())
            });
            guards = extended.take(MAX_STRONGER_GUARDS).collect();
        }
        let mut guards: Vec<(Vec<Condition>, usize)> =
            guards.into_iter().map(|guard| (guard, 0)).collect();
        // A part cannot fail while its change is nonnegative, nor can that while its own change is.
        let mut rising = self.program.guard.clone();
        while (self.program.guard.len() == 1 && rising.len() <= MAX_DERIVATIVES)
            && let Some(change) = self.least_change(&rising[rising.len() - 1])?
        {
            rising.push(Condition { polynomial: change, relation: Relation::NonNegative });
            guards.push((rising.clone(), rising.len() - 1));
        }
        first_success(guards.into_iter().map(|(guard, implied)| {
            if guard == self.program.guard {
                return rule(self);
            }
            let origin =
                if self.origin == Origin::Restart { Origin::Restart } else { Origin::Derived };
            let mut stronger = self.derive(Program { guard, ..self.program.clone() }, origin);
            stronger.implied = stronger.program.guard[..implied].to_vec();
            let note = if implied > 0 {
                "; each part bounds the change of the one before, so only the last matters"
            } else {
                ""
            };
            let guard = stronger.show_guard();
            Ok(rule(&stronger)?
                .preface("guard", format!("this is for the stronger guard {guard}{note}")))
        }))
    }

    pub fn show_guard(&self) -> String {
        let show = |part: &Condition| {
            format!("{} {} 0", self.show(&part.polynomial), guard::operator(part.relation))
        };
        self.program
            .guard
            .iter()
            .map(show)
            .reduce(|all, part| all + " && " + &part)
            .unwrap_or_else(|| "true".to_owned())
    }

    /// A polynomial in the new values that the change of a linear inequality is at least.
    fn least_change(&self, part: &Condition) -> Metered<Option<Polynomial>> {
        if part.relation == Relation::NonZero || part.polynomial.degree() != 1 {
            return Ok(None);
        }
        let mut change = Polynomial::zero();
        for (monomial, coefficient) in part.polynomial.terms() {
            let Some(update) =
                monomial.as_power().and_then(|(symbol, _)| self.program.update(symbol))
            else {
                continue;
            };
            // The branches must agree but for a summand that is bounded below.
            let mut least: Option<(Polynomial, Rational)> = None;
            for (factor, rest) in direct_cases(update) {
                let rest = rest.scaled(coefficient);
                let noise = rest
                    .collect_by(&|symbol| symbol < self.program.variables)
                    .remove(&Monomial::one())
                    .unwrap_or_else(Polynomial::zero);
                let floor = self.invariant()?.start.range(&noise, self.domain(), self.meter)?.low();
                let trend = rest - noise;
                least = match (least, floor.filter(|_| factor.is_one())) {
                    (None, Some(floor)) => Some((trend, floor)),
                    (Some((shared, least)), Some(floor)) if shared == trend => {
                        Some((trend, floor.min(least)))
                    }
                    _ => return Ok(None),
                };
            }
            change = least.into_iter().fold(change, |change, (trend, floor)| {
                change + trend + Polynomial::constant(floor)
            });
        }
        Ok(change
            .symbols()
            .last()
            .is_some_and(|last| *last < self.program.variables)
            .then_some(change))
    }

    /// Whether `part` holds after every iteration.
    fn is_kept(&self, part: &Condition) -> Metered<bool> {
        if guard::holds(
            part.relation,
            &self.invariant()?.after.range(&part.polynomial, self.domain(), self.meter)?,
        ) {
            return Ok(true);
        }
        let Some(outcomes) = self.outcomes()? else { return Ok(false) };
        let excluded_point = self.excluded_gap(part)?.filter(|(_, edge)| edge.is_zero());
        for outcome in outcomes {
            if let Some((form, _)) = &excluded_point
                && self.has_density(&outcome.apply(form, self.meter)?)?
            {
                continue;
            }
            let next = outcome.apply(&part.polynomial, self.meter)?;
            if next != part.polynomial && !guard::holds(part.relation, &self.range(&next)?) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether `value` truly depends on a continuous draw in every state, and so is almost never 0.
    fn has_density(&self, value: &Polynomial) -> Metered<bool> {
        let is_continuous =
            |symbol| self.program.law(symbol).is_some_and(Distribution::is_continuous);
        for (drawn, coefficient) in value.collect_by(&is_continuous) {
            if !drawn.is_one() && self.range(&coefficient)?.excludes_zero() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn follows(&self, part: &Condition, others: &[Condition]) -> Metered<bool> {
        let read = part.polynomial.symbols();
        self.meter
            .charge(others.iter().map(|other| other.polynomial.weight()).sum::<u64>() / 16)?;
        let is_related =
            |other: &&Condition| read.iter().any(|symbol| other.polynomial.mentions(*symbol));
        let others: &[Condition] = &others.iter().filter(is_related).cloned().collect::<Vec<_>>();
        if others.is_empty() {
            return Ok(false);
        }
        let anywhere = Region(vec![Interval::ALL; self.program.variables]);
        let facts = GuardFacts::new(others, anywhere, self.domain(), self.meter)?;
        Ok(guard::holds(
            part.relation,
            &facts.range(&part.polynomial, &facts.region, self.domain(), self.meter)?,
        ))
    }

    /// `part` itself if it is an inequality, and the half-spaces that lie outside an excluded ball.
    fn inequalities_implying(&self, part: &Condition) -> Metered<Vec<Condition>> {
        let positive =
            |polynomial: Polynomial| Condition { polynomial, relation: Relation::Positive };
        if part.relation == Relation::NonZero {
            return Ok(vec![positive(part.polynomial.clone()), positive(-&part.polynomial)]);
        }
        let mut options = vec![part.clone()];
        if part.polynomial.degree() == 2
            && let Some(Ball { forms, radius }) = Ball::excluded_by(&part.polynomial, self)?
        {
            for (scale, form) in forms {
                let edge = Polynomial::constant(root_above(&(&radius / scale)));
                options.extend(
                    [&form - &edge, -&form - edge]
                        .map(|polynomial| Condition { polynomial, ..part.clone() }),
                );
            }
        }
        Ok(options)
    }
}

/// `Σ scale·form^(even power) − radius`, with independent linear forms and `radius ≥ 0`.
pub struct Ball {
    pub forms: Vec<(Rational, Polynomial)>,
    pub radius: Rational,
}

impl Ball {
    pub fn excluded_by(polynomial: &Polynomial, context: &Context) -> Metered<Option<Self>> {
        let mut ball = Self { forms: Vec::new(), radius: Rational::ZERO };
        let read = |part: Part| {
            let (scale, form) = match part {
                Part::Square { scale, form } => (scale, form),
                Part::Univariate { symbol, polynomial } => match polynomial.terms() {
                    [(monomial, scale)] if monomial.degree() % 2 == 0 => {
                        (scale.clone(), Polynomial::symbol(symbol))
                    }
                    _ => return None,
                },
                Part::Term(term) => {
                    ball.radius = -term.as_constant()?.as_rational()?.clone();
                    return Some(());
                }
            };
            ball.forms
                .push((scale.as_rational().filter(|scale| scale.is_positive())?.clone(), form));
            Some(())
        };
        let fits = parts(polynomial, context.domain(), context.meter)?
            .into_iter()
            .try_for_each(read)
            .is_some();
        Ok((fits && !ball.radius.is_negative() && !ball.forms.is_empty()).then_some(ball))
    }
}
