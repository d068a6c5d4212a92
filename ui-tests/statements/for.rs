prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    for i in 0..10 {
        x -= i;
    }
}

fn main() {}
