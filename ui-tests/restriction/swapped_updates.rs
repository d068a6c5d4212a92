// The README shows this error.
prob_loop::prob_loop! {
    struct Headwind;
    let x = 10;
    let y = 0;
    while x > 0 {
        x = x + 4*y [1/2] x - y^2;
        y += 1;
    }
}

fn main() {}
