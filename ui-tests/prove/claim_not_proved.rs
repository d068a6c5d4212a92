prob_loop::prob_loop! {
    #[prove(mean(steps) <= 20)]
    struct Wait<p>;

    let left = 10;
    while left > 0 {
        left -= bernoulli(p);
    }
}

fn main() {}
