prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    let y = 0;
    let z = 0;
    while x > 0 {
        z += 1 @ 1/2;
        y += [1/2] 1;
        x += 1 [] -1;
    }
}

fn main() {}
