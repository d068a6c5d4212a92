prob_loop::prob_loop! {
    struct Walk;

    let (x, y) = (10, 0);
    while x > 0 {
        x -= y.min(3);
        y %= 2;
    }
}

fn main() {}
