//! Polyhedral cones, held as their generators and updated as constraints are added. This is the
//! double description method (Chernikova), on which the polyhedra of the invariants rest.

use prob_loop_model::algebra::{Meter, Metered, OutOfBudget, Rational};
use prob_loop_model::collections::Consume;

const MAX_RAYS: usize = 256;

/// Missing entries at the end are 0.
pub type RationalVector = Vec<Rational>;

/// The sums of any multiples of the lines, and of multiples of the rays that are at least 0.
#[derive(Clone, Debug, Default)]
pub struct Generators {
    pub lines: Vec<RationalVector>,
    pub rays: Vec<RationalVector>,
}

#[derive(Clone, Debug, Default)]
pub struct Cone {
    pub generators: Generators,
    /// For each ray, the constraints that it meets with equality.
    tight: Vec<u128>,
    constraints: u32,
    dimensions: usize,
}

impl Cone {
    /// Adds a dimension that nothing constrains.
    pub fn add_dimension(&mut self) {
        let mut line = vec![Rational::ZERO; self.dimensions];
        line.push(Rational::ONE);
        self.generators.lines.push(line);
        self.dimensions += 1;
    }

    /// Keeps the vectors whose product with `normal` is at least 0.
    pub fn constrain(&mut self, normal: &[Rational], meter: &Meter) -> Metered<()> {
        let Generators { lines, rays } = &mut self.generators;
        let size = normal.iter().map(Rational::weight).greatest().unwrap_or(1);
        let cost = size * self.dimensions as u64;
        meter.charge(1 + cost * (lines.len() + rays.len()) as u64 / 4)?;
        let products: Vec<Rational> = rays.iter().map(|ray| dot(ray, normal)).collect_vec();
        let crossing = lines.iter().rposition(|line| !dot(line, normal).is_zero());
        if crossing.is_none() && !products.iter().any(Rational::is_negative) {
            return Ok(());
        }
        let bit = 1_u128.checked_shl(self.constraints).ok_or(OutOfBudget)?;
        self.constraints += 1;
        if let Some(index) = crossing {
            let mut pivot = lines.remove(index);
            if dot(&pivot, normal).is_negative() {
                for entry in &mut pivot {
                    *entry = -&*entry;
                }
            }
            let slope = dot(&pivot, normal);
            for vector in lines.iter_mut().chain(rays.iter_mut()) {
                let product = dot(vector, normal);
                if !product.is_zero() {
                    *vector = linear_combination(vector, &slope, &pivot, &-product);
                }
            }
            for tight in &mut self.tight {
                *tight |= bit;
            }
            rays.push(pivot);
            self.tight.push(bit - 1);
            return Ok(());
        }
        let (mut kept, mut tight) = (Vec::new(), Vec::new());
        for (above, product) in products.iter().enumerate().filter(|(_, dot)| dot.is_positive()) {
            for (below, deficit) in products.iter().enumerate().filter(|(_, dot)| dot.is_negative())
            {
                meter.charge(1 + rays.len() as u64 / 16)?;
                // Two rays are neighbours if no third lies on all the faces that they share.
                let shared = self.tight[above] & self.tight[below];
                if self.tight.iter().filter(|faces| *faces & shared == shared).count() == 2 {
                    meter.charge(2 * cost)?;
                    kept.push(linear_combination(&rays[above], &-deficit, &rays[below], product));
                    tight.push(shared | bit);
                }
            }
        }
        for ((ray, faces), product) in rays.drain(..).zip(&self.tight).zip(&products) {
            if !product.is_negative() {
                kept.push(ray);
                tight.push(if product.is_zero() { faces | bit } else { *faces });
            }
        }
        (*rays, self.tight) = (kept, tight);
        if rays.len() > MAX_RAYS { Err(OutOfBudget) } else { Ok(()) }
    }
}

impl Generators {
    pub fn extend(&mut self, other: Self) {
        for (known, new) in [(&mut self.lines, other.lines), (&mut self.rays, other.rays)] {
            for vector in new {
                if !known.contains(&vector) {
                    known.push(vector);
                }
            }
        }
    }

