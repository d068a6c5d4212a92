prob_loop::prob_program! {
    struct Game;

    let x = 0;
    do { x += 1; } while x < 3;
    loop x < 9 { x += 1; }
}

fn main() {}
