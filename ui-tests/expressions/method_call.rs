prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    let y = 0;
    while x > 0 {
        y += 1;
        x -= y.cbrt();
    }
}

fn main() {}
