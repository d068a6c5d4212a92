prob_loop::prob_program! {
    struct Game;

    let x = 7;
    x = 1/x;
}

fn main() {}
