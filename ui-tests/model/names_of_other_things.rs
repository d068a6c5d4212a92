mod derived {
    use std::fmt::Debug as Default;

    #[prob_loop::model]
    #[derive(Default)]
    pub struct Level(u8);
}

mod printing {
    use std::print as panic;

    #[prob_loop::model]
    pub fn goes_on() {
        panic!("");
    }
}

fn size_of() -> usize {
    rand::random_range(1..9)
}

#[prob_loop::model]
fn size() -> usize {
    size_of()
}

#[prob_loop::model]
#[allow(unused_variables)]
fn hidden(step: fn() -> u8) -> u8 {
    const fn step() -> u8 {
        1
    }
    step()
}

fn main() {}
