//! The distributions of `rand` and `rand_distr`: their constructors, which check their arguments as
//! the real ones do, and `sample`.

use prob_loop_model::algebra::{Interval, Rational};

use super::iterators::adapted;
use crate::description::type_names::{argument, is_random, last_name};
use crate::flow::{Operation, Term};
use crate::symbolic::{
    Adaptor, Arrival, Condition, Lowered, Machine, Numeric, Shape, Value, constant,
};

const LAWS: [&str; 13] = [
    "Bernoulli",
    "Beta",
    "Binomial",
    "ChiSquared",
    "Exp",
    "Gamma",
    "Geometric",
    "Hypergeometric",
    "LogNormal",
    "Normal",
    "Poisson",
    "Uniform",
    "WeightedIndex",
];

/// Above this, `Poisson::new` gives an error from `rand_distr` 0.5 on, and not before. So that its
/// draws would not fit a `u64` counts as an overflow.
const MAX_POISSON_MEAN: u64 = 18_440_000_000_000_000_000;

impl Machine {
    /// A call of the function `name` of a distribution, if it is a constructor that is supported.
    pub fn new_law(
        &mut self,
        owner: &'static str,
        name: &str,
        arguments: &[Value],
        result_type: &'static str,
    ) -> Lowered<Option<Value>> {
        let law = last_name(owner);
        let is_constructor = match law {
            "Uniform" => matches!(name, "new" | "new_inclusive" | "from" | "try_from"),
            _ => name == "new" || (law, name) == ("Bernoulli", "from_ratio"),
        };
        if !is_random(owner) || !LAWS.contains(&law) || !is_constructor || result_type.is_empty() {
            return Ok(None);
        }
        let (mut invalid, mut arrivals) = (Vec::new(), Vec::new());
        let made = self
            .pass_parameters(law, name, arguments, &mut invalid)
            .map(|found| Value::record(Shape::Law(law), found));
        // `Uniform` panics in `rand` 0.8, and gives a `Result` later.
        if !result_type.starts_with("core::result::Result<") {
            self.fail_all(invalid, "the range is empty");
            return made.map(Some);
        }
        self.gather(made.map(Value::ok), &mut arrivals)?;
        let error =
            self.merge(invalid).map(|_| Value::err(Value::Opaque(argument(result_type, 1))));
        self.gather(error, &mut arrivals)?;
        self.merge(arrivals).map(Some)
    }

    /// The parameters of a law. The runs in which they are not valid go to `invalid`.
    fn pass_parameters(
        &mut self,
        law: &str,
        name: &str,
        arguments: &[Value],
        invalid: &mut Vec<Arrival>,
    ) -> Lowered<Vec<Value>> {
        if law == "WeightedIndex" {
            return self.pass_weights(&arguments[0], invalid);
        } else if law == "Uniform" {
            let range = match arguments {
                [range] => range.clone(),
                ends => Value::record(Shape::Range(name == "new_inclusive"), ends.to_vec()),
            };
            return Ok(self.pass_if_inhabited(&range, "", invalid)?.to_vec());
        }
        let mut terms = Vec::new();
        for argument in arguments {
            terms.push(self.term(argument)?);
        }
        match (law, &*terms) {
            ("Bernoulli", [above, below]) => self.pass_if_probability(above, below, invalid)?,
            ("Bernoulli" | "Binomial" | "Geometric", [.., p]) => {
                self.pass_if_probability(p, &Term::one(), invalid)?
            }
            ("Exp", [rate]) => self.pass(&Condition::non_negative(rate), invalid)?,
            ("Hypergeometric", [population, parts @ ..]) => {
                for part in parts {
                    self.pass(&Condition::at_least(population, part), invalid)?;
                }
            }
            ("Poisson", [mean]) => {
                self.pass(&Condition::positive(mean), invalid)?;
                let room = constant(MAX_POISSON_MEAN) - mean;
                self.expect_room(room, &|| "the mean is too large for `Poisson`".to_owned());
            }
            ("Normal" | "LogNormal", _) => {}
            _ => {
                for term in &terms {
                    self.pass(&Condition::positive(term), invalid)?;
                }
            }
        }
        Ok(arguments.to_vec())
    }

    /// The weights that `source` iterates over, if none is negative and one is positive.
    fn pass_weights(&mut self, source: &Value, invalid: &mut Vec<Arrival>) -> Lowered<Vec<Value>> {
        let weights = self
            .iterator(source)
            .and_then(|weights| self.all_items(&adapted(Adaptor::Copied, vec![weights])))?;
        let (weights, mut total) = (self.entries(&weights)?, Term::zero());
        for weight in &weights {
            let weight = self.number(weight)?;
            self.pass(&Condition::non_negative(&weight.term), invalid)?;
            total = total + weight.term;
            self.ideal(total.clone(), weight.numeric)?;
        }
        self.pass(&Condition::positive(&total), invalid)?;
        Ok(weights)
    }

    /// `Ok` of an index that is drawn by the weights of `source`, or `Err` if they are not valid.
    pub fn weighted_choice(
        &mut self,
        source: &Value,
        found: &dyn Fn(&mut Self, &Term) -> Lowered<Value>,
    ) -> Lowered<Value> {
        let (mut invalid, mut arrivals) = (Vec::new(), Vec::new());
        let index = self
            .pass_weights(source, &mut invalid)
            .and_then(|weights| self.weighted_index(&weights, 0));
        let chosen =
            index.and_then(|index| self.term(&index)).and_then(|index| found(self, &index));
        self.gather(chosen.map(Value::ok), &mut arrivals)?;
        let error =
            self.merge(invalid).map(|_| Value::err(Value::Opaque("rand::distr::weighted::Error")));
        self.gather(error, &mut arrivals)?;
        self.merge(arrivals)
    }

