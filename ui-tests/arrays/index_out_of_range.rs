prob_loop::prob_program! {
    struct Game;

    let load = [0; 4];
    load[4] = 1;
    let x = load[-1];
    x = load[1/2];
}

fn main() {}
