#[prob_loop::model]
fn depth(size: u32) -> u32 {
    if size == 0 { 0 } else { 1 + depth(size / 2) }
}

fn user() -> prob_loop::Program {
    depth::program(8)
}

fn main() {}
