prob_loop::prob_loop! {
    /// A loop that was translated from a loop file.
    pub struct LoopSelf<x0, e>;

    let größe = x0;
    let y = 1 [1/3] 2;
    while größe >= 1 {
        y = 2*y;
        größe = größe + y^2 [1/2 + e] größe - (y*y + 0) + 0*chi_squared(2^1^2);
    }
}
