prob_loop::prob_loop! {
    struct Walk<n: natural, #[cfg(test)] m: whole>;

    while n > m {}
}

fn main() {}
