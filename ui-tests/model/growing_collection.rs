#[prob_loop::model]
fn history(rounds: u32) -> usize {
    let mut seen = Vec::new();
    for round in 0..rounds {
        seen.push(round);
    }
    seen.len()
}

fn main() {}
