//! Programs from text: their names, their refusals, their limits and their translation.

use prob_loop::{Answer, LoopError, Program};

/// A program from one line, in which `|` is a line break.
fn read(compact: &str) -> Result<Program, LoopError> {
    compact.replace('|', "\n").parse()
}

#[track_caller]
fn assert_refused(compact: &str, culprit: &str, words: &str) {
    let error = read(compact).expect_err(compact);
    let [problem] = error.problems() else { panic!("expected one mistake in {compact}\n{error}") };
    assert_eq!(&error.text()[problem.span()], culprit, "{error}");
    assert!(problem.to_string().contains(words), "`{words}` is not in: {error}");
}

#[test]
fn the_use_of_a_name_decides_what_it_is() {
    for (text, variables, parameters) in [
        ("x = n|while x > 0:| d = 2| if d > k:|  x = x - d", "x", "n k"),
        ("while true:| roll = bernoulli(1/2)| if roll:|  break", "roll", ""),
        ("if a > 1:| x = 1|else:| x = 2| y = 1", "x", "a"),
        ("if a > 1:| x = 1|y = x", "x y", "a x_start"),
        ("while x > 0:| if x > 5:|  continue| x = 0", "x", "x_start"),
        ("real d|whole n, m|done = false|while not done:| done = d < n", "done", "d n m"),
        ("whole = 1|if = 2|min = min(whole, if)|end, pass = min, 0", "whole if min end pass", ""),
    ] {
        let program = read(text).unwrap();
        assert_eq!(program.variables().collect::<Vec<_>>().join(" "), variables, "{text}");
        assert_eq!(program.parameters().collect::<Vec<_>>().join(" "), parameters, "{text}");
    }
}

#[test]
fn each_mistake_gives_one_message() {
    for (text, culprit, words) in [
        ("x = 1|break", "break", "outside of any loop"),
        ("x = 1|if x = 1:| x = 2", "=", "write `==`"),
        ("x = 1|if x > 1:| x = 2| else:|  x = 3", "else", "belongs to no `if`"),
        ("x = 1|while x > 0:|    if x > 1:|        x = 2|      x = 3", "x", "not indented like"),
        ("x = 1|if x > 1:|x = 2", "x", "no indented body"),
        ("x = 1|if x > 1: if x > 2: x = 3", "if", "cannot open on the line"),
        ("x = 1|for i in 0..3:| x = 2", "0", "`range(n)` or `range(a, b)`"),
        ("x = 1|whlie x > 0:| x = 2", "whlie x", "did you mean `while`?"),
        ("def f(x):| return x", "def f", "functions are not supported"),
        ("x = 1|y = x[0]", "x", "only an array can be indexed"),
        ("x = 1|y = x % 0", "0", "must be above 0"),
        ("x = 1|y = min(x)", "min(x)", "two or more arguments"),
        ("x = 1|y = mim(x, 2)", "mim", "did you mean `min`?"),
        ("x = 1|y = exponential(x)", "x", "must be constant"),
        ("x = 1|y = !x > 0", "!", "write `!(a > b)`"),
        ("x = 1|y = 0 < x < 2", "<", "chained"),
        ("x, y = 1, 2, 3", "x, y = 1, 2, 3", "2 variables need 2 values"),
        ("x, x = 1, 2", "x", "assigned twice"),
        ("x = discrete_uniform(0, 2^64)", "discrete_uniform(0, 2^64)", "limit of 2^64"),
        ("whole n|n = 1", "n", "is a parameter"),
        ("whole n|real n", "n", "declared twice"),
        ("if a > 1:| whole n", "whole", "inside a block"),
    ] {
        assert_refused(text, culprit, words);
    }
}

#[test]
fn limits_are_refused_by_name() {
    let nested = |depth: usize| {
        let headers: String = (0..depth).map(|level| " ".repeat(level) + "if x > 0:|").collect();
        format!("x = 1|{headers}{}x = 0", " ".repeat(depth))
    };
    read(&nested(32)).unwrap();
    for (text, words) in [
        (nested(33), "deeper than the limit of 32"),
        (nested(400), "deeper than the limit of 32"),
        (format!("x = 1|{}", "x = abs(x)|".repeat(3_000)), "10000 locations"),
        (format!("x = 1|y = x{}", " % 2".repeat(20_000)), "nests deeper"),
        (format!("x = 1|y = {}x", "not ".repeat(20_000)), "nests deeper"),
        (format!("x = 1|y = {}x", "1 if x else ".repeat(9_000)), "nests deeper"),
    ] {
        let error = read(&text).unwrap_err();
        assert!(matches!(error.problems(), [only] if only.message().contains(words)), "{error}");
    }
}

#[test]
fn the_deepest_program_fits_a_small_stack() {
    let headers: String = (0..32).map(|level| " ".repeat(level) + "while x > 0:|").collect();
    let value = format!("{}x{}", "min(1, ".repeat(63), ")".repeat(63));
    let text = format!("x = 1|{headers}{}x = {value}", " ".repeat(32));
    let thread = std::thread::Builder::new().stack_size(1 << 20);
    let translated = thread.spawn(move || read(&text).unwrap().to_rust()).unwrap().join().unwrap();
    assert!(translated.contains(&value));
}

