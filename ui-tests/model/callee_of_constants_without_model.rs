fn seconds_since_start() -> u32 {
    7
}

#[prob_loop::model]
fn deadline() -> u32 {
    seconds_since_start() + 5
}

fn main() {}
