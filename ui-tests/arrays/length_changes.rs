prob_loop::prob_program! {
    struct Game;

    let deck = [0, 1, 2];
    deck = [0; 4];
    let deck = [1, 0];
    let x = 0;
    x = [0; 3];
}

fn main() {}
