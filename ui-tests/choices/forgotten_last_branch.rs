prob_loop::prob_loop! {
    struct Walk;

    let x = 10 [1/2];
    let y = 0;
    while x > 0 {
        y += 1 [1/3];
        x = x - 1 [2/3];
    }
}

fn main() {}
