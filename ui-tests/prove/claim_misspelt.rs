prob_loop::prob_program! {
    #[prove(mean(lefft) <= 1, meen(left) <= 1, mean(stpes) <= pp)]
    struct Wait<p>;

    let left = 10;
    while left > 0 {
        left -= bernoulli(p);
    }
}

fn main() {}
