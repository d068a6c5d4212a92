//! The text and the place of each compile error. `TRYBUILD=overwrite` records them anew.

#[test]
fn each_mistake_gets_its_error() {
    trybuild::TestCases::new().compile_fail("ui-tests/**/*.rs");
}
