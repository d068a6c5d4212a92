//! The loops under test: each with the macro, as a file, and as one would write it by hand.

use prob_loop::prob_loop;
use rand::RngExt;
use rand::rngs::SmallRng;
use rand_distr::StandardNormal;

/// The step limit of the simulator, and of the loops by hand.
pub const MAX_STEPS: u64 = 1_000_000;

/// The plain `while` loop. It gives its steps and the sum of its variables, so that none is dead.
macro_rules! by_hand {
    ($name:ident($rng:ident) { $($variable:ident = $start:expr),* } while $guard:expr => $body:block) => {
        #[inline(always)]
        pub fn $name($rng: &mut SmallRng) -> (u64, f64) {
            $(let mut $variable: f64 = $start;)*
            let mut steps = 0;
            while $guard && steps < MAX_STEPS {
                $body
                steps += 1;
            }
            (steps, 0.0 $(+ $variable)*)
        }
    };
}

pub(crate) use by_hand;

prob_loop! {
    pub struct Walk;
    let x = 10;
    while x > 0 {
        x = x + 1 [49/100] x - 1;
    }
}

pub const WALK_FILE: &str = "x = 10\nwhile x > 0:\n    x = x + 1 @ 49/100; x - 1";

by_hand!(walk(rng) { x = 10.0 } while x > 0.0 => {
    x += if rng.random_bool(0.49) { 1.0 } else { -1.0 };
});

prob_loop! {
    pub struct SmallDisc;
    let x = 0;
    let y = 0;
    while x^2 + y^2 < 100 {
        x = x + 1 [1/2] x - 1;
        y = y + x [1/2] y - x;
    }
}

by_hand!(small_disc(rng) { x = 0.0, y = 0.0 } while x * x + y * y < 100.0 => {
    x += if rng.random_bool(0.5) { 1.0 } else { -1.0 };
    y += if rng.random_bool(0.5) { x } else { -x };
});

prob_loop! {
    pub struct LargeDisc;
    let x = 0;
    let y = 0;
    while x^2 + y^2 < 1_000_000 {
        x = x + 1 [1/2] x - 1;
        y = y + x [1/2] y - x;
    }
}

by_hand!(large_disc(rng) { x = 0.0, y = 0.0 } while x * x + y * y < 1e6 => {
    x += if rng.random_bool(0.5) { 1.0 } else { -1.0 };
    y += if rng.random_bool(0.5) { x } else { -x };
});

prob_loop! {
    pub struct Race;
    let hare = 0;
    let tortoise = 30;
    while hare < tortoise {
        tortoise += 1;
        hare += 0 [1/2] 1 [1/20] 2 [1/20] 3 [1/20] 4 [1/20] 5 [1/20] 6 [1/20] 7 [1/20] 8 [1/20]
            9 [1/20] 10;
    }
}

// One coin and one die are faster than a chain of ten `random_bool`s.
by_hand!(race(rng) { hare = 0.0, tortoise = 30.0 } while hare < tortoise => {
    tortoise += 1.0;
    if rng.random_bool(0.5) {
        hare += f64::from(rng.random_range(1..=10));
    }
});

prob_loop! {
    pub struct Coupons;
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    while a * b * c * d < 1 {
        let first = 1 [1/4] 0;
        let second = 1 - first [1/3] 0;
        let third = 1 - first - second [1/2] 0;
        a += first;
        b += second;
        c += third;
        d += 1 - first - second - third;
    }
}

by_hand!(coupons(rng) { a = 0.0, b = 0.0, c = 0.0, d = 0.0 } while a * b * c * d < 1.0 => {
    let first = if rng.random_bool(0.25) { 1.0 } else { 0.0 };
    let second = if rng.random_bool(1.0 / 3.0) { 1.0 - first } else { 0.0 };
    let third = if rng.random_bool(0.5) { 1.0 - first - second } else { 0.0 };
    a += first;
    b += second;
    c += third;
    d += 1.0 - first - second - third;
});

prob_loop! {
    pub struct NormalWalk;
    let x = 10;
    while x > 0 {
        x += normal(-0.1, std_dev = 1);
    }
}

by_hand!(normal_walk(rng) { x = 10.0 } while x > 0.0 => {
    x += rng.sample::<f64, _>(StandardNormal) - 0.1;
});

prob_loop! {
    pub struct Contraction;
    let x = 0;
    while x < 6 {
        x = 0.9 * x + 1 [1/2] 0.9 * x - 1;
    }
}

by_hand!(contraction(rng) { x = 0.0 } while x < 6.0 => {
    x = 0.9 * x + if rng.random_bool(0.5) { 1.0 } else { -1.0 };
});
