#![deny(warnings)]

#[prob_loop::model]
fn unused(attempt: u32) -> u32 {
    let mut delay = 100;
    delay
}

fn main() {}
