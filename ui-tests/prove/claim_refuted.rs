prob_loop::prob_loop! {
    #[prove(mean(steps) <= 20, mean(steps) < 20)]
    struct Wait;

    let left = 10;
    while left > 0 {
        left -= bernoulli(1/2);
    }
}

fn main() {}
