prob_loop::prob_program! {
    struct Game;

    let first = vec![1, 2];
    let second = [0]*4;
    let x = first[0] + second.iter().max();
    x = first.swap(0, 1);
}

fn main() {}
