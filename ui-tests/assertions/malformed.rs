use prob_loop::{assert_proved, prob_program};

prob_program! {
    struct Wait<chance>;

    let waited = 0;
    while bernoulli(chance) { waited += 1; }
}

fn main() {
    assert_proved!(Wait, meen(waited) <= 1, mean(mn(waited, 3)) <= 1);
    assert_proved!(Wait, mean(waited));
    assert_proved!(Wait, quantile(waited) <= 1);
    assert_proved!(Wait, "no claim");
}
