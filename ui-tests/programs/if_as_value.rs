prob_loop::prob_program! {
    struct Game;

    let x = 0;
    x = if x > 0 { 1 };
    x = if x > 0 { 1 } else 2;
    x = if x > 0 { x += 1; x } else { 2 };
    x = if x > 0 { 1 [1/2] 2 } else { 2 };
}

fn main() {}
