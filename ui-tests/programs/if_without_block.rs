prob_loop::prob_program! {
    struct Game;

    let x = 0;
    if x > 0 x = 1;
    if x > 0 { x = 1; } else x = 2;
    if x > 0 { x = 1; }; else { x = 2; }
    if x > 0 then { x = 1; }
}

fn main() {}
