prob_loop::prob_loop! {
    struct Dice;

    let x = discrete_uniform(0..4);
    while x > 0 {
        x -= uniform(0..4) + discrete_uniform(1..=6);
        let die = uniform(1..=6);
        let share = uniform(0.0..1.0);
    }
}

fn main() {}
