prob_loop::prob_program! {
    /// A program that was translated from a program file.
    pub struct Polar<p, q>;

    // The file assumes that p + q = 1.
    let x = 0;
    let y = 0;
    let spread = 1/4;
    (x, y) = (0 [1/2] 1, 2);
    let r#continue = 1;
    while !(r#continue != 1) {
        let r#move = 0 [p] 1;
        if r#move == 0 {
            (x, y) = (normal(y, variance = 1/4), x [1/3] -x);
        } else {
            x = x + 3*beta(1, 2) - gamma(1, 1/4);
        }
        r#continue = bernoulli(0.9);
    }
}