    /// An index from `first` on, by a coin for each. The weights from there on have a positive sum.
    fn weighted_index(&mut self, weights: &[Value], first: usize) -> Lowered<Value> {
        let (index, mut rest) = (Value::size(constant(first)), Term::zero());
        for weight in &weights[first + 1..] {
            rest = rest + self.term(weight)?;
        }
        if self.range(&rest).is_non_positive() {
            return Ok(index);
        }
        let weight = self.term(&weights[first])?;
        let is_chosen = self.coin(&weight, &(&weight + rest))?;
        self.fork(
            &mut |machine, others| machine.pass_if_true(&is_chosen, others),
            &mut |_| Ok(index.clone()),
            &mut |machine| machine.weighted_index(weights, first + 1),
        )
    }

    /// A draw from `law`, whose type has this name.
    pub fn sample(&mut self, law: &Value, result_type: &'static str) -> Lowered<Value> {
        let law = self.plain(law)?;
        let (name, parameters) = match &law {
            Value::Record(Shape::Law(name), parameters) => (*name, &**parameters),
            Value::Opaque(name) if is_random(name) => (last_name(name), &[][..]),
            _ => return Err(self.unknown_function(law.type_name().unwrap_or("_"), "sample")),
        };
        let mut terms = Vec::new();
        for parameter in parameters {
            terms.push(self.term(parameter)?);
        }
        let term = match (name, &*terms) {
            ("Standard" | "StandardUniform" | "Open01" | "OpenClosed01", _) => {
                return self.standard_draw(result_type);
            }
            ("Uniform", [_, _]) => return self.uniform(parameters),
            ("WeightedIndex", [_, ..]) => return self.weighted_index(parameters, 0),
            ("Bernoulli", [p, below @ ..]) => {
                return self.coin(p, below.first().unwrap_or(&Term::one()));
            }
            _ => self.draw_from(name, &terms)?.ok_or_else(|| self.unreadable(&law))?,
        };
        Ok(Value::number(term, self.numeric(result_type)?))
    }

    fn draw_from(&mut self, name: &str, terms: &[Term]) -> Lowered<Option<Term>> {
        let fixed = |machine: &Self, term: &Term| {
            let problem =
                format!("this parameter of `{name}` must be known when `program` is called");
            machine.fixed(term).map(constant).ok_or_else(|| {
                machine.refusal(&problem, "make it a constant, or an argument of `program`")
            })
        };
        let up_to = |high: Option<Rational>| Interval::closed(Some(Rational::ZERO), high);
        let (law, operands, range, is_whole) = match (name, terms) {
            ("StandardNormal", []) => {
                return self.draw_from("Normal", &[Term::zero(), Term::one()]);
            }
            ("Exp1", []) => return self.draw_from("Exp", &[Term::one()]),
            ("StandardGeometric", []) => {
                return self.draw_from("Geometric", &[constant(Rational::new(1, 2))]);
            }
            ("LogNormal", [_, _]) => {
                return Ok(self.draw_from("Normal", terms)?.map(|normal| self.exp(&normal)));
            }
            ("Normal", [mean, spread]) => {
                let spread =
                    self.fixed(spread).map_or(spread.clone(), |spread| constant(spread.abs()));
                ("normal", vec![mean.clone(), spread], Interval::ALL, false)
            }
            ("Exp", [rate]) => {
                self.require(&Condition::positive(rate), "the rate is 0, so the draw is infinite")?;
                let known = self.fixed(rate).map(constant);
                let operands = vec![known.clone().unwrap_or_else(Term::one)];
                let drawn =
                    self.draw(Operation::Draw("exponential"), operands, Interval::POSITIVE, false)?;
                return Ok(Some(if known.is_some() { drawn } else { self.quotient(&drawn, rate) }));
            }
            ("Geometric", [p]) => {
                let drawn = |machine: &mut Self| {
                    machine.draw(
                        Operation::Draw("geometric"),
                        vec![p.clone()],
                        Interval::NON_NEGATIVE,
                        true,
                    )
                };
                let never = |_: &mut Self| Ok(constant(Numeric::U64.max()));
                return self.either_term(&Condition::positive(p), true, &drawn, &never).map(Some);
            }
            ("Poisson", [_]) => ("poisson", terms.to_vec(), Interval::NON_NEGATIVE, true),
            ("Binomial", [trials, _]) => {
                ("binomial", terms.to_vec(), up_to(self.range(trials).high()), true)
            }
            ("Gamma", [shape, scale]) => {
                ("gamma", vec![fixed(self, shape)?, scale.clone()], Interval::POSITIVE, false)
            }
            ("ChiSquared", [freedom]) => {
                ("chi_squared", vec![fixed(self, freedom)?], Interval::POSITIVE, false)
            }
            ("Beta", [a, b]) => {
                ("beta", vec![fixed(self, a)?, fixed(self, b)?], up_to(Some(Rational::ONE)), false)
            }
            ("Hypergeometric", [population, marked, drawn]) => {
                let operands =
                    vec![fixed(self, population)?, fixed(self, marked)?, fixed(self, drawn)?];
                ("hypergeometric", operands, up_to(self.fixed(drawn)), true)
            }
            _ => return Ok(None),
        };
        self.draw(Operation::Draw(law), operands, range, is_whole).map(Some)
    }
}
