//! The seven loops of "Automated Termination Analysis of Polynomial Probabilistic Programs"
//! (Moosbrugger, Bartocci, Katoen and Kovács), each with its proof and a simulation.

use prob_loop::{Analysis, LoopState, Simulator, prob_loop};

prob_loop! {
    #[prove(ast, not_past)]
    struct Figure1a;

    let x = 10;
    while x > 0 {
        x = x + 1 [1/2] x - 1;
    }
}

prob_loop! {
    #[prove(not_ast)]
    struct Figure1b;

    let x = 10;
    while x > 0 {
        x = x - 1 [1/2] x + 2;
    }
}

prob_loop! {
    #[prove(past)]
    struct Figure1c;

    let x = 0;
    let y = 0;
    while x^2 + y^2 < 100 {
        x = x + 1 [1/2] x - 1;
        y = y + x [1/2] y - x;
    }
}

prob_loop! {
    #[prove(past)]
    struct Figure1d;

    let x = 10;
    let y = 0;
    while x > 0 {
        y = y + 1;
        x = x + 4*y [1/2] x - y^2;
    }
}

prob_loop! {
    #[prove(ast)]
    struct Figure2a;

    let x = 10;
    let y = 0;
    while x > 0 {
        y = y + 1;
        x = x + (y - 5) [1/2] x - (y - 5);
    }
}

prob_loop! {
    #[prove(not_ast)]
    struct Figure2b;

    let x = 1;
    let y = 2;
    while x > 0 {
        y = y/2;
        x = x + 1 - y [2/3] x - 1 + y;
    }
}

prob_loop! {
    #[prove(past)]
    struct BoundsExample;

    let x = 1;
    let y = 0;
    while x < 100 {
        y = y + 1;
        x = 2*x + y^2 [1/2] x/2;
    }
}

fn show(title: &str, analysis: Analysis<impl Copy>, simulator: Simulator<impl LoopState>) {
    println!("== {title} ==\n{}\n", analysis.termination());
    println!("Simulation: {}\n", simulator.seed(1).max_steps(1_000).sample(2_000));
}

fn main() {
    show("Figure 1a: a symmetric walk", Figure1a::analysis(), Figure1a::simulator());
    show("Figure 1b: a walk that drifts away", Figure1b::analysis(), Figure1b::simulator());
    show("Figure 1c: a walk inside a circle", Figure1c::analysis(), Figure1c::simulator());
    show("Figure 1d: a growing headwind", Figure1d::analysis(), Figure1d::simulator());
    show("Figure 2a: fair steps that grow", Figure2a::analysis(), Figure2a::simulator());
    show("Figure 2b: a drift that sets in late", Figure2b::analysis(), Figure2b::simulator());
    show("The bounds example", BoundsExample::analysis(), BoundsExample::simulator());
    println!("Bounds on x:\n{}", BoundsExample::analysis().bounds(|v| v.x));
}
