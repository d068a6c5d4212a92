prob_loop::prob_loop! {
    struct Walk;

    let a = bernoulli(2);
    let b = uniform(3, 1);
    let c = normal(0, variance = -1);
    let d = exponential(0);
    let e = binomial(2.5, 1/2);
    let f = hypergeometric(5, 6, 2);
    while true {
    }
}

fn main() {}
