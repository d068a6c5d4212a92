prob_loop::prob_program! {
    struct Game;

    let x = ln(0);
    x = sqrt(-1);
    x = poisson(-2);
    x = 2^(1/2);
    x = 2^(10^9);
    x = exp(10^100);
}

fn main() {}
