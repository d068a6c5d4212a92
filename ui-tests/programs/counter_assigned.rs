prob_loop::prob_program! {
    struct Game;

    for i in 0..5 {
        i += 1;
    }
}

fn main() {}
