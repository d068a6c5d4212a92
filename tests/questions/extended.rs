//! Arrays, functions and Poisson draws, against values that are known in closed form.

use prob_loop::__private::Shortcut;
use prob_loop::{Analysis, Program, Quantity};

/// Reads a program whose lines are separated by `|`, and indented by a `>` for each level.
fn analyse(line: &str) -> Analysis<()> {
    let text = line.replace(" | ", "\n").replace("> ", "\u{1}");
    let indent = |line: &str| {
        let code = line.trim_start_matches('\u{1}');
        format!("{}{}\n", "    ".repeat(line.len() - code.len()), code.replace('\u{1}', "> "))
    };
    let text: String = text.lines().map(indent).collect();
    text.parse::<Program>().unwrap_or_else(|error| panic!("{text}\n{error}")).analysis()
}

fn ask(line: &str, question: &str) -> Quantity {
    analyse(line).ask(question).unwrap_or_else(|error| panic!("{question}: {error}"))
}

#[track_caller]
fn assert_exact(table: &[(&str, &str, &str)]) {
    for (line, question, expected) in table {
        assert_eq!(ask(line, question).to_string(), *expected, "{question} of {line}");
    }
}

#[track_caller]
fn assert_near(table: &[(&str, &str, f64)]) {
    for (line, question, truth) in table {
        super::assert_encloses(&ask(line, question), *truth, &format!("{question} of {line}"));
    }
}

/// The states that a question takes with all shortcuts, and without one. The answers must be equal.
#[track_caller]
fn states_with_and_without(line: &str, question: &str, shortcut: Shortcut) -> [usize; 2] {
    let found = [None, Some(shortcut)]
        .map(|without| analyse(line).ask_listing(question, without, usize::MAX).unwrap());
    let [with, without] = [&found[0].found, &found[1].found];
    assert!(
        with.lower() <= without.upper() && without.lower() <= with.upper(),
        "{with}, {without}"
    );
    assert_eq!((with.advice(), without.advice()), (None, None));
    found.map(|progress| progress.states)
}

/// The sum of `value` times the probabilities of a Poisson draw with a small mean.
fn over_poisson(mean: f64, value: impl Fn(f64) -> f64) -> f64 {
    let (mut chance, mut sum) = ((-mean).exp(), 0.0);
    for count in (0..1000).map(f64::from) {
        (sum, chance) = (sum + chance * value(count), chance * mean / (count + 1.0));
    }
    sum
}

#[test]
fn arrays_are_a_part_of_the_state() {
    let shuffle = "d = [0, 1, 2, 3] | for i in range(3): | > j = discrete_uniform(i, 3) \
        | > d[i], d[j] = d[j], d[i] | same = 0 | for i in range(4): | > if d[i] == i: | > > same += 1";
    let reservoir = "r = [0, 1] | for i in range(2, 30): | > j = discrete_uniform(0, i) \
        | > if j < 2: | > > r[j] = i";
    let coupons = "have = [0; 4] | while sum(have) < 4: | > have[discrete_uniform(0, 3)] = 1";
    let hashed =
        "a = [0; 8] | for _ in range(3): | > h = discrete_uniform(0, 4294967295) | > a[h % 8] += 1";
    let mixed = "a = [1/2, -3, 5000000000] | a[discrete_uniform(0, 2)] = -7/2";
    assert_exact(&[
        (shuffle, "probability(same == 0)", "3/8"),
        (shuffle, "mean(same)", "1"),
        (reservoir, "probability(r[0] == 0)", "1/15"),
        (coupons, "mean(steps)", "25/3"),
        (hashed, "probability(max(a) == 1)", "21/32"),
        (mixed, "mean(max(a))", "6666666667/2"),
        (mixed, "mean(sum(a))", "19999999969/6"),
        (mixed, "mean(min(a))", "-7/2"),
    ]);
}

#[test]
fn a_long_array_with_few_states_is_listed() {
    let line = "a = [1; 60000] | for _ in range(3): | > a[6000*discrete_uniform(0, 9) + 17] += 1";
    assert_exact(&[(line, "probability(max(a) == 2)", "18/25"), (line, "mean(sum(a))", "60003")]);
}

