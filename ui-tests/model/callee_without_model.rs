fn jitter(delay: u32) -> u32 {
    delay + 1
}

#[prob_loop::model]
fn delay(attempt: u32) -> u32 {
    jitter(100 * attempt)
}

fn main() {}
