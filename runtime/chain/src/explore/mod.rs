//! Lists the states of a program, the likely ones first, as a chain for the solver. To *list* a
//! state is to run the program from it through all choices and draws, up to the next states. The
//! states may be infinitely many, and the likely ones narrow an answer most.

mod arrays;
mod cases;
mod code;
mod edges;
mod failure;
mod functions;
mod kept;
mod laws;
mod listing;
mod on_demand;
mod points;
mod reals;
mod splits;
mod states;
mod successors;
mod unimodal;
mod weights;
mod words;

pub use failure::{assignments, failing_run};
pub use kept::KeptDraws;
pub use laws::{DrawOutcomes, values};
pub use listing::{Listing, ListingOrder, MAX_STATES};
pub use on_demand::OnDemandListing;
pub use states::StateKind;
pub use unimodal::{StretchLimit, UnimodalLaw};
