//! Two pieces of work at once.

use std::thread;

/// `second` gets a thread of its own, or runs afterwards if none can be started.
pub fn side_by_side<A, B: Send>(
    first: impl FnOnce() -> A,
    mut second: impl FnMut() -> B + Send,
) -> (A, B) {
    let mut other = None;
    let first_result = thread::scope(|scope| {
        _ = thread::Builder::new().spawn_scoped(scope, || other = Some(second()));
        first()
    });
    (first_result, other.unwrap_or_else(second))
}
