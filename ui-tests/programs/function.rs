prob_loop::prob_program! {
    struct Game;

    fn double(x: u32) -> u32 { 2*x }
    let x = 1;
    let half = |y| y/2;
    x = sin(x) + x.clamp(0, 5) + x.cos();
}

fn main() {}