#[test]
fn entries_that_nothing_reads_again_are_dropped() {
    let behind = "a = [0; 11] | for i in range(10): | > a[i + 1] = a[i] + bernoulli(1/2)";
    let [with, without] = states_with_and_without(behind, "mean(a[10])", Shortcut::DeadEntries);
    assert!(with < 60 && without > 1000, "{with} and {without}");
    let refilled = "d = [0; 3] | n = 0 | for _ in range(3): | > for i in range(3): \
        | > > d[i] = discrete_uniform(1, 6) | > n += max(d)";
    let [with, without] = states_with_and_without(refilled, "mean(n)", Shortcut::DeadEntries);
    assert!(with < 150 && without > 1000, "{with} and {without}");

    // A second pass, a step back and an entry as an index each read what a plain walk would not.
    let fill = "a = [0; 3] | n = 0 | for i in range(3): | > a[i] = bernoulli(1/2) | ";
    let after = |rest: &str| format!("{fill}{rest}");
    let twice = after("for _ in range(2): | > for i in range(3): | > > n += a[i]*bernoulli(1/2)");
    let back = after("for i in range(1, 3): | > n += a[i - bernoulli(1/2)]");
    let indirect = after("for i in range(1, 3): | > n += a[a[i]]*bernoulli(1/2)");
    assert_exact(&[
        (behind, "probability(a[10] == 5)", "63/256"),
        (refilled, "mean(n)", "119/8"),
        (&twice, "mean(n)", "3/2"),
        (&back, "mean(n)", "1"),
        (&indirect, "mean(n)", "5/8"),
    ]);
}

#[test]
fn a_walk_takes_no_state_for_each_entry() {
    let line = "a = [0; 300] | for i in range(300): | > a[i] = i | a[discrete_uniform(0, 9)] = 1000 \
        | top = 0 | for i in range(300): | > top = max(top, a[299 - i]*i)";
    let [with, without] = states_with_and_without(line, "mean(top)", Shortcut::Walks);
    assert!(with < 20 && without > 3000, "{with} and {without}");
    assert_exact(&[(line, "mean(top)", "294500")]);

    let endless = analyse("a = [0, 1] | while a[0] != a[1]: | > a[0], a[1] = a[1], a[0]");
    assert_eq!(endless.ask("probability(true)").unwrap().to_string(), "0");
}

#[test]
fn intervals_follow_values_through_an_array() {
    // The chain has no end, so only intervals can show that the index stays in range.
    let ring = "seen = [0; 4] | t = 0 | while bernoulli(1/2): | > seen[t % 4] = 1 | > t += 1";
    assert_near(&[(ring, "mean(sum(seen))", 15.0 / 16.0)]);
    let late = "a = [0, 0] | while bernoulli(1/2): | > a[0] += 1 | x = 1/(a[0] - 900)";
    assert!(ask(late, "probability(a[0] == 0)").advice().unwrap().contains("a divisor is 0"));
}

#[test]
fn powers_and_quotients_are_exact() {
    let morris = "c = 0 | for _ in range(6): | > if bernoulli(1/2**c): | > > c += 1";
    let die = "x = discrete_uniform(1, 6)";
    let wide = "n = discrete_uniform(1, 2) | x = discrete_uniform(0, 1099511627775) % (2*n)";
    assert_exact(&[
        (morris, "mean(2**c)", "7"),
        (die, "mean(1/x)", "49/120"),
        (die, "mean(7 % x)", "4/3"),
        (die, "mean((-2)**(x - 3))", "-7/8"),
        (wide, "mean(x)", "1"),
    ]);
    let long = "n = 100000*discrete_uniform(1, 2) | hit = bernoulli(0.99999**n)";
    let survival = (1e5 * (-1e-5_f64).ln_1p()).exp();
    assert_near(&[(long, "mean(hit)", (survival + survival * survival) / 2.0)]);
}

