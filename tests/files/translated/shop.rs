prob_loop::prob_program! {
    /// A program that was translated from a program file.
    pub struct Shop<days: whole, start: real>;

    let stock = 0;
    let sold = 0;
    (stock, sold) = (start + 3, 0);
    let day = 0;
    let r#match = false;
    loop {
        if day >= days || !(stock < 9 || r#match) {
            break;
        }
        day += 1;
        let want = discrete_uniform(0, (day % 3) + 1);
        if want == 0 {
            continue;
        } else if want > stock && bernoulli(1/(day + 1)) {
        } else {
            while want > 0 && stock > -1 {
                (want, stock, sold) = (want - 1, stock - 1, sold + 1);
            }
        }
        r#match = !r#match;
        stock = stock + (if r#match { 2 } else { abs(-1) }) [day/(day + 2)] max(stock, floor(-day/2));
    }
    sold = ((sold*(-stock)) % 5) - (-sold^2);
}
