//! Input past a limit is refused by name, and input well above real use is accepted.

use prob_loop::{Loop, Program};

use crate::{accepted, file, refused};

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

fn nested(open: &str, close: &str, depth: usize) -> String {
    format!("{}1{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn hostile_values_are_refused() {
    let starts = joined(300, "|", |i| format!("v{i} = 1"));
    let sum = |count, name: &str| joined(count, " + ", |i| format!("{name}{i}"));
    for (value, words) in [
        ("1e999999999".to_owned(), "1000 digits"),
        ("9".repeat(1001), "1000 digits"),
        ("((9^999)^999)^999".to_owned(), "1000 digits"),
        ("9^9^9^9".to_owned(), "at most 1000"),
        ("(v1^1000)^1000".to_owned(), "degree above the limit"),
        ("(((c^60)^1000)^1000)^1000".to_owned(), "degree in the parameters"),
        ("binomial(1e30, 1/2)".to_owned(), "limit of 10^15"),
        (nested("(", ")", 30_000), "nests deeper"),
        (nested("-", "", 30_000), "nests deeper"),
        (nested("1^", "", 30_000), "nests deeper"),
        (nested("rayleigh(", ")", 3_000), "nests deeper"),
        (format!("({})^2", sum(300, "v")), "10000 terms"),
        (format!("({})^100", sum(10, "v")), "steps of arithmetic"),
        (format!("(1/({}))^60 + 1", sum(6, "c")), "steps of arithmetic"),
        (joined(200, " + ", |i| format!("1/(1 + c{i})")), "steps of arithmetic"),
        (
            joined(900, "; ", |i| format!("{i} @ a - b/{} - c*{i}/999", i + 2)),
            "steps of arithmetic",
        ),
        (sum(1000, "c"), "at most 1000 variables"),
        ("1 + ".repeat(40_000), "128 KiB"),
    ] {
        let error = refused(&file(&format!("{starts}|while true:|x = {value}")));
        assert!(error.problems()[0].message().contains(words), "`{words}` is not in: {error}");
    }
}

#[test]
fn an_endless_stream_is_refused() {
    let error = Loop::from_reader(std::io::repeat(b' ')).unwrap_err();
    assert!(error.to_string().contains("larger than the limit"), "{error}");
}

#[test]
fn mistakes_are_capped() {
    assert_eq!(refused(&file(&format!("while true:{}", "|?".repeat(999)))).problems().len(), 50);
}

#[test]
fn the_deepest_nesting_fits_a_small_stack() {
    let deepest = || {
        let program = accepted(&format!("while true:|x = {}", nested("1 - 1/(", ")^1*0", 64)));
        program.to_rust().matches("^1*0").count()
    };
    let thread = std::thread::Builder::new().stack_size(1 << 20).spawn(deepest).unwrap();
    assert_eq!(thread.join().unwrap(), 64);
}

#[test]
fn the_deepest_entries_and_functions_fit_a_small_stack() {
    for (open, close) in [("1 - 1/a[", "]^1*0"), ("1 - 1/ceil(", ")^1*0")] {
        let text = format!("a = [1, 1]\nx = {}", nested(open, close, 64));
        let deepest = move || text.parse::<Program>().unwrap().to_rust().matches("^1*0").count();
        let thread = std::thread::Builder::new().stack_size(1 << 20).spawn(deepest).unwrap();
        assert_eq!(thread.join().unwrap(), 64);
    }
}

#[test]
fn large_loops_are_accepted() {
    let starts = joined(1000, "|", |i| format!("x{i} = 0"));
    let squares = joined(1000, " + ", |i| format!("x{i}^2"));
    let steps = joined(1000, "|", |i| format!("x{i} = x{i} + 1 @ 1/2; x{i} - 1"));
    assert_eq!(
        accepted(&format!("{starts}|while {squares} < 9:|{steps}")).variables().count(),
        1000
    );

    accepted(&format!(
        "x = 0|while true:|x = {}",
        joined(2000, "; ", |i| format!("x + {i} @ 1/2000"))
    ));
    accepted(&format!("while true:|{}", joined(100, "|", |i| format!("x{i} = 1 @ p{i}; 0"))));
    accepted("y = 0|while true:|x = (y + 1)^150 + y^1000 + 1e999");
}
