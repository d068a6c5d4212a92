//! The tokens of an item keep their places in the file, by which editors and debuggers find them.

use std::panic::Location;

use prob_loop::model;

/// The text of this file from the place of the call on.
#[model(like = any_text)]
#[track_caller]
fn text_here() -> &'static str {
    let place = Location::caller();
    let line = include_str!("spans.rs").lines().nth(place.line() as usize - 1).unwrap();
    &line[place.column() as usize - 1..]
}

#[model]
#[allow(dead_code)]
fn any_text() -> &'static str {
    ""
}

#[model]
fn in_a_function() -> &'static str {
    text_here() // function
}

struct Owner;

#[model]
impl Owner {
    fn in_a_method() -> &'static str {
        text_here() // method
    }

    /// The `impl` is written anew without this option.
    #[model(like = any_text)]
    fn beside_an_option() -> &'static str {
        text_here() // option
    }
}

#[test]
fn tokens_keep_their_lines_and_columns() {
    assert_eq!(in_a_function(), "text_here() // function");
    assert_eq!(Owner::in_a_method(), "text_here() // method");
    assert_eq!(Owner::beside_an_option(), "text_here() // option");
}
