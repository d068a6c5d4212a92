//! The methods of generators, and those of slices and iterators that take one, in `rand` 0.8 to
//! 0.10 and in `fastrand`. The free functions of those crates have the same names.

use super::call::Call;
use super::iterators::{adapted, is_positional};
use crate::flow::Term;
use crate::symbolic::{Adaptor, Condition, Lowered, Machine, Numeric, Place, Value};

/// Whether the generator of this type may have the draw `name`.
pub fn is_method_of(generator: &str, name: &'static str) -> bool {
    let is_of_fastrand = Numeric::named(name.trim_end_matches("_inclusive")).is_some()
        || matches!(name, "shuffle" | "choice");
    let is_of_rand =
        ["random", "gen", "next_", "sample", "fill_"].iter().any(|start| name.starts_with(start));
    if generator.starts_with("fastrand::") { !is_of_rand } else { !is_of_fastrand }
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
            ("sample", [law]) => match self.sample_described(law, result_type)? {
                Some(value) => value,
                None => self.sample(law, result_type)?,
            },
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

    /// A method whose first argument is a generator, if `call` is one.
    pub fn drawing_method(&mut self, call: &Call) -> Lowered<Option<Value>> {
        if !matches!(
            call.name,
            "sample" | "shuffle" | "choose" | "choose_mut" | "choose_stable" | "choose_weighted"
        ) {
            return Ok(None);
        }
        let generator = self.plain(call.argument(0))?;
        if generator != Value::Generator {
            return Err(self.unreadable(&generator));
        }
        Ok(Some(match (call.name, &call.arguments[1..]) {
            ("sample", []) => self.sample(&call.receiver, call.result_type)?,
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

    /// The shuffle of Fisher and Yates, which gives each order the same probability.
    fn shuffle(&mut self, place: &Place) -> Lowered<Value> {
        let length = self.length(place)?;
        self.each_index_below(length, &|machine, index| {
            let other = machine.between(&Term::zero(), index)?;
            machine.swap(&place.entry(index), &place.entry(&other)).map(drop)
        })
    }

    /// `Some` of a uniform item, unless there is none.
    fn choose(&mut self, iterator: Value) -> Lowered<Value> {
        let count = self.remaining(&iterator)?.filter(|_| is_positional(&iterator));
        let (count, place) =
            (count.ok_or_else(|| self.needs_positions())?, self.allocate(None, iterator));
        let chosen = &mut |machine: &mut Self| {
            let index = machine.between(&Term::zero(), &(&count - Term::one()))?;
            machine.drop_items(&place, &index, false)?;
            machine.next_item(&place, false)
        };
        self.branch(&Condition::positive(&count), chosen, &mut |_| Ok(Value::none()))
    }
}
