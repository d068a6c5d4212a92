prob_loop::prob_program! {
    struct Game;

    let load = [0; 4];
    let x = load + 1;
    x = max(load, 3);
    x = 1 + [2, 3];
    load = 0;
    load += 1;
}

fn main() {}
