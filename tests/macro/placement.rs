//! The macros work wherever they are put, and whatever their variables are called.

use prob_loop::{assert_past, assert_proved, prob_loop, prob_program};

#[test]
fn in_a_generic_function_body() {
    fn steps<T>() -> u64 {
        prob_loop! {
            struct Local;
            let x = 3;
            while x > 0 { x -= 1; }
        }
        prob_program! {
            struct Counted;
            for _ in 0..4 {}
        }
        Local::simulator().run().steps()
            + Counted::simulator().run().steps()
            + size_of::<T>() as u64
    }
    assert_eq!(steps::<()>(), 7);
}

#[test]
fn a_passed_expression_keeps_its_precedence() {
    macro_rules! define {
        ($sum:expr, $negative:literal) => {
            prob_loop! {
                struct Passed;
                let product = 2 * $sum;
                let difference = 10 - $sum;
                let power = $sum^2 + 2^$sum + $sum.pow(2);
                let square = $negative^2;
                while product < $sum {}
            }
        };
    }
    define!(1 + 2, -3);
    let expected = PassedState { product: 6.0, difference: 7.0, power: 26.0, square: 9.0 };
    assert_eq!(*Passed::simulator().run().state(), expected);
}

#[test]
fn every_part_can_be_a_fragment() {
    macro_rules! define {
        ($(#[$attribute:meta])* $visibility:vis $name:ident, $x:ident, $start:stmt, $guard:expr, $update:expr, $p:expr, $spread:expr) => {
            prob_loop! {
                $(#[$attribute])*
                $visibility struct $name;
                $start;
                let noise = normal(0, $spread) [$p] 0;
                while $guard && $x > 0 { $update; }
            }
        };
    }
    define!(
        /// Documented.
        #[cfg(test)]
        #[prove(past)]
        pub(crate) Public, x, let x = 1, x < 9 && x != 4, x += 1, 1 / 2, variance = 1
    );
    define!(Private, y, let y = 2, y < 9, y *= 2, 0.5, std_dev = 1);
    assert_eq!(Public::simulator().run().state().x, 4.0);
    assert_eq!(Private::simulator().run().state().y, 16.0);

    macro_rules! with_block {
        ($header:item $x:ident $body:block) => {
            prob_loop! { $header let $x = 5; while $x > 0 $body }
        };
    }
    with_block!(#[prove(past)] struct Block; z { z -= 1; });
    assert_eq!(Block::simulator().run().steps(), 5);
}

#[test]
fn every_part_of_a_program_can_be_a_fragment() {
    macro_rules! define {
        ($x:ident, $range:expr, $skip:expr, $value:expr, $swap:expr, $branch:stmt, $rest:block) => {
            prob_program! {
                struct Pieces;
                let (a, b) = (1, 2);
                let $x = 0;
                for i in $range {
                    if !$skip && true { $x += 2 * $value; } else $rest
                    $swap;
                    $branch
                }
            }
        };
    }
    define!(
        x,
        0..1 + 3,
        i == 0 || i == 2,
        if i > 1 { 10 } else { 1 },
        (a, b) = (b, a + b),
        if a > 7 {
            x += 1000
        },
        {
            x += 100;
        }
    );
    assert_eq!(*Pieces::simulator().run().state(), PiecesState { a: 8.0, b: 13.0, x: 1222.0 });
}

mod crowded {
    #![no_implicit_prelude]
    #![allow(dead_code, non_camel_case_types, non_upper_case_globals, unused_macros)]

    mod prob_loop {}
    mod std {}
    mod core {}
    struct f64;
    struct u64;
    struct usize;
    struct bool;
    struct str;
    struct Result;
    struct Option;
    struct Some;
    struct Ok;
    trait Clone {}
    const N: u8 = 0;
    const values: u8 = 0;
    const state: u8 = 0;
    const formatter: u8 = 0;
    macro_rules! write {
        () => {};
    }

    ::prob_loop::prob_loop! {
        pub struct First;
        let x = 2;
        while x > 0 { x -= 1; }
    }

    ::prob_loop::prob_loop! {
        pub struct Second<N, Ok, Second>;
        let x = N + Ok + Second;
        while x > 0 { x -= 1 [1/2] bernoulli(1/2); }
    }

    ::prob_loop::prob_program! {
        pub struct Third<N: whole, Some: real>;
        let (values, state) = (0, Some);
        for formatter in 0..N {
            if formatter % 2 == 0 { values += max(state, 1); }
        }
    }

    pub fn assert_first() {
        ::prob_loop::assert_proved!(
            Third::with(3, 5).unwrap(),
            past,
            mean(values) == 2 * Some,
            "{}",
            1
        );
        ::prob_loop::assert_past!(First, "with a {}", "message");
    }
}

#[test]
fn beside_other_loops_and_clashing_names_without_the_prelude() {
    crowded::assert_first();
    assert_eq!(crowded::First::simulator().run().steps(), 2);
    assert!(crowded::Second::with(1, 2, 3).unwrap().simulator().run().steps() >= 6);
    assert_eq!(crowded::Third::with(3, -1).unwrap().simulator().run().state().values, 2.0);
}

#[test]
fn with_variables_named_like_generated_code() {
    prob_loop! {
        struct Names<values, model>;
        let rng = 1;
        let steps = 2;
        let state = 3;
        let i = 0;
        let n = values;
        let f64 = 0;
        let normal = model;
        while i < n {
            i += 1;
            let lanes = i + rng;
            steps += lanes;
            state *= 2;
            f64 = steps + state + normal;
        }
    }
    let simulator = Names::with(2, 100).unwrap().simulator();
    let expected =
        NamesState { rng: 1.0, steps: 7.0, state: 12.0, i: 2.0, n: 2.0, f64: 119.0, normal: 100.0 };
    assert_eq!(*simulator.run().state(), expected);
    assert_eq!(simulator.sample(100).total_steps(), 200);
}

#[test]
fn with_raw_and_non_ascii_names() {
    prob_loop! {
        #[allow(non_camel_case_types)]
        struct r#loop<r#in>;
        let r#type = r#in;
        let r#while = 0;
        let größe = 0;
        let plain = 1;
        while r#type > 0 {
            r#type -= r#plain;
            r#while += 2;
            größe = r#while;
        }
    }
    let bound = r#loop::with(3).unwrap();
    assert_past!(bound);
    assert_eq!(bound.analysis().drift(|v| v.r#while + v.r#in).unwrap().to_string(), "2");
    let state: loopState = *bound.simulator().run().state();
    assert_eq!(state.to_string(), "type = 0.0, while = 6.0, größe = 6.0, plain = 1.0");
}

#[test]
fn the_words_of_programs_stay_names() {
    macro_rules! check {
        ($define:ident) => {{
            $define! {
                struct Words<whole, real: whole>;
                let min = whole;
                let r#if = real;
                let r#true = 0;
                let not = 1;
                let end = 0;
                while min > 0 {
                    min -= not;
                    if += min;
                    r#true = r#if - not;
                    end += r#true;
                }
            }
            let state = *Words::with(3, 2).unwrap().simulator().run().state();
            assert_eq!(state.to_string(), "min = 0.0, if = 5.0, true = 4.0, not = 1.0, end = 11.0");
        }};
    }
    check!(prob_loop);
    check!(prob_program);

    prob_program! {
        struct Both;
        let (min, floor, r#else) = (3, 2.5, 1);
        if r#else { min = min(min, floor(floor)).min(min); }
    }
    assert_proved!(Both, mean(min + r#else) == 3);
}
