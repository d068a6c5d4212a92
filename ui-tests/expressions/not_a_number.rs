prob_loop::prob_loop! {
    struct Walk;

    let x = "10";
    let y = .5;
    let z = 0,5;
    let done = false;
    let n = 1 as f64;
    while x > 0 {
        x += 1 [1/2] -1;
    }
}

fn main() {}
