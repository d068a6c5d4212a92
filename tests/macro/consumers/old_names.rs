//! `gen` is a name in edition 2021, and a keyword in the edition of the generated code.

facade::prob_loop! {
    pub struct Generations;

    let gen = 0;
    while gen < 10 {
        gen += 1;
    }
}

pub fn last() -> f64 {
    Generations::simulator().run().state().gen
}

facade::prob_program! {
    pub struct Ancestors;

    let gen = 0;
    for _ in 0..10 {
        gen += 1;
    }
}

pub fn check() {
    facade::assert_proved!(Ancestors, mean(gen) == 10);
}
