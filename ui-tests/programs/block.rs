prob_loop::prob_program! {
    struct Game;

    let x = 0;
    { x += 1; }
    x = { 2 };
}

fn main() {}
