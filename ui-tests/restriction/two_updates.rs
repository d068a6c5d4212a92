prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x > 0 {
        x += 1;
        x -= 2 [1/2] 0;
    }
}

fn main() {}