    /// The image under the linear map with these rows.
    pub fn image(&self, rows: &[RationalVector], meter: &Meter) -> Metered<Self> {
        meter.charge((rows.len() * (self.lines.len() + self.rays.len())) as u64)?;
        let map = |vectors: &[RationalVector]| {
            let images = vectors
                .iter()
                .map(|vector| normalised(rows.iter().map(|row| dot(row, vector)).collect_vec()));
            images.filter(|image| !image.iter().all(Rational::is_zero)).collect_vec()
        };
        let mut image = Self::default();
        image.extend(Self { lines: map(&self.lines), rays: map(&self.rays) });
        Ok(image)
    }

    /// The fewest constraints that give the same cone: equations as lines, and inequalities as rays.
    /// The last entry of each equation that is not 0 is 0 in all other constraints.
    pub fn constraints(&self, dimensions: usize, meter: &Meter) -> Metered<Self> {
        let mut dual = Cone::default();
        for _ in 0..dimensions {
            dual.add_dimension();
        }
        for line in &self.lines {
            dual.constrain(line, meter)?;
            dual.constrain(&RationalVector::from_iter(line.iter().map(|entry| -entry)), meter)?;
        }
        // Directions first, since they make most points redundant.
        let (directions, points): (Vec<_>, Vec<_>) =
            self.rays.iter().partition(|ray| ray[0].is_zero());
        directions.into_iter().chain(points).try_for_each(|ray| dual.constrain(ray, meter))?;
        let Self { mut lines, mut rays } = dual.generators;
        for index in 0..lines.len() {
            let mut line = std::mem::take(&mut lines[index]);
            let Some(last) = line.iter().rposition(|entry| !entry.is_zero()) else { continue };
            if line[last].is_negative() {
                for entry in &mut line {
                    *entry = -&*entry;
                }
            }
            for constraint in lines.iter_mut().chain(&mut rays) {
                if let Some(entry) = constraint.get(last).filter(|entry| !entry.is_zero()) {
                    *constraint = linear_combination(constraint, &line[last], &line, &-entry);
                }
            }
            lines[index] = line;
        }
        rays.retain(|ray| ray.iter().skip(1).any(|entry| !entry.is_zero()));
        Ok(Self { lines, rays })
    }

    /// The least value of an affine function, where the first entry of a ray is its weight as a point.
    pub fn least(&self, function: &[Rational]) -> Option<Rational> {
        if self.lines.iter().any(|line| !dot(line, function).is_zero()) {
            return None;
        }
        let mut least: Option<Rational> = None;
        for ray in &self.rays {
            let value = dot(ray, function);
            if ray[0].is_positive() {
                let value = value / &ray[0];
                least = Some(least.filter(|known| *known < value).unwrap_or(value));
            } else if value.is_negative() {
                return None;
            }
        }
        least
    }
}

pub fn dot(left: &[Rational], right: &[Rational]) -> Rational {
    let mut sum = Rational::ZERO;
    for (left, right) in left.iter().zip(right) {
        if !left.is_zero() && !right.is_zero() {
            sum = &sum + &(left * right);
        }
    }
    sum
}

/// The multiple with coprime whole entries.
pub fn normalised(mut vector: RationalVector) -> RationalVector {
    let content = vector.iter().fold(Rational::ZERO, |gcd, entry| gcd.gcd(entry));
    if !content.is_zero() && !content.is_one() {
        for entry in &mut vector {
            *entry = &*entry / &content;
        }
    }
    vector
}

/// `a*left + b*right`, scaled to coprime whole entries.
fn linear_combination(
    left: &[Rational],
    a: &Rational,
    right: &[Rational],
    b: &Rational,
) -> RationalVector {
    let part = |vector: &[Rational], index: usize, factor| {
        vector.get(index).map_or(Rational::ZERO, |entry| entry * factor)
    };
    normalised(
        (0..left.len().max(right.len()))
            .map(|at| part(left, at, a) + part(right, at, b))
            .collect_vec(),
    )
}
