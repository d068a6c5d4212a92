prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x > 0 {
        x += uniform(1) - bernoulli(1/2, 3);
    }
}

fn main() {}
