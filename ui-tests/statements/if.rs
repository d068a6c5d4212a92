prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x > 0 {
        if x > 5 {
            x -= 2;
        } else {
            x -= 1;
        }
    }
}

fn main() {}
