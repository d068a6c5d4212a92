prob_loop::prob_program! {
    struct Game;

    let x = discrete_uniform(1..);
    x = discrete_uniform(3..3);
    x = uniform(0..4);
}

fn main() {}
