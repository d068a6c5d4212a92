prob_loop::prob_loop! {
    /// A loop that was translated from a loop file.
    pub struct Loop2Keywords<self__, crate_>;

    let r#fn = self__;
    let self_ = 0;
    while r#fn > 0 {
        let __ = 1 [1/2] -1;
        let r#while = __*(-crate_)^2;
        let r#gen = -(r#while - self_)/(2*3.0);
        r#fn -= r#gen;
    }
}
