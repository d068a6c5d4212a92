prob_loop::prob_program! {
    struct Game<n: whole>;

    let size = 4;
    let first = [0; size];
    let second = [0; n];
    let third = [0; discrete_uniform(1, 3)];
    let fourth = [0; 5/2];
    first[0] = second[1];
}

fn main() {}
