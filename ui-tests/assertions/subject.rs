use prob_loop::{assert_proved, prob_program};

prob_program! {
    struct Wait<chance>;

    let waited = 0;
    while bernoulli(chance) { waited += 1; }
}

fn main() {
    assert_proved!(Wait::analysis().termination(), past);
}
