prob_loop::prob_loop! {
    struct Walk<c: f64, const n: usize, 'a>;

    let x = 10;
    while x > 0 {
        x -= c + n;
    }
}

fn main() {}
