prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x > 0 {
        x += 1 [1/2] -1;
    }
    let y = 5;
    while y > 0 {
        y -= 1;
    }
}

fn main() {}
