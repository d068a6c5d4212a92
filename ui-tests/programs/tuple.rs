prob_loop::prob_program! {
    struct Game;

    let (a, b) = (0, 1, 2);
    let (c, d);
    (a, b) = 0;
    (a, a) = (c, d);
    (a, b + 1) = (c, d);
}

fn main() {}
