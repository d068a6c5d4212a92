prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x => 1 && x =< 20 && x <> 5 {
        x += 1 [1/2] -1;
    }
}

fn main() {}
