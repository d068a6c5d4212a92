prob_loop::prob_loop! {
    struct Dice<n, p>;

    let mut rng = rand::rng();
    let a = rng.random_range(0..4);
    let b = rand::thread_rng().gen_range(1..=6);
    let c = random_range(-n..n + 2);
    let d = rand::random_range(0.0..2.5);
    let e = generator.random_bool(1 - p);
    let f = rng.gen_ratio(1, n + 1);
    let g = rand::random::<f64>() + rng.r#gen::<i8>();
    let h = rand::random();
    let i = rng.random_range(p..n);
    while a > 0 {}
}

fn main() {}
