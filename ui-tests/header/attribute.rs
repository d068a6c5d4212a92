prob_loop::prob_loop! {
    //! A walk.
    #[derive(Hash)]
    struct Walk;

    let x = 10;
    while x > 0 {
        x += 1 [1/2] -1;
    }
}

fn main() {}
