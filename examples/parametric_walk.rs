//! One proof for every start, step and bias, and what happens when the answer depends on them.

use std::error::Error;

use prob_loop::prob_loop;

prob_loop! {
    #[prove(past)]
    struct Downhill<start, step, bias>;

    let x = start;
    while x > 0 {
        x += step [1/2 - bias] -step;
    }
}

prob_loop! {
    struct Undecided<up, down>;

    let x = 10;
    while x > 0 {
        x += up [1/2] -down;
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let analysis = Downhill::analysis();
    println!("{}", analysis.termination());
    println!("Variance after n steps, without the guard: {}", analysis.variance(|v| v.x)?);
    println!("With values: {}", Downhill::with(10, "1/2", 0.1)?.simulator().sample(10_000));
    if let Err(error) = Downhill::with(10, 1, 0.6) {
        println!("With too much bias: {error}");
    }

    let verdict = Undecided::analysis().termination();
    println!("\nWith steps of any size, AST is {}.", verdict.ast());
    println!("It depends on the sign of {}.", verdict.undecided_signs().join(" and of "));
    for (up, down) in [(1, 2), (2, 2), (3, 2)] {
        let verdict = Undecided::with(up, down)?.analysis().termination();
        println!("  up {up}, down {down}: AST {}, PAST {}", verdict.ast(), verdict.past());
    }
    Ok(())
}
