prob_loop::prob_program! {
    struct Game;

    let total = 0;
    for i in 0..3 { total += i; }
    total += i;
}

fn main() {}
