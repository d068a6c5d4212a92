prob_loop::prob_program! {
    struct Game;

    let x = 0;
    if x = 1 {}
    if not x > 1 {}
    if x > 1 | x < 0 {}
    if !x > 1 {}
    if 0 < x < 2 {}
    if x in 0..2 {}
}

fn main() {}
