prob_loop::prob_loop! {
    #[cfg_attr(all(), prove(ast))]
    struct Walk;

    let x = 10;
    while x > 0 {
        x += 2 [1/2] -1;
    }
}

fn main() {}
