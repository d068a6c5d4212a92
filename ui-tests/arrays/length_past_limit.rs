prob_loop::prob_program! {
    struct Game;

    let huge = [0; 10^30];
    let full = [0; 65_536];
    let more = [1];
}

fn main() {}