#[test]
fn values_must_be_of_their_kinds() {
    let program = read("whole n|real d|non_negative j|x = n + d + j + c").unwrap();
    for (name, value, complaint) in [
        ("n", "1", None),
        ("n", "0", Some("n >= 1")),
        ("n", "2.5", Some("n is a whole number")),
        ("d", "-3", None),
        ("j", "0", None),
        ("j", "-1", Some("j >= 0")),
        ("c", "0", Some("c > 0")),
    ] {
        match (program.with_some([(name, value)]), complaint) {
            (Ok(bound), None) => assert_eq!(bound.parameters().count(), 3),
            (Err(error), Some(words)) => assert!(error.to_string().contains(words), "{error}"),
            (other, _) => panic!("{name} = {value} gives {other:?}"),
        }
    }
}

#[test]
fn parameters_can_be_bound_one_after_another() {
    let walk = read("x = start|while x > 0:| x = x - 1 @ p; x + 1").unwrap();
    assert_eq!(walk.analysis().termination().past(), Answer::Unknown);
    let biased = walk.with_some([("p", "3/4")]).unwrap();
    assert_eq!(biased.analysis().termination().past(), Answer::Yes);
    assert!(biased.with([("p", 1)]).unwrap_err().to_string().contains("not a parameter"));
    let steps = biased.with([("start", 5)]).unwrap().analysis().ask("mean(steps)").unwrap();
    assert_eq!(steps.to_string(), "10");
    assert!(walk.with([("p", "3/4")]).unwrap_err().to_string().contains("`start` needs a value"));
}

#[test]
fn a_question_is_checked_like_a_program() {
    let analysis = read("x = 3|while x > 0:| d = 1| if x > 1:|  x = x - d").unwrap().analysis();
    for (question, words) in [
        ("mean(stesp)", "did you mean `steps`?"),
        ("mean(d)", "no value when some runs end"),
        ("maen(x)", "did you mean `mean`?"),
        ("mean(x) < 3", "a claim, not a question"),
        ("x", "not a question"),
        ("probability(x = 1)", "write `==`"),
        ("probability(bernoulli(1/2))", "cannot contain a draw"),
        ("quantile(x)", "takes two arguments"),
        ("quantile(x, 99)", "above 0 and at most 1"),
        ("mean(x/0)", "division by zero"),
    ] {
        let error = analysis.ask(question).unwrap_err().to_string();
        assert!(error.contains(words), "`{words}` is not in: {error}");
    }
}

#[test]
fn merged_assignments_and_coins_get_the_rules() {
    let tosses = "  if bernoulli(1/2):|    x = x + 1|".repeat(20);
    for (body, ast, past) in [
        ("  x = x + 1|  x = x - 2*bernoulli(1/2)".to_owned(), Answer::Yes, Answer::No),
        (
            "  if bernoulli(1/2):|    x = x/2 + 1|  else:|    x = x/3 - 1".to_owned(),
            Answer::Yes,
            Answer::Yes,
        ),
        ("  x = x - y + normal(0, variance = 1)|  y = y + 1".to_owned(), Answer::Yes, Answer::Yes),
        (
            "  if bernoulli(2/3):|    y = y + 1|    x = x + y|  else:|    x = x - y".to_owned(),
            Answer::No,
            Answer::No,
        ),
        (format!("{tosses}  x = x - 10"), Answer::Yes, Answer::No),
        (format!("{tosses}  x = x - 9|  y = y*y"), Answer::No, Answer::No),
    ] {
        let analysis = read(&format!("x = 5|y = 0|while x > 0:|{body}")).unwrap().analysis();
        let verdict = analysis.termination();
        assert!(analysis.is_prob_solvable(), "{body}");
        assert_eq!((verdict.ast(), verdict.past()), (ast, past), "{body}\n{verdict}");
    }
    for body in
        ["  x = x*x - 1", "  x, y = x + y, x - y", "  if y > 0:|    x = x - 1", "  x = 1 - x"]
    {
        assert!(
            !read(&format!("x = 5|y = 0|while x > 0:|{body}"))
                .unwrap()
                .analysis()
                .is_prob_solvable()
        );
    }
}

#[test]
fn a_translation_declares_each_variable_in_the_least_block() {
    let text = "whole n|x = n|while true:| d = discrete_uniform(1, 6)| if d == 6 or not x:|  break| elif -(x % 3) < y:|  e = 1|  x, y = y, e| else:|  x -= 1 if d > 2 else 2";
    let expected = "prob_loop::prob_program! {
    /// A program that was translated from a program file.
    pub struct Loop<n: whole, y_start: real>;

    let d = 0;
    let y = y_start; // any real number
    let x = n;
    loop {
        d = discrete_uniform(1, 6);
        if d == 6 || !x {
            break;
        } else if -(x % 3) < y {
            let e = 1;
            (x, y) = (y, e);
        } else {
            x -= if d > 2 { 1 } else { 2 };
        }
    }
}
";
    assert_eq!(read(text).unwrap().to_rust(), expected);
}

#[test]
fn a_negation_in_parentheses_can_be_compared() {
    for (value, mean) in [("(not (x == 1)) > 0", 0), ("(!(x == 2)) >= 1", 1), ("(!x) < 1", 1)] {
        let program = read(&format!("x = 1|y = {value}")).unwrap();
        assert_eq!(program.analysis().ask("mean(y)").unwrap().exact(), Some(mean.into()));
        let question = format!("probability({value})");
        assert_eq!(program.analysis().ask(&question).unwrap().exact(), Some(mean.into()));

        let translated = program.to_rust();
        let (_, printed) = translated.split_once("y = ").unwrap();
        let again = read(&format!("x = 1|y = {}", printed.split(';').next().unwrap())).unwrap();
        assert_eq!(again.to_rust(), translated);
    }
    assert_refused("x = 1|y = !x > 0", "!", "write `!(a > b)`");
    assert_refused("x = 1|y = (!(x) <= 0)", "!", "write `!(a <= b)`");
}
