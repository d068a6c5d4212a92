prob_loop::prob_program! {
    #[prove(mean(steps), mean(steps) != 3, 3 <= mean(steps), mean(steps) <= left, quantile(steps, 99) <= 40)]
    struct Wait;

    let left = 10;
    while left > 0 {
        left -= bernoulli(1/2);
    }
}

fn main() {}