#[test]
fn irrational_values_are_enclosed() {
    let die = "x = discrete_uniform(1, 6)";
    let tries = "n = 0 | while bernoulli(exp(-1)): | > n += 1";
    let growing = "s = 0 | while bernoulli(1/2): | > s += sqrt(2)";
    let lost = "s = 0 | for i in range(2): | > s -= ln(3) | > while bernoulli(1/2): | > > while true: | > > > s += 1";
    let nested = "x = 1 | for _ in range(40): | > x = sqrt(1 + x)";
    let choice = "x = 1 @ 1/sqrt(2); 0";
    assert_near(&[
        (die, "mean(ln(x))", 720_f64.ln() / 6.0),
        (die, "quantile(sqrt(x), 1/2)", 3_f64.sqrt()),
        (die, "quantile(-exp(x), 1/3)", -5_f64.exp()),
        (tries, "mean(n)", 1.0 / (1_f64.exp() - 1.0)),
        (growing, "mean(s)", 2_f64.sqrt()),
        (growing, "probability(s > 3)", 1.0 / 8.0),
        (lost, "mean(s)", -9_f64.ln()),
        (nested, "mean(x)", (1.0 + 5_f64.sqrt()) / 2.0),
        (choice, "mean(x)", 0.5_f64.sqrt()),
        ("x = geometric(1/ln(10))", "probability(x == 1)", (1.0 - 1.0 / 10_f64.ln()) / 10_f64.ln()),
        ("x = binomial(3, exp(-2))", "probability(x == 3)", (-6_f64).exp()),
        ("x = bernoulli(exp(-600))", "probability(x == 1)", (-600_f64).exp()),
        ("x = bernoulli(exp(-1/10**40))", "probability(x == 0)", 1e-40),
        ("x = bernoulli(1/2 + exp(-1000000))", "probability(x == 1)", 0.5),
        ("x = sqrt(2)*discrete_uniform(1, 100)", "probability(x < 100)", 0.7),
    ]);
}

#[test]
fn values_that_are_rational_stay_exact() {
    let coin = "x = bernoulli(1/2) | heat = ln(x + 2)";
    assert_exact(&[
        (coin, "mean(exp(0*x))", "1"),
        (coin, "mean(sqrt(4 + 5*x))", "5/2"),
        (coin, "probability(x*ln(2) == 0)", "1/2"),
        (coin, "probability(exp(x/heat) == 1)", "1/2"),
        (coin, "mean(exp(heat))", "5/2"),
        (coin, "mean(sqrt(x + 2)*sqrt(x + 2))", "5/2"),
        (coin, "probability(sqrt(8 + x) == 2*sqrt(2))", "1/2"),
        ("x = discrete_uniform(1, 8)", "mean(floor(ln(x)/ln(2)))", "13/8"),
        ("x = discrete_uniform(1, 8)", "quantile(sqrt(x), 1/2)", "2"),
    ]);
}

#[test]
fn a_test_that_cannot_be_decided_widens_the_answer_by_its_runs() {
    let line = "y = bernoulli(1/2) | if bernoulli(1/100): | > y = 1 if exp(1)*exp(-1) >= 1 else 0";
    let found = ask(line, "mean(y)");
    assert!(found.contains(0.495) && found.contains(0.505), "{found}");
    assert!(found.is_at_least(0.494) && found.is_at_most(0.506), "{found}");
    assert!(found.advice().unwrap().contains("cannot be decided"), "{found}");

    // The test of a divisor is undecided too, so runs may fail.
    let found = ask("y = bernoulli(1/2) | z = 1/(exp(y)*exp(-y) + y - 2)", "probability(y == 0)");
    assert!(found.contains(0) && found.contains(1), "{found}");
}

#[test]
fn the_tails_of_a_poisson_draw_are_bounded() {
    let (draw, large) = ("x = poisson(20)", "x = poisson(1000000)");
    let rounds = "n = 0 | for _ in range(30): | > n += max(0, poisson(5/2) - 3)";
    let branching = "z = 1 | for _ in range(3): | > z = poisson(3*z/2)";
    let compound = "n = poisson(4) | t = 0 | for _ in range(n): | > t += discrete_uniform(1, 6)";
    let pair = "a = [0; 2] | for i in range(2): | > a[i] = poisson(2)";
    let extinct = (0..3).fold(0.0, |chance: f64, _| (1.5 * (chance - 1.0)).exp());
    assert_exact(&[(draw, "mean(3*x)", "60"), (draw, "quantile(x, 1/2)", "20")]);
    assert_near(&[
        (draw, "mean(x*x)", 420.0),
        (draw, "mean(ceil(x/8))", over_poisson(20.0, |x| (x / 8.0).ceil())),
        (draw, "mean(1/(x + 1))", (1.0 - (-20_f64).exp()) / 20.0),
        (draw, "probability(x > 150)", over_poisson(20.0, |x| f64::from(x > 150.0))),
        (draw, "mean(max(0, x - 150))", over_poisson(20.0, |x| (x - 150.0).max(0.0))),
        ("x = poisson(300)", "probability(x == 0)", (-300_f64).exp()),
        ("x = poisson(ln(3))", "probability(x == 0)", 1.0 / 3.0),
        (large, "mean((x - 1000000)**2)", 1e6),
        (rounds, "mean(n)", 30.0 * over_poisson(2.5, |x| (x - 3.0).max(0.0))),
        (branching, "mean(z)", 3.375),
        (branching, "probability(z == 0)", extinct),
        (compound, "mean(t)", 14.0),
        (pair, "mean(max(a))", over_poisson(2.0, |x| over_poisson(2.0, |y| x.max(y)))),
    ]);
    let found = analyse(rounds).ask_listing("mean(n)", Some(Shortcut::CountedLoops), 2000);
    assert!(!found.unwrap().found.is_at_most(1e9));
}

