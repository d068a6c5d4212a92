prob_loop::prob_program! {
    #[prove(mean(load) <= 1, mean(load[4]) <= 1, mean(steps) <= load[0])]
    struct Game;

    let load = [0; 4];
}

fn main() {}
