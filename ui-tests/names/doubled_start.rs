prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    let x = 20;
    while x > 0 {
        x += 1 [1/2] -1;
    }
}

fn main() {}
