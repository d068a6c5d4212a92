prob_loop::prob_program! {
    #[prove(mean(x | x > 2) < 5)]
    struct Bar;
    let x = discrete_uniform(1, 6);
}

prob_loop::prob_program! {
    #[prove(mean((x given x > 2) + 1) < 6, long_run(x) < 4, distribution(x) < 1)]
    struct Die;
    let x = discrete_uniform(1, 6);
}

fn main() {}
