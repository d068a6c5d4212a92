macro_rules! doubled {
    ([] $($terms:tt)*) => {
        prob_loop::prob_loop! { struct Walk; let x = 0 $($terms)*; while x > 0 { x -= 1; } }
    };
    ([$_:tt $($times:tt)*] $($terms:tt)*) => { doubled!([$($times)*] $($terms)* $($terms)*); };
}

doubled!([1 2 3 4 5 6 7 8 9 10 11 12 13] + 1_000_000_000_000_000_000_000_000_000_000);

fn main() {}
