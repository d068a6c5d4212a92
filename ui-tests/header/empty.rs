prob_loop::prob_loop! {}

fn main() {}
