prob_loop::prob_loop! {
    struct Walk<e>;

    let x = 10;
    while x > 0 {
        x += 1 [1 + e] -1;
    }
}

fn main() {}
