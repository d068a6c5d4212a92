prob_loop::prob_loop! {
    struct Walk;

    let x = std::f64::consts::PI;
    let y = line!();
    while x > 0 {
        x += 1 [1/2] -1;
    }
}

fn main() {}
