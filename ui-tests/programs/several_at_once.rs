prob_loop::prob_program! {
    #[prove(past, mean(x) <= 3)]
    pub struct Game<n: whole>;

    let (x, y) = (10, 0);
    for i in 0..n {
        if bernoulli(3/2) { break 'all; }
        let local = yy;
        z += local;
    }
}

// None of this adds an error.
fn main() {
    let analysis: GameAnalysis = Game::analysis();
    println!("{}", analysis.bounds(|v| v.x * v.y + v.z * v.n));
    let simulator: GameSimulator = Game::with(1).unwrap().simulator().seed(1);
    let GameState { x, y, z } = simulator.run().state().clone();
    println!("{x} {y} {z}");
    prob_loop::assert_proved!(Game, past, mean(x) <= n);
}
