prob_loop::prob_program! {
    struct Game;

    let x = loop { break; };
    loop { break x; }
    continue;
}

fn main() {}
