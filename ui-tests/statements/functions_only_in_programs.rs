prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    let y = 1;
    let z = 0;
    while x > 0 {
        y += poisson(2);
        z += 2^y + 1/y + y.ln();
        x -= ceil(z);
    }
}

fn main() {}
