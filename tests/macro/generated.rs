//! The generated items.

use prob_loop::{Answer, Expr, Outcome, prob_loop};

prob_loop! {
    /// A walk that a growing headwind pulls back.
    #[prove(past)]                      // optional: the build fails unless this is proved
    pub struct Headwind;

    let x = 10;
    let y = 0;
    while x > 0 {
        y += 1;
        x = x + 4*y [1/2] x - y^2;
    }
}

#[test]
fn headwind_ends() {
    let analysis = Headwind::analysis(); // a HeadwindAnalysis
    let verdict = analysis.termination();
    assert_eq!(verdict.past(), Answer::Yes, "{verdict}"); // Yes | No | Unknown; also .ast()
    println!("{}", analysis.bounds(|v| v.y * v.y)); // lower, upper and absolute bounds

    let simulator = Headwind::simulator().seed(7).max_steps(10_000); // a HeadwindSimulator
    let run = simulator.run();
    assert_eq!(run.outcome(), Outcome::Terminated);
    assert!(run.steps() > 0 && run.state().x <= 0.0);
    let sample = simulator.threads(1).sample(100_000);
    assert_eq!(sample.terminated(), 100_000);
    assert!(sample.total_steps() >= 100_000);
}

#[test]
fn the_types_have_names() {
    fn twice_y(v: HeadwindVariables) -> Expr {
        2 * v.y
    }
    let analysis: HeadwindAnalysis = Headwind::analysis();
    assert_eq!(analysis.drift(twice_y).unwrap().to_string(), "2");
    let simulator: HeadwindSimulator = Headwind::simulator();
    let run = simulator.run();
    let HeadwindState { y, .. } = *run.state();
    assert_eq!(y, run.steps() as f64);
}

#[test]
fn the_types_can_cross_threads() {
    let (analysis, simulator) = (Headwind::analysis(), Headwind::simulator());
    let here = (analysis.termination(), simulator.run());
    std::thread::scope(|scope| {
        assert_eq!(scope.spawn(|| (analysis.termination(), simulator.run())).join().unwrap(), here);
    });
}

#[test]
fn a_state_prints_its_variables() {
    assert_eq!(HeadwindState { x: -0.5, y: 3.0 }.to_string(), "x = -0.5, y = 3.0");
    assert_eq!(format!("{:.2}", HeadwindState { x: 0.0, y: 3.0 }), "x = 0.00, y = 3.00");
}

#[cfg(feature = "serde")]
#[test]
fn a_state_serialises_as_a_map() {
    let run = Headwind::simulator().run();
    let expected = serde_json::json!({ "x": run.state().x, "y": run.state().y });
    assert_eq!(serde_json::to_value(&run).unwrap()["state"], expected);
}

#[test]
fn a_loop_needs_no_variables() {
    prob_loop! {
        #[prove(not_ast)]
        struct Forever;
        while true {}
    }
    assert_eq!(Forever::simulator().max_steps(3).run().outcome(), Outcome::CutOff);
}

#[test]
fn each_true_claim_compiles() {
    prob_loop! {
        #[prove(ast, not_past)]
        struct Fair;
        let x = 10;
        while x > 0 { x += 1 [1/2] -1; }
    }
    prob_loop! {
        #[prove(not_ast)]
        #[prove(not_past,)]
        struct Rising<c>;
        let x = 10;
        while x > 0 { x += 1 + c [1/2] -1; }
    }
    assert_eq!(Fair::analysis().termination().ast(), Answer::Yes);
    assert_eq!(Rising::analysis().termination().ast(), Answer::No);
}

#[test]
fn cfg_chooses_between_loops() {
    prob_loop! {
        #[cfg(test)]
        #[cfg_attr(test, prove(past), doc = "The one that is built.")]
        #[cfg_attr(not(test), prove(not_ast))]
        struct Chosen;
        let x = 1;
        while x > 0 { x -= 1; }
    }
    prob_loop! {
        #[prove(not_ast)]
        #[cfg(not(test))]
        struct Chosen;
        let x = 2;
        while x > 0 { x -= 1; }
    }
    assert_eq!(Chosen::simulator().run().steps(), 1);
}

#[test]
#[deny(non_camel_case_types, unfulfilled_lint_expectations)]
fn an_expected_lint_is_silent() {
    prob_loop! {
        #[expect(non_camel_case_types, reason = "the name in the paper")]
        struct fig_1;
        let x = 1;
        while x > 0 { x -= 1; }
    }
    assert_eq!(fig_1::simulator().run().steps(), 1);
}
