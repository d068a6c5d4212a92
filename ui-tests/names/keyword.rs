prob_loop::prob_loop! {
    struct Walk;

    let type = 10;
    let self = 1;
    while type > 0 {
        type -= 1;
    }
}

fn main() {}
