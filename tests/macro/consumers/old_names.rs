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
