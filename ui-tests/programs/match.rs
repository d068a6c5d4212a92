prob_loop::prob_program! {
    struct Game;

    let x = discrete_uniform(0, 2);
    match x { 0 => x += 1, _ => {} }
    x = match x { 0 => 1, _ => 0 };
    if let 0 = x { x = 1; }
}

fn main() {}
