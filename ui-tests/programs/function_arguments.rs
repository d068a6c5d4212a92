prob_loop::prob_program! {
    struct Game;

    let x = min(1);
    x = x.abs(2) + max(a = 1, 2);
}

fn main() {}
