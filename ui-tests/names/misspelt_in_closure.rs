prob_loop::prob_loop! {
    struct Walk;

    let stake = 10;
    while stake > 0 {
        stake += 1 [1/2] -1;
    }
}

fn main() {
    let _ = Walk::analysis().drift(|v| v.stkae);
    let _ = Walk::simulator().run().state().steak;
}
