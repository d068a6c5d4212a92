prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x > 0 {
        x -= if x > 5 { 2 } else { 1 };
    }
}

fn main() {}
