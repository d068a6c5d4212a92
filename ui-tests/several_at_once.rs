prob_loop::prob_loop! {
    #[prove(past)]
    pub struct Walk<c>;

    let x = 10;
    let y: f64 = 0;
    while x > 0 && y == 3 {
        x = x*x [5/4] x - yy;
        if x > 3 { break; }
        y += 1/0;
        z += c;
    }
}

// None of this adds an error.
fn main() {
    let analysis: WalkAnalysis = Walk::analysis();
    println!("{}", analysis.bounds(|v| v.x * v.y + v.z * v.c));
    let simulator: WalkSimulator = Walk::with(1).unwrap().simulator().seed(1);
    let WalkState { x, y, z } = simulator.run().state().clone();
    println!("{x} {y} {z}");
    prob_loop::assert_past!(Walk);
}
