prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x > 0 {
        x += normal(-1, sigma = 2) + normal(0, variance: 1);
    }
}

fn main() {}
