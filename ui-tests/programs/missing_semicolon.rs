prob_loop::prob_program! {
    struct Game;

    let x = 7
    if x > 0 { x -= 1 }
    x = if x > 0 { 1 } else { 2 }
    for _ in 0..2 { println!("{x}"); }
}

fn main() {}
