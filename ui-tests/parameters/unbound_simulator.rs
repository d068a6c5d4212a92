prob_loop::prob_loop! {
    struct Walk<c>;

    let x = 10;
    while x > 0 {
        x -= c;
    }
}

fn main() {
    Walk::simulator();
}
