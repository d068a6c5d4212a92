//! Runs two pieces of work in parallel, and still works where no thread can be started. The solver
//! uses this for the independent parts of a large system of equations.

use std::thread;

/// `second` gets a thread of its own, or runs afterwards if none can be started.
pub fn side_by_side<A, B: Send>(
    first: impl FnOnce() -> A,
    mut second: impl FnMut() -> B + Send,
) -> (A, B) {
    let mut second_result = None;
    let first_result = thread::scope(|scope| {
        _ = thread::Builder::new().spawn_scoped(scope, || second_result = Some(second()));
        first()
    });
    (first_result, second_result.unwrap_or_else(second))
}
