fn seconds_since_start() -> u32 {
    7
}

#[prob_loop::model]
fn deadline() -> u32 {
    seconds_since_start() + 5
}

mod clock {
    pub fn ticks() -> u32 {
        7
    }
}

// Where the macro does not see the definition, the compiler's error has to do.
#[prob_loop::model]
fn elapsed() -> u32 {
    clock::ticks()
}

fn main() {}
