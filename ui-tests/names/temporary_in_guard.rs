prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x > step {
        let step = 1 [1/2] -1;
        x += step;
    }
}

fn main() {}
