prob_loop::prob_loop! {
    struct Walk;

    let x = y;
    let y = 1;
    while x > 0 {
        x += 1 [1/2] -1;
    }
}

fn main() {}