#[test]
fn the_bound_of_counted_loops_holds_from_every_frontier() {
    let doubling = "x = poisson(1) | for _ in range(6): | > x = 2*x + poisson(1)";
    let nested = "x, s = 0, 0 | for i in range(4): | > for _ in range(i): | > > x += poisson(1) | > > s += x";
    let countdown = "n = poisson(3) | s = 0 | while n > 0: | > s += n | > n -= 1";
    let stored = "a = [0; 2] | for i in range(4): | > a[i % 2] += poisson(1)";
    for (line, question, truth) in [
        (doubling, "mean(abs(x))", 127),
        (nested, "mean(abs(s))", 21),
        (countdown, "mean(2*s)", 15),
        (stored, "mean(sum(a))", 4),
    ] {
        let order: Vec<usize> = (0..12).map(|place| place * 7).collect();
        let stops = analyse(line).ask_at_each_size(question, &order).unwrap();
        assert!(stops.iter().all(|stop| stop.found.contains(truth)), "{line}");
        assert!(
            stops.iter().all(|stop| stop.found.is_at_most(1e12)) && !stops.is_empty(),
            "{line}"
        );
    }
}

#[test]
fn a_rare_failure_is_shown_with_its_run() {
    let bitmap = |bits: usize| {
        let set = format!("> bit[discrete_uniform(0, {bits} - 1)] = 1");
        format!(
            "bit = [0; {bits}] | for key in range({bits}): | {set} | g = ln(1 - sum(bit)/{bits})"
        )
    };
    let passed = "a = [1, 2, 0] | for i in range(3): | > x = 1/(a[i] + bernoulli(1/2))";
    for (line, shown) in [
        (&*bitmap(4), "(key = 3, bit = [1, 1, 1, 0]), and then fails"),
        (&*bitmap(40), "bit = [1 (39 times), 0]), and then fails at `g = ln(1 - sum(bit)/40)`"),
        (passed, "(i = 2, a = [_, _, 0]), and then fails"),
        ("a = [0; 40] | a[geometric(1/2)] = 1", "it is past the last entry"),
        ("a = [0; 300] | x = poisson(2) | a[x] = 1", "with x = 300: an index is out of range"),
        ("x = poisson(200) | y = 1/x", "with x = 0: a divisor is 0"),
        ("x = sqrt(2) - bernoulli(1/2)*3 | y = sqrt(x)", "with x = about -1.58579:"),
    ] {
        let verdict = analyse(line).termination().to_string();
        let verdict = verdict.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(verdict.contains(shown), "{verdict}");
    }
}

#[test]
fn a_question_that_can_fail_gets_no_answer() {
    let line = "a = [1, 2, 3] | i = 0 | while bernoulli(1/1000): | > i += 1";
    for (question, reason) in [
        ("mean(a[i])", "past the last entry"),
        ("probability(1/(i - 50) > 0)", "a divisor is 0"),
        ("quantile(ln(9 - i), 1/2)", "`ln` is not above 0"),
    ] {
        let found = ask(line, question);
        assert!(found.contains(0) && found.contains(1), "{question} is {found}");
        assert!(found.advice().unwrap().contains(reason), "{question}: {:?}", found.advice());
    }
}
