prob_loop::prob_loop! {
    struct Walk<n>;

    let x = 2^n;
    while x > 0 {
        x += 1 [1/2] -1;
    }
}

fn main() {}
