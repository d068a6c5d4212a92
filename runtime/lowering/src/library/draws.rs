//! The methods of generators, and those of slices and iterators that take one, in `rand` 0.8 to
//! 0.10 and in `fastrand`. The free functions of those crates have the same names.

use super::call::Call;
use super::iterators::adapted;
use crate::description::type_names::{argument, is_random};
use crate::flow::Term;
use crate::symbolic::{Adaptor, Lowered, Machine, Numeric, Value};

/// Whether the generator of this type may have the draw `name`.
pub fn is_method_of(generator: &str, name: &'static str) -> bool {
    let is_of_fastrand = Numeric::named(name.trim_end_matches("_inclusive")).is_some()
        || matches!(name, "shuffle" | "choice");
    let is_of_rand =
        ["random", "gen", "next_", "sample", "fill_"].iter().any(|start| name.starts_with(start));
    if generator.starts_with("fastrand::") { !is_of_rand } else { !is_of_fastrand }
}

/// The endless iterator of draws from `law`, which has the type `Iter<Law, Generator, Item>`.
fn samples(law: &Value, iterator_type: &'static str) -> Value {
    let item = Value::Opaque(argument(iterator_type, 2));
    adapted(Adaptor::Samples, vec![law.clone(), item, Value::Generator])
}

impl Machine {
    /// The draw with this name, if there is one.
    pub fn named_draw(
        &mut self,
        name: &'static str,
        arguments: &[Value],
        result_type: &'static str,
    ) -> Lowered<Option<Value>> {
        let is_integer_type = Numeric::named(name).is_some_and(Numeric::is_integer);
        Ok(Some(match (name, arguments) {
            ("random" | "gen", []) => self.standard_draw(result_type)?,
            ("next_u32" | "next_u64", []) => self.standard_draw(&name["next_".len()..])?,
            ("bool" | "f32" | "f64" | "f32_inclusive" | "f64_inclusive", []) => {
                self.standard_draw(name.trim_end_matches("_inclusive"))?
            }
            ("random_bool" | "gen_bool", [_]) | ("random_ratio" | "gen_ratio", [_, _]) => {
                let above = self.term(&arguments[0])?;
                let below = arguments.get(1).map_or(Ok(Term::one()), |below| self.term(below))?;
                let mut invalid = Vec::new();
                let passed = self.pass_if_probability(&above, &below, &mut invalid);
                self.fail_all(invalid, "the probability is not between 0 and 1");
                passed.and_then(|()| self.coin(&above, &below))?
            }
            (_, [range]) if is_integer_type || matches!(name, "random_range" | "gen_range") => {
                let mut empty = Vec::new();
                let ends = self.pass_if_inhabited(range, name, &mut empty);
                self.fail_all(empty, "the range is empty");
                self.uniform(&ends?)?
            }
            ("sample", [law]) => self.sample_any(law, result_type)?,
            ("sample_iter", [law]) if is_random(result_type) => samples(law, result_type),
            ("random_iter", []) if is_random(result_type) => {
                samples(&Value::Opaque(argument(result_type, 0)), result_type)
            }
            ("shuffle", [sequence]) => {
                self.place_of(sequence).and_then(|place| self.shuffle(&place))?
            }
            ("choice", [source]) => {
                self.iterator(source).and_then(|iterator| self.choose(iterator))?
            }
            ("fill" | "fill_bytes", [sequence]) => {
                let place = self.place_of(sequence)?;
                let length = self.length(&place)?;
                self.each_index_below(length, &|machine, index| {
                    let numeric = machine
                        .read(&place.entry(index))
                        .and_then(|old| machine.number(&old))?
                        .numeric;
                    machine
                        .standard_draw(numeric.name)
                        .and_then(|drawn| machine.write(&place.entry(index), &drawn))
                })?
            }
            (
                "seed" | "reseed" | "get_seed" | "fork" | "clone" | "from_seed" | "seed_from_u64"
                | "from_rng" | "with_seed",
                _,
            ) => {
                return Err(self.refuse_seeding());
            }
            _ => return Ok(None),
        }))
    }

    /// A method of the `IndexVec` of `rand`, which is held as a sequence.
    pub fn index_vector_method(&mut self, call: &Call) -> Lowered<Value> {
        match call.name {
            "into_vec" => Ok(call.receiver.clone()),
            "index" => self.indexed(&call.place, call.argument(0)).and_then(|at| self.read(&at)),
            _ => self.sequence_method(call),
        }
    }

    /// A method whose first argument is a generator, if `call` is one.
    pub fn drawing_method(&mut self, call: &Call) -> Lowered<Option<Value>> {
        let is_drawing = match call.name {
            "sample" | "shuffle" | "choose" | "choose_mut" | "choose_stable"
            | "choose_weighted" => true,
            "sample_iter" | "choose_multiple" => is_random(call.result_type),
            _ => false,
        };
        if !is_drawing {
            return Ok(None);
        }
        self.require_generator(call.argument(0))?;
        Ok(Some(match (call.name, &call.arguments[1..]) {
            ("sample", []) => self.sample(&call.receiver, call.result_type)?,
            ("sample_iter", []) => samples(&call.receiver, call.result_type),
            // The method of iterators gives a `Vec`, whose order is not random.
            ("sample" | "choose_multiple", [amount]) if is_random(call.result_type) => {
                let (length, amount) = (self.length(&call.place)?, self.term(amount)?);
                let (amount, mut chosen) = (self.minimum(&amount, &length)?, Vec::new());
                for index in self.distinct_indices(&length, &amount)? {
                    let index = self.term(&index)?;
                    chosen.push(self.read(&call.place.entry(&index))?);
                }
                self.iterator(&Value::array(chosen))?
            }
            ("shuffle", []) => self.shuffle(&call.place)?,
            ("choose" | "choose_mut" | "choose_stable", []) => {
                let source = self.lend(&call.place, call.name == "choose_mut")?;
                let iterator = self.iterator(&source)?;
                // An iterator behind a reference would be used up.
                if call.is_borrowed && !matches!(call.receiver, Value::Sequence(_)) {
                    return Err(self.needs_positions());
                }
                self.choose(iterator)?
            }
            ("choose_weighted", [weight]) => {
                let weights =
                    adapted(Adaptor::Map, vec![self.iterator(&call.receiver)?, weight.clone()]);
                self.weighted_choice(&weights, &|machine, index| {
                    machine.read(&call.place.entry(index))
                })?
            }
            _ => return Ok(None),
        }))
    }

    pub fn require_generator(&mut self, value: &Value) -> Lowered<()> {
        match self.plain(value)? {
            Value::Generator => Ok(()),
            other => Err(self.unreadable(&other)),
        }
    }

    /// A draw from a distribution with `#[model]`, or else from one of the library.
    pub fn sample_any(&mut self, law: &Value, result_type: &'static str) -> Lowered<Value> {
        match self.sample_described(law, result_type)? {
            Some(value) => Ok(value),
            None => self.sample(law, result_type),
        }
    }
}
