prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x > 0 {
        x -= y;
    }
    let y = 5;
}

fn main() {}
