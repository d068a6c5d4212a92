prob_loop::prob_program! {
    struct Game;

    let bins = [0; 4];
    let more = vec![1, 2];
    let x = 0;
    while bins[0] < 3 {
        bins[x] += more[1];
        table[x] = 1;
        x = x[0];
    }
}

fn main() {}
