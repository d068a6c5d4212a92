prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
}

fn main() {}
