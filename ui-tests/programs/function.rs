prob_loop::prob_program! {
    struct Game;

    fn double(x: u32) -> u32 { 2*x }
    let x = 1;
    let half = |y| y/2;
    x = sqrt(x) + x.clamp(0, 5) + x.ln();
}

fn main() {}
