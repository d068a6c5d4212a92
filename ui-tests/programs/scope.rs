prob_loop::prob_program! {
    struct Game;

    let total = 0;
    while total < later {
        let gain = bernoulli(1/2);
        totl += gain;
    }
    total += gain;
    let later = 5;
}

fn main() {}
