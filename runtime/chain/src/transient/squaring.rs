//! Takes many equal rounds at once, by squaring the matrix of one round.

use super::numbers::RoundMass;
use super::pools::{Node, Pools, Row};
use super::weights::PROBABILITY;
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

    /// Where `rounds` rounds take `runs`: those that were followed, by their nodes, and then those that
    /// have come to a tick whose row was not used. Those have less probability than `tolerance`.
    ///
    /// The work grows with the cube of the rows, so it tries with `least` of them first.
    pub fn after(
        &self,
        runs: &Row<M>,
        rounds: u64,
        (least, tolerance): (usize, f64),
        meter: &Meter,
    ) -> Option<[Row<M>; 2]> {
        let is_complete = self.next_tick().is_none();
        (is_complete || tolerance > 0.0).then_some(())?;
        let (mut size, mut earlier) = (if tolerance > 0.0 { least } else { self.len() }, (0, 1.0));
        loop {
            if size > self.len() || (is_complete && 3 * size > 2 * self.len()) {
                size = self.len();
            }
            let [followed, beyond] = self.after_with(runs, rounds, size, meter).ok()?;
            let lost: f64 =
                beyond.weights.chunks(self.lanes).map(|weight| weight[PROBABILITY].rough()).total();
            if beyond.nodes.is_empty() || lost < tolerance {
                return Some([followed, beyond]);
            }
            (size < self.len()).then_some(())?;
            // Once little is lost, it mostly falls by the same factor with each row.
            let bits = |share: f64| (share.to_bits() >> 52) as i64;
            let (gained, missing) =
                (bits(earlier.1) - bits(lost), bits(lost) - bits(tolerance) + 2);
            let more = match earlier.1 < 0.1 && gained > 0 {
                true => ((size - earlier.0) * missing as usize / gained as usize).min(3 * size),
                false => size * 2 / 5,
            };
            (earlier, size) = ((size, lost), size + more + more / 8 + 1);
        }
    }

    /// The same with the first `size` rows, however much is lost.
    fn after_with(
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
