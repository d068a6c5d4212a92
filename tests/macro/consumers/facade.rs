//! Knows `prob-loop` only as `loops`, and passes its macros on.

pub use loops::{assert_past, assert_proved, prob_loop, prob_program};

loops::prob_loop! {
    #[prove(past)]
    pub struct Renamed;

    let x = 10;
    while x > 0 {
        x += 1 [1/4] -1;
    }
}
