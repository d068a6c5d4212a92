prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x > 0 {
        x += 1 [2/3] 2 [1/2] -1;
    }
}

fn main() {}
