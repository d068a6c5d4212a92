//! Runs two pieces of work in parallel, and still works where no thread can be started. The solver
//! uses this for the independent parts of a large system of equations.

use std::thread;

/// `second` gets a thread of its own, or runs afterwards if none can be started.
pub fn side_by_side<A, B: Send>(
    mut first: impl FnMut() -> A,
    mut second: impl FnMut() -> B + Send,
) -> (A, B) {
    let (mut first_result, mut second_result) = (None, None);
    run_both(&mut || first_result = Some(first()), &mut || second_result = Some(second()));
    (first_result.expect("the first always runs"), second_result.unwrap_or_else(second))
}

/// Takes trait objects, so that starting a thread is compiled once.
fn run_both(first: &mut dyn FnMut(), second: &mut (dyn FnMut() + Send)) {
    thread::scope(|scope| {
        _ = thread::Builder::new().spawn_scoped(scope, second);
        first();
    });
}
