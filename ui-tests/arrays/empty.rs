prob_loop::prob_program! {
    struct Game;

    let queue = [];
    let slots = [0; 0];
    queue[0] = slots[0];
}

fn main() {}
