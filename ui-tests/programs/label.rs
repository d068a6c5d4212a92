prob_loop::prob_program! {
    struct Game;

    'outer: loop {
        loop {
            if bernoulli(1/2) { break 'outer; }
        }
    }
}

fn main() {}
