prob_loop::prob_program! {
    struct Game;

    let x = 7;
    x = x % -2;
    x %= 0;
}

fn main() {}
