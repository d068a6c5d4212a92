//! The arguments of a generated function. Each says how to draw one operand, so that one compiled
//! function is lowered with constants, with narrow ranges, and with values from all over a type.

use std::fmt;
use std::time::Duration;

use fastrand::Rng;

use crate::support::Operand;

#[derive(Clone, Copy)]
pub enum Kind {
    Integer {
        bits: u32,
        is_signed: bool,
    },
    Bool,
    /// Counted in quarters, which floats hold exactly.
    Float,
    /// Counted in nanoseconds.
    Duration,
}

#[derive(Clone, Copy)]
pub enum Domain {
    Edges(Kind),
    Small(Kind),
    /// Small, and never drawn.
    Constant(Kind),
    /// Around the widths of the integer types, for shifts and exponents.
    Widths(Kind),
}

/// An [`Operand`] whose starts are still the bits of an `i128`.
pub struct Untyped {
    kind: Kind,
    starts: Vec<i128>,
    spread: usize,
}

/// The most values that follow a start, itself included.
const MAX_SPREAD: usize = 3;
const SECOND: i128 = 1_000_000_000;

impl Domain {
    /// Unless it `is_drawn`, the operand may be a constant.
    pub fn choose(self, is_drawn: bool, rng: &mut Rng) -> Untyped {
        let kind = match self {
            Self::Edges(kind) | Self::Small(kind) | Self::Widths(kind) => kind,
            Self::Constant(kind) => {
                return Untyped { kind, starts: vec![Self::Small(kind).start(0, rng)], spread: 1 };
            }
        };
        let shapes = [(3, 1), (2, 2), (1, MAX_SPREAD), (1, 1), (1, 1)];
        let (count, spread) = shapes[rng.usize(..if is_drawn { 3 } else { shapes.len() })];
        let starts = (0..count).map(|_| self.start(spread as i128 - 1, rng)).collect();
        Untyped { kind, starts, spread }
    }

    /// A value that has `room` more above it in its type.
    fn start(self, room: i128, rng: &mut Rng) -> i128 {
        let near =
            |centres: &[i128], rng: &mut Rng| rng.choice(centres).unwrap() + rng.i128(-2..=1);
        match self {
            Self::Edges(Kind::Integer { bits, is_signed }) => edge(bits, is_signed, room, rng),
            Self::Small(Kind::Integer { is_signed: true, .. }) => rng.i128(-4..=4),
            Self::Small(Kind::Integer { .. }) => rng.i128(0..=4),
            Self::Widths(Kind::Integer { bits, is_signed }) => {
                let most = if bits == 8 && is_signed { 127 - room } else { 129 };
                near(&[1, 2, 4, 8, 16, 32, 64, 128], rng).clamp(0, most)
            }
            Self::Edges(Kind::Float) => {
                near(&[0, 0, 4, -4, 10, -10, 512, -512, 1024, 1 << 18], rng)
            }
            Self::Small(Kind::Float) => rng.i128(-2..=6),
            Self::Edges(Kind::Duration) => {
                let most = Duration::MAX.as_nanos() as i128;
                let centres = [0, 0, 1_000, 1_000_000, SECOND, 90 * SECOND / 4, most / 2, most];
                near(&centres, rng).clamp(0, most - room)
            }
            Self::Small(Kind::Duration) => rng.i128(0..=8) * SECOND / 4,
            _ => rng.i128(0..=1),
        }
    }
}

/// A value near 0, a power of 2 or an end of the type, or any value.
fn edge(bits: u32, is_signed: bool, room: i128, rng: &mut Rng) -> i128 {
    let top = 1i128 << (bits - 1);
    let power = 1i128 << rng.choice([bits / 2, bits - 2, 7, rng.clone().u32(..bits)]).unwrap();
    let centres = [0, 0, 0, 5, top, top, power, power.wrapping_neg(), rng.i128(..)];
    let value = rng.choice(centres).unwrap().wrapping_add(rng.i128(-3..=2));
    let unused = 128 - bits;
    if is_signed {
        (value << unused >> unused).min((i128::MAX >> unused) - room)
    } else {
        ((value as u128) << unused >> unused).min((u128::MAX >> unused) - room as u128) as i128
    }
}

impl Untyped {
    pub fn typed<T: Typed>(&self) -> Operand<T> {
        Operand {
            starts: self.starts.iter().copied().map(T::from_bits).collect(),
            spread: self.spread,
        }
    }
}

impl fmt::Debug for Untyped {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let starts = self.starts.iter().map(|&start| match self.kind {
            Kind::Integer { is_signed: false, .. } => (start as u128).to_string(),
            Kind::Integer { .. } | Kind::Bool => start.to_string(),
            Kind::Float => (start as f64 / 4.0).to_string(),
            Kind::Duration => format!("{start} ns"),
        });
        write!(formatter, "{{{}}} + 0..{}", starts.collect::<Vec<_>>().join(", "), self.spread)
    }
}

pub trait Typed {
    const KIND: Kind;

    fn from_bits(bits: i128) -> Self;
}

macro_rules! typed {
    ($($ty:ident)*: $kind:expr, $from_bits:expr) => {$(
        impl Typed for $ty {
            const KIND: Kind = $kind;

            fn from_bits(bits: i128) -> Self {
                $from_bits(bits)
            }
        }
    )*};
}
typed!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize:
    Kind::Integer { bits: Self::BITS, is_signed: Self::MIN != 0 }, |bits| bits as Self);
typed!(f32 f64: Kind::Float, |quarters| quarters as Self / 4.0);
typed!(bool: Kind::Bool, |bit| bit == 1);
typed!(Duration: Kind::Duration, |nanos| Self::new((nanos / SECOND) as u64, (nanos % SECOND) as u32));
