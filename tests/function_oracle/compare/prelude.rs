//! The names that generated functions see, with one module for each generator.

pub mod common {
    pub use std::cmp::{self, Ordering};
    pub use std::mem::{self, replace, swap};
    pub use std::time::Duration;

    pub use crate::observed::Observed;
    pub use crate::operands::{Domain, Typed};
    pub use crate::support::*;
}

pub mod rand08 {
    pub use ::rand08::distributions::{Bernoulli, Distribution, Standard, Uniform, WeightedIndex};
    pub use ::rand08::seq::{IteratorRandom, SliceRandom};
    pub use ::rand08::{self as rand, Rng, RngCore};
    pub use rand_distr04 as rand_distr;

    pub use super::common::*;

    pub const STANDARD: Standard = Standard;
}

pub mod rand09 {
    pub use ::rand09::distr::weighted::WeightedIndex;
    pub use ::rand09::distr::{Bernoulli, Distribution, StandardUniform, Uniform};
    pub use ::rand09::seq::{IndexedMutRandom, IndexedRandom, IteratorRandom, SliceRandom};
    pub use ::rand09::{self as rand, Rng, RngCore};
    pub use rand_distr05 as rand_distr;

    pub use super::common::*;

    pub const STANDARD: StandardUniform = StandardUniform;
}

pub mod rand10 {
    pub use ::rand10::distr::weighted::WeightedIndex;
    pub use ::rand10::distr::{Bernoulli, Distribution, StandardUniform, Uniform};
    pub use ::rand10::seq::{IndexedMutRandom, IndexedRandom, IteratorRandom, SliceRandom};
    pub use ::rand10::{self as rand, Rng, RngExt};
    pub use rand_distr06 as rand_distr;

    pub use super::common::*;

    pub const STANDARD: StandardUniform = StandardUniform;
}

pub mod fastrand {
    pub use super::common::*;
}
