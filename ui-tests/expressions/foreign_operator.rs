prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    let y = 0;
    let z = 0;
    while x > 0 {
        z += 1 << 2;
        y += z**2;
        x -= y % 2;
    }
}

fn main() {}
