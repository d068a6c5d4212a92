prob_loop::prob_loop! {
    struct Walk;

    let x = 1e999999999;
    let y = 9^9^9^9;
    while x > 0 {
        x += 1 [1/2] -1;
    }
}

fn main() {}
