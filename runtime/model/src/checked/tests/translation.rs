//! Arrays and counted loops in the macro's spelling, and in the packed form.

use super::program;
use crate::syntax::{Language, pack_program, read_program, unpack_program};

const TEXT: &str = "deck, fn = [0, 1, 2], [0]*2|for self in range(1, len(deck)):| pair = [deck[self]; 2]| deck[self], fn[0] = pair[0], 2**self| for _ in range(2): fn[1] %= 3 @ 1/deck[1]; 2";

#[test]
fn a_translation_declares_arrays_and_renames_counters() {
    let expected = "
    let deck = [0; 3];
    let r#fn = [0; 2];
    (deck, r#fn) = ([0, 1, 2], [0; 2]);
    for self_ in 1..len(deck) {
        let pair = [deck[self_]; 2];
        (deck[self_], r#fn[0]) = (pair[0], 2^self_);
        for _ in 0..2 {
            r#fn[1] %= 3 [1/deck[1]] 2;
        }
    }
}
";
    let translated = program(TEXT).to_rust("cards");
    assert!(translated.ends_with(expected), "{translated}");
}

#[test]
fn the_packed_form_keeps_everything() {
    let tree = read_program(&TEXT.replace('|', "\n"), Language::Program).unwrap();
    let (unpacked, _) = unpack_program(&pack_program(&tree, Language::Program));
    assert_eq!(unpacked.to_string(), tree.to_string());
}
