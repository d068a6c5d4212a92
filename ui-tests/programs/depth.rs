prob_loop::prob_program! {
    struct Game;

    if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { if true { }}}}}}}}}}}}}}}}}}}}}}}}}}}}}}}}}
}

fn main() {}
