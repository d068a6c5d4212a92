prob_loop::prob_loop! {
    struct Walk;

    let a = 1;
    let b = 1;
    let c = 1;
    let d = 1;
    let e = 1;
    while (a + b + c + d + e + 1)^50 > 0 {
        a -= 1;
    }
}

fn main() {}
