prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x > 0 {
        x = x^2 [1/2] x - 1;
    }
}

fn main() {}
