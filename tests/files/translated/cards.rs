prob_loop::prob_program! {
    /// A program that was translated from a program file.
    pub struct Cards;

    let deck = [0, 1, 2];
    let seen = [0; 3];
    for i in 1..len(deck) {
        let j = discrete_uniform(0, i);
        (deck[i], deck[j]) = (deck[j], deck[i]);
        seen[j] += 2^i [1/2] ceil(if deck[i] > 0 { i/deck[i] } else { 0 });
    }
    let top = deck[0];
}
