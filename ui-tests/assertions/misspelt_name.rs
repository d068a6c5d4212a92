use prob_loop::{assert_proved, prob_program};

prob_program! {
    struct Wait<chance>;

    let waited = 0;
    while bernoulli(chance) { waited += 1; }
}

fn main() {
    assert_proved!(Wait, mean(waitd) <= 1);
    assert_proved!(Wait::with(0.5).unwrap(), mean(steps) <= 1/(chanse));
    assert_proved!(&Wait::analysis(), probability(step > 1) <= 1, "a message");
}
