prob_loop::prob_program! {
    struct Game;

    let (x, y, z, w) = (0, 0, 0, 0);
    x = x[0];
    y[1] = 2;
    if z[x] > 1 { x = sum(w); }
    table[x] = 1;
}

fn main() {}
