prob_loop::prob_loop! {
    struct Walk;

    let load = [3, 2];
    while load[0] > 0 {
        load[0] -= 1;
        load[1] += 1;
    }
}

fn main() {}
