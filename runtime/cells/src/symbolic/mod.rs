//! The exact part of the method. It turns a program into finitely many *unknowns*, each a function
//! of a few real numbers, with an equation and a crude bound for each.

mod graph;

mod hoisting;
mod liveness;

mod counters;
mod plan;

mod facts;
mod tree;

mod discrete;
mod executor;
mod exponential_moments;

mod outline;

mod sizes;

mod decay;
mod majorants;
mod network;

mod creases;

pub use creases::{Crease, Creases, creases, level_tests};
pub use decay::Decay;
pub use executor::Reach;
pub use graph::{Graph, Poly, numeric};
pub use majorants::{Contraction, MajorantRules, Majorants, TimeBound};
pub use network::{Network, Segment};
pub use outline::Outline;
pub use plan::{Assumed, Plan};
pub use sizes::{absolute, greater};
pub use tree::{Definition, Fork};
