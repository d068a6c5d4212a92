prob_loop::prob_loop! {
    /// A loop that was translated from a loop file.
    pub struct UnknownStart<floor_start_plus, floor_start_minus, x_start_plus, x_start_minus>;

    let x = x_start_plus - x_start_minus; // any real number
    let limit = 2*(floor_start_plus - floor_start_minus);
    let floor = 1;
    while x > limit + floor {
        let step = normal(1, variance = 2);
        x = x - step [3/4] x + 0.5;
    }
}
