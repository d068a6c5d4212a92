prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x > 0 do {
        x += 1 [1/2] -1;
    }
}

fn main() {}
