prob_loop::prob_program! {
    struct Game;

    let x = 0;
    loop {
        if bernoulli(1/2) { return x; }
        x += 1;
    }
}

fn main() {}
