prob_loop::prob_program! {
    #[prove(probability(attempt == 3) < 0.1)]
    struct Backoff;

    let attempt = 0;
    while attempt < 3 && bernoulli(0.7) {
        attempt += 1;
    }
}

fn main() {}
