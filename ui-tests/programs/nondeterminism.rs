prob_loop::prob_program! {
    struct Game;

    let x = 1 [] 2;
    if * { x = nondet(0, 5); }
}

fn main() {}
