prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x > 0 {
        x *= uniform(0, 2);
    }
}

fn main() {}
