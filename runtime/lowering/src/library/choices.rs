//! Random choices among items: of one, of several different ones, and of an order for all.

use super::iteration::Rounds;
use super::iterators::is_positional;
use crate::flow::Term;
use crate::symbolic::{Adaptor, Condition, Lowered, Machine, Place, Shape, Value, constant};

/// The most items that are drawn without replacement, which takes a comparison for each pair.
const MAX_DISTINCT: usize = 16;

/// Whether `iterator` filters a range or a slice. Then `choose` cannot know the number of items, so it
/// skips none, and each closure is called for all of them.
fn is_filtered(mut iterator: &Value) -> bool {
    use Adaptor::{Copied, Enumerate, Filter, FilterMap, Map};
    let mut has_filter = false;
    while let Value::Record(
        Shape::Iterator(adaptor @ (Copied | Enumerate | Filter | FilterMap | Map)),
        fields,
    ) = iterator
    {
        has_filter |= matches!(adaptor, Filter | FilterMap);
        iterator = &fields[0];
    }
    has_filter && is_positional(iterator)
}

impl Machine {
    /// `amount` different indices below `length`, which is not less, in a random order. Each is drawn
    /// as its rank among those that are left, as in a Lehmer code.
    pub fn distinct_indices(&mut self, length: &Term, amount: &Term) -> Lowered<Vec<Value>> {
        let Some(amount) = self.fixed_size(amount).filter(|&amount| amount <= MAX_DISTINCT) else {
            return Err(self.refusal(
                &format!("the size of a sample must be known when `program` is called, and at most {MAX_DISTINCT}"),
                "shuffle an array, and take its first entries",
            ));
        };
        let (mut ranks, mut indices) = (Vec::new(), Vec::new());
        for taken in 0..amount {
            let rank = self.between(&Term::zero(), &(length - constant(taken + 1)))?;
            let mut index = rank.clone();
            for earlier in ranks.iter().rev() {
                let is_after = self.flag(&Condition::at_least(&index, earlier))?;
                index = index + self.term(&is_after)?;
            }
            ranks.push(rank);
            indices.push(Value::size(index));
        }
        Ok(indices)
    }

    /// The shuffle of Fisher and Yates, which gives each order the same probability.
    pub fn shuffle(&mut self, place: &Place) -> Lowered<Value> {
        let length = self.length(place)?;
        self.each_index_below(length, &|machine, index| {
            let other = machine.between(&Term::zero(), index)?;
            machine.swap(&place.entry(index), &place.entry(&other)).map(drop)
        })
    }

    /// `Some` of a uniform item, unless there is none.
    pub fn choose(&mut self, iterator: Value) -> Lowered<Value> {
        if is_filtered(&iterator) {
            return self.choose_in_passing(iterator);
        }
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

    /// Reservoir sampling: the `n`th item replaces the choice with probability `1/n`.
    fn choose_in_passing(&mut self, iterator: Value) -> Lowered<Value> {
        let (iterator, chosen) =
            (self.allocate(None, iterator), self.allocate(None, Value::none()));
        let count = self.allocate(None, Value::size(Term::one()));
        self.each_item(&iterator, Rounds::Hidden, &mut |machine, item, _| {
            let seen = machine.add_to(&count, &Term::one())?.term;
            let is_taken =
                machine.coin(&Term::one(), &seen).and_then(|coin| machine.term(&coin))?;
            let old = machine.read(&chosen)?;
            let new = machine.select(&Condition::positive(&is_taken), Value::some(item), old)?;
            machine.write(&chosen, &new)
        })?;
        self.read(&chosen)
    }
}
