#[prob_loop::model]
fn delay(attempt: u32) -> u64 {
    let base: u64 = attempt;
    base * factor
}

fn main() {}
