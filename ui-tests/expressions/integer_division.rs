#![deny(warnings)]
#![deny(deprecated)]
prob_loop::prob_loop! {
    struct OnlyWarned;

    let x = 7u32 / 2u32 + 8u32 / 2u32 + 7/2;
    while x > 1 {
        x /= 2_usize;
    }
}

prob_loop::prob_loop! {
    #[deny(deprecated)]
    struct Denied;

    let x = 7u32 / 2;
    while x > 1 {}
}

prob_loop::prob_loop! {
    #[deny(warnings, deprecated)]
    struct Inferred;

    let mut w = 7u32;
    while w > 1 {
        w /= 2;
    }
}

fn main() {}
