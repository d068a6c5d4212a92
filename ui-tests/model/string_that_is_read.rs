#[prob_loop::model]
fn by_length(name: &str) -> usize {
    name.len()
}

#[prob_loop::model]
fn by_value(name: &str) -> u8 {
    match name {
        "fast" => 1,
        _ => u8::from(name == "slow"),
    }
}

fn main() {}
