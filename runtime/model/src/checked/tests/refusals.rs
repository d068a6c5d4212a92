//! Each mistake with an array, a counter or a function gets one message, at its place.

use super::program;
use crate::checked::read;
use crate::syntax::{Diagnostic, Language, read_expression};

#[track_caller]
fn assert_refused(language: Language, cases: &[(&str, &str, &str)]) {
    let mut wrong = Vec::new();
    for &(lines, culprit, words) in cases {
        let text = lines.replace('|', "\n");
        let mistakes = read(&text, language).err().unwrap_or_default();
        let places: Vec<&str> =
            mistakes.iter().map(|found| &text[found.span.start..found.span.end]).collect();
        let message = Diagnostic::in_one_line(mistakes);
        if places != [culprit] || !message.contains(words) {
            wrong.push(format!("{lines}: {places:?} {message}"));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn arrays_and_numbers_are_kept_apart() {
    assert_refused(
        Language::Program,
        &[
            ("a = [0; 2]|x = a + 1", "a", "is an array, but a number belongs here"),
            ("a = [0; 2]|x = max(a, 1)", "a", "is an array, but a number belongs here"),
            ("x = 1 + [0, 1]", "[0, 1]", "a number belongs here"),
            ("x = 1|y = x[0] + x[1]", "x", "only an array can be indexed"),
            ("load = [0; 2]|lod[0] = 1", "lod", "did you mean `load`?"),
            ("x = a[0]", "a", "`a` is never given entries"),
            ("a = [5, 1,000]|a[0] = 1", "1,000", "cannot be part of a number"),
            ("for i in range(10,000):| x = i", "10,000", "cannot be part of a number"),
            ("a = [0, 1|a[0] = 1", "1", "expected `]`"),
            ("a = range(3)", "range", "fill it in a `for` loop"),
            ("x = 1|x[0] = 2", "x", "only an array can be indexed"),
            ("x = 1|y = sum(x)", "x", "only an array can be the argument of `sum`"),
            ("y = len([1, 2])", "[1, 2]", "only the name of an array"),
            ("a = [0; 2]|y = sum(a, a)", "sum(a, a)", "takes one array"),
            ("a = [0; 2]|a = 1", "a", "is an array"),
            ("a = [0; 2]|a += 1", "a", "`a[0] += …`"),
            ("x = 1|x = [0; 2]|x[0] = 1", "x", "cannot be given an array"),
            ("a = [0, 1] @ 1/2; 3", "3", "this is no array"),
            ("a = [[0, 1], [2, 3]]|a[0] = 1", "[0, 1]", "no arrays of arrays"),
            ("a = [[0]*2]*2", "[0]*2", "no arrays of arrays"),
            ("a = [0; 2]|a[0] = [1]", "[1]", "no arrays of arrays"),
            ("a = [0; 2]|a[0], x = [1, 2] @ 1/2; 3, 0", "[1, 2]", "no arrays of arrays"),
            ("a = [0; 2]|a[0], x = [] @ 1/2; 3, 0", "[]", "no arrays of arrays"),
            ("a = [0; 2]|x = a[0][1]", "[", "no arrays of arrays"),
            ("a = [0 for i in range(3)]|a[0] = 1", "for", "assign its entries in a loop"),
            ("x = 1|x = x [1/2] 2", "[", "`a @ p; b`"),
            ("if p > 1:| a = [0; 2]|x = a[0]|y = a[1]", "a", "may have no entries yet"),
            ("a = [a[0]]", "a", "may have no entries yet"),
        ],
    );
}

#[test]
fn lengths_and_constant_indices_are_checked() {
    assert_refused(
        Language::Program,
        &[
            ("a = []|a[0] = 1", "[]", "at least one entry"),
            ("a = [0]*0", "0", "at least one entry"),
            ("a = [0; -1]", "-1", "a whole number above 0"),
            ("a = [0; 5/2]", "5/2", "a whole number above 0"),
            ("n = 4|a = [0]*n|a[0] = sum(a)", "n", "must be constant, but this depends on `n`"),
            ("a = [0; n + 1]", "n", "`n` is a parameter"),
            ("a = [0; bernoulli(1/2)]", "bernoulli(1/2)", "cannot contain a draw"),
            ("a = [0; 10^30]", "10^30", "limit of 65536 entries"),
            ("a = [0; 65536]|b = [1]", "[1]", "limit of 65536 entries"),
            ("a = [0; 2]|a = [1, 2, 3]", "[1, 2, 3]", "has the length 2"),
            ("a = [0; 2]|a[2] = 1", "2", "the index 2 is out of range"),
            ("a = [0; 2]|x = a[-1]", "-1", "the index -1 is out of range"),
            ("a = [0; 2]|x = a[1/2]", "1/2", "must be a whole number"),
        ],
    );
}

#[test]
fn a_counter_lives_in_its_loop() {
    assert_refused(
        Language::Program,
        &[
            ("for i in range(3): pass|x = i + i", "i", "cannot be read outside it"),
            ("i = 0|for i in range(3): pass|x = i", "i", "cannot be read outside it"),
            ("i = 0|while i < 1:| for i in range(3): pass|x = 0", "i", "cannot be read outside it"),
            ("for i in range(3): i = 1", "i", "cannot be assigned"),
            ("for i in range(3):| for i in range(2): pass", "i", "already counts a loop"),
            ("whole n|for n in range(3): pass", "n", "is a parameter"),
            ("a = [0]|for x in a:| a[0] = x", "a", "range(len(a))"),
            ("for i in range(0, 9, 2): pass", "range(0, 9, 2)", "stride"),
        ],
    );
}

#[test]
fn constants_must_be_in_a_domain_and_within_the_limits() {
    assert_refused(
        Language::Program,
        &[
            ("x = ln(0)", "0", "must be above 0"),
            ("x = sqrt(-1)", "-1", "cannot be negative"),
            ("x = poisson(-1)", "-1", "cannot be negative"),
            ("x = poisson(1e30)", "1e30", "limit of 10^15"),
            ("x = 2^(1/2)", "(1/2)", "write `sqrt(x)`"),
            ("x = 2^(10^9)", "(10^9)", "at most 1000"),
            ("x = exp(10^100)", "10^100", "limit of 65536"),
            ("x = round(1, 2)", "round(1, 2)", "takes one argument"),
            ("x = RV(exp, 2)", "exp", "`exponential(rate)`"),
            ("x = Exp(2)", "Exp", "`exponential(rate)`"),
            ("x = log(2)", "log", "`ln(x)` is the natural logarithm"),
        ],
    );
}

#[test]
fn a_loop_stays_strict_and_names_the_way_out() {
    let program = "`--program`";
    assert_refused(
        Language::Loop,
        &[
            ("a = [1, 2]|while a[0] > 0:| a[0] -= 1| a[1] += 1", "[1, 2]", program),
            ("x = 0|for i in range(3):| x += 1", "for", program),
            ("x = 9|while x > 0:| x -= poisson(2)", "poisson", program),
            ("x = 9|while x > 0:| x = ceil(x/2)", "ceil", program),
            ("x = 9|while x > 0:| x %= 2", "2", program),
            ("x = 9|while x > 0:| x -= 2^n", "n", program),
        ],
    );
}

#[test]
fn a_type_is_checked_through_arrays() {
    let typed = |types: &str, length| {
        format!(
            "types|{types}|end|a = [0]*{length}|x = 0|for i in range(3):|a[i] = 1 - x|x = a[i]|end"
        )
    };
    program(&typed("x : Finite(0, 1)|a : Finite(0, 1)", 3));
    assert_refused(
        Language::Program,
        &[
            (&typed("x : Finite(0)", 3), "Finite(0)", "may be 1"),
            (&typed("a : Finite(0)", 3), "Finite(0)", "may be 1"),
            (&typed("a : Finite(0, 1)", 99), "Finite(0, 1)", "cannot be shown"),
            (&typed("i : Finite(0)", 3), "Finite(0)", "cannot be shown"),
        ],
    );
}

#[test]
fn a_question_reads_only_the_arrays_of_the_state() {
    let program = program("a = [0; 2]|for i in range(2):| t = [i]");
    for (claim, words) in [
        ("mean(a) < 1", "is an array"),
        ("mean(a[2]) < 1", "out of range"),
        ("mean(t[0]) < 1", "no entries when some runs end"),
        ("mean(i) < 1", "counts a `for` loop"),
        ("mean(steps) < a[0]", "cannot depend on `a`"),
    ] {
        let mistakes =
            program.assertion(&read_expression(claim, Language::Program).unwrap()).unwrap_err();
        assert!(Diagnostic::in_one_line(mistakes).contains(words), "{claim}");
    }
    program
        .assertion(&read_expression("mean(sum(a)) < len(a)", Language::Program).unwrap())
        .unwrap();
}

#[test]
fn the_deepest_expressions_fit_a_small_stack() {
    for (before, after) in
        [("a[", "]"), ("round(", ")"), ("min(1, ", ")"), ("poisson(", ")"), ("2^", "")]
    {
        let headers: String =
            (0..32).map(|level| " ".repeat(level) + "for _ in range(2):\n").collect();
        let text = move |depth| {
            let value = format!("{}x{}", before.repeat(depth), after.repeat(depth));
            format!("x = 0\na = [0]\n{headers}{}x = {value}", " ".repeat(32))
        };
        let accepted =
            move || [63, 5_000].map(|depth| read(&text(depth), Language::Program).is_ok());
        let thread = std::thread::Builder::new().stack_size(1 << 20);
        assert_eq!(thread.spawn(accepted).unwrap().join().unwrap(), [true, false], "{before}");
    }
}
