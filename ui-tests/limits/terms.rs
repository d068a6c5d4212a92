prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    let y = 0;
    while (x + 1)^100 * (y + 1)^100 > 0 {
        x -= 1;
    }
}

fn main() {}
