//! Keeps the probabilities of open draws from one listing of a program for the next.

use std::cell::RefCell;
use std::rc::Rc;

use super::unimodal::UnimodalOutcomes;
use prob_loop_model::algebra::{Metered, Rational};
use prob_loop_model::checked::Location;

/// The most draws whose outcomes are kept from one listing for the next.
const MAX_KEPT: usize = 8;

/// A draw by its location, its arguments and the first value of its tail.
type DrawKey = (Location, Vec<Rational>, Option<i64>);

/// The outcomes of the first draws that stayed open. Listings of the same program share them, since
/// finding them takes most of the work for one threshold of a quantile.
#[derive(Clone, Default)]
pub struct KeptDraws(Rc<RefCell<Vec<(DrawKey, UnimodalOutcomes)>>>);

impl KeptDraws {
    pub(super) fn get_or_find(
        &self,
        key: Option<DrawKey>,
        find: &dyn Fn() -> Metered<UnimodalOutcomes>,
    ) -> Metered<UnimodalOutcomes> {
        let mut kept = self.0.borrow_mut();
        if let Some((_, known)) = kept.iter().find(|(known, _)| Some(known) == key.as_ref()) {
            return Ok(known.clone());
        }
        let found = find()?;
        if let Some(key) = key.filter(|_| kept.len() < MAX_KEPT) {
            kept.push((key, found.clone()));
        }
        Ok(found)
    }
}
