prob_loop::prob_program! {
    struct Game;

    let early = [early[0]; 2];
    for i in 0..2 {
        let pair = [i, 1];
    }
    let x = pair[0];
}

fn main() {}
