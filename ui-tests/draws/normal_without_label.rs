prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x > 0 {
        x += normal(-1, 4);
    }
}

fn main() {}
