prob_loop::prob_program! {
    struct Game;

    let x = 7;
    x = 9 % x;
    x = x % 2.5;
    x %= 0;
}

fn main() {}
