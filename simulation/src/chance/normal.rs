//! The normal draws of `rand_distr`, bit for bit, without a call for most of them.

use std::sync::LazyLock;

use rand_distr::StandardNormal;

use super::generator::draw;

/// The widths of the layers of `rand_distr`'s ziggurat, and then 0.
///
/// It keeps them private, but a point near the axis is accepted, and so shows its layer's width.
static WIDTHS: LazyLock<[f64; 257]> = LazyLock::new(|| {
    std::array::from_fn(|layer| {
        let bits = 1 << 63 | 1 << 32 | layer as u64;
        if layer == 256 { 0.0 } else { draw::<f64>(StandardNormal, bits) / position(bits) }
    })
});

/// A normal law with mean 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Normal {
    std_dev: f64,
    widths: &'static [f64; 257],
}

impl Normal {
    pub fn new(variance: f64) -> Self {
        Self { std_dev: variance.sqrt(), widths: &WIDTHS }
    }

    #[inline(always)]
    pub fn sample(self, bits: u64) -> f64 {
        let layer = bits as usize & 0xff;
        let point = position(bits) * self.widths[layer];
        self.std_dev * if point.abs() < self.widths[layer + 1] { point } else { at_the_edge(bits) }
    }
}

/// Where in its layer a point lies, from -1 to 1.
#[inline(always)]
fn position(bits: u64) -> f64 {
    f64::from_bits(bits >> 12 | 2.0_f64.to_bits()) - 3.0
}

#[cold]
fn at_the_edge(bits: u64) -> f64 {
    draw(StandardNormal, bits)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::chance::generator::Seed;

    #[test]
    fn every_draw_is_that_of_rand_distr() {
        let (law, mut generator) = (Normal::new(1.0), Seed::new(0).generator(0));
        for _ in 0..200_000 {
            let bits = generator.double_word();
            assert_eq!(law.sample(bits), draw::<f64>(StandardNormal, bits), "{bits:#x}");
        }
    }
}
