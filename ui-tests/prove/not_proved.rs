prob_loop::prob_loop! {
    #[prove(ast)]
    struct Walk<a, b>;

    let x = 10;
    while x > 0 {
        x += a [1/2] -b;
    }
}

fn main() {}
