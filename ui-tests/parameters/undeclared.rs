prob_loop::prob_loop! {
    struct Walk<c>;

    let x = x0;
    while x > 0 {
        x -= c;
    }
}

fn main() {}
