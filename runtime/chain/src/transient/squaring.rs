//! Takes many equal rounds at once, by squaring the matrix of one round.

use super::numbers::RoundMass;
use super::pools::{Node, Pools, Row};
use prob_loop_model::algebra::{Meter, Metered, OutOfBudget};
use prob_loop_model::collections::{Consume, HashedMap};

/// Where one round takes the runs from some of the nodes at its ticks.
///
/// Its rows name nodes by *places*, which count them in the order in which they were met. Runs stay
/// for ever at a place without a row.
pub struct RoundMatrix<M> {
    lanes: usize,
    /// For each place, its node and its index among the ticks, if it is one.
    places: Vec<(Node, Option<usize>)>,
    place_of: HashedMap<Node, Node>,
    ticks: Vec<Node>,
    /// Those of the first ticks.
    rows: Vec<Row<M>>,
}

impl<M: RoundMass> RoundMatrix<M> {
    pub fn new(lanes: usize) -> Self {
        let (places, place_of, ticks, rows) = Default::default();
        Self { lanes, places, place_of, ticks, rows }
    }

    /// The number of its rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn entries(&self) -> u64 {
        self.rows.iter().map(|row| row.nodes.len() as u64).total()
    }

    /// The tick whose row comes next. Without one, the matrix is complete.
    pub fn next_tick(&self) -> Option<Node> {
        self.ticks.get(self.rows.len()).copied()
    }

    /// `row` with places for its nodes.
    pub fn placed(&mut self, mut row: Row<M>, is_tick: &dyn Fn(Node) -> bool) -> Row<M> {
        for node in &mut row.nodes {
            *node = *self.place_of.entry(*node).or_insert_with(|| {
                let tick = is_tick(*node).then_some(self.ticks.len());
                self.ticks.extend(tick.map(|_| *node));
                self.places.push((*node, tick));
                self.places.len() as Node - 1
            });
        }
        row
    }

    /// Adds the row of the [next tick](Self::next_tick), which has places.
    pub fn push(&mut self, row: Row<M>) {
        self.rows.push(row);
    }

    /// Where `rounds` rounds take `runs`, if only the first `size` rows are used. It gives the runs
    /// that were followed, by their nodes, and then those that have come to another tick.
    pub fn after(
        &self,
        runs: &Row<M>,
        mut rounds: u64,
        size: usize,
        meter: &Meter,
    ) -> Metered<[Row<M>; 2]> {
        meter.charge(self.places.len() as u64 + self.entries())?;
        let mut sums = Pools::new(self.lanes, 1);
        self.places.iter().for_each(|_| sums.add_node(0));
        let (mut runs, mut power) = (runs.clone(), self.rows[..size].to_vec());
        // One squaring is as much work as moving the runs `size` times.
        while rounds > 2 * size as u64 {
            if rounds % 2 == 1 {
                runs = self.product(&runs, &power, &mut sums, meter)?;
            }
            let (before, mut square) = (meter.left(), Vec::new());
            for row in &power {
                square.push(self.product(row, &power, &mut sums, meter)?);
            }
            (power, rounds) = (square, rounds / 2);
            let still_to_come = u64::from((rounds / size as u64).max(1).ilog2());
            if (before - meter.left()).saturating_mul(still_to_come) > meter.left() {
                return Err(OutOfBudget);
            }
        }
        for _ in 0..rounds {
            runs = self.product(&runs, &power, &mut sums, meter)?;
        }
        let mut parts = [Row::EMPTY, Row::EMPTY];
        for (index, &place) in runs.nodes.iter().enumerate() {
            let (node, tick) = self.places[place as usize];
            let part = &mut parts[usize::from(tick.is_some_and(|tick| tick >= size))];
            part.nodes.push(node);
            part.weights.extend_from_slice(runs.weight(index, self.lanes));
        }
        Ok(parts)
    }

    fn product(
        &self,
        runs: &Row<M>,
        rows: &[Row<M>],
        sums: &mut Pools<M>,
        meter: &Meter,
    ) -> Metered<Row<M>> {
        let mut entries = 2 * runs.nodes.len();
        for (index, &place) in runs.nodes.iter().enumerate() {
            let weight = runs.weight(index, self.lanes);
            match self.places[place as usize].1.and_then(|tick| rows.get(tick)) {
                Some(row) => {
                    sums.add_scaled(weight, &row.nodes, &row.weights, meter);
                    entries += row.nodes.len();
                }
                None => sums.add(place, weight, meter),
            }
        }
        meter.charge((entries * self.lanes) as u64 * M::TICKS)?;
        Ok(sums.take_all())
    }
}
