prob_loop::prob_loop! {
    struct Walk;

    let stake = 10;
    while stake > 0 {
        stake = stkae + 1 [1/2] stake - 1;
    }
}

fn main() {}
