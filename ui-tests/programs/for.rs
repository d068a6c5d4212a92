prob_loop::prob_program! {
    struct Game;

    let x = 0;
    for i in (0..5).rev() { x += i; }
    for i in 0.. { x += i; }
    for i 0..5 {}
    for (i, j) in 0..5 {}
    x = 0..5;
}

fn main() {}
