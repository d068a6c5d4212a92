prob_loop::prob_program! {
    struct Game;

    use std::cmp::min;
    const LIMIT: u32 = 5;
    let x = u32::MAX;
}

fn main() {}
