use std::io::Write;

#[prob_loop::model]
fn has_config(out: &mut Vec<u8>) -> bool {
    let _ = writeln!(out, "looking");
    std::fs::read("config").is_ok()
}

fn main() {}
