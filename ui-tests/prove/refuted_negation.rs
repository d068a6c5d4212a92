prob_loop::prob_loop! {
    #[prove(ast, not_past)]
    struct Walk;

    let x = 10;
    while x > 0 {
        x += 1 [1/3] -1;
    }
}

fn main() {}
