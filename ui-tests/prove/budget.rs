prob_loop::prob_program! {
    #[prove(budget = 1, mean(x) == 3.5)]
    struct Starved;
    let x = discrete_uniform(1, 6);
}

prob_loop::prob_program! {
    #[prove(budget = 2.5, budget = 10, budget = 20, past)]
    struct Twice;
    let x = 0;
}

prob_loop::prob_program! {
    #[prove(budget = 10)]
    struct Alone;
    let x = 0;
}

fn main() {}
