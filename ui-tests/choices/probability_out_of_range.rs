prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    let y = 0;
    while x > 0 {
        y += 1 [-1/2] 0;
        x += 1 [3/2] -1;
    }
}

fn main() {}
