prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    let y = 0;
    let z = 0;
    while x > 0 {
        z += 2(1 + 1);
        y += 2 z;
        x -= 2y;
    }
}

fn main() {}
