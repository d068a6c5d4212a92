#![deny(warnings)]
prob_loop::prob_program! {
    #[deny(deprecated)]
    struct OnlyWarned;

    let roll = 0;
    while roll != 6 {
        roll = uniform(1, 6);
    }
}

prob_loop::prob_program! {
    #[allow(deprecated)]
    struct Silenced;

    let six = uniform(1, 6) == 6;
}

compile_error!("the only error");

fn main() {}
