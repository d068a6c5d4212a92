//! Generators of loops and programs, as text, on which the simulator is held against exact runs.
//!
//! They are built so that conditions often meet their bounds exactly and terms cancel, since that
//! is where rounding would change a run.

use proptest::prelude::*;
use proptest::sample::select;

/// Loops over `y` and `x`, built from few numbers so that guards often meet their bound exactly.
pub fn loops() -> impl Strategy<Value = String> {
    let units = ["1", "1", "0.1", "1/3", "1e6", "1e17", "1e-30", "1e200", "1e-320", "2**40"];
    let factor = || select(vec!["1", "1", "1", "1", "1", "0", "2", "1/2", "0.9", "1000"]);
    let noise = [
        "RV(bernoulli, 1/3)",
        "RV(geometric, 1/2)",
        "RV(binomial, 3, 0.4) - 1",
        "RV(geometric, 1e-9)",
    ];
    let step = move |others: &[&'static str]| {
        select([&["1", "-1", "1", "-1", "0", "2", "-3", "1/2"], others, &noise].concat())
    };
    let update = move |name: &'static str, others: &[&'static str]| {
        let probabilities = select(vec!["1/2", "1/3", "0.49", "1/4"]);
        let branches = prop::collection::vec(step(others), 1..4);
        (factor(), factor(), probabilities, branches).prop_map(move |(a, b, p, steps)| {
            let factors = [a, a, b].into_iter().zip(steps);
            let branches: Vec<_> = factors.map(|(f, s)| format!("{f}*{name} + U*({s})")).collect();
            format!("{name} = {}", branches.join(&format!(" @ {p}; ")))
        })
    };
    let guards = [
        "x > 0",
        "x >= 0",
        "x != 0",
        "x != y",
        "x <= 5*U and y >= -3*U",
        "x**2 + y**2 < 25*U*U",
        "x*y != 4*U*U",
        "x + U > y",
    ];
    let starts = ["3*U", "U @ 1/2; 2*U", "U*RV(binomial, 4, 1/2)", "y + U", "0"];
    let updates = (update("y", &[]), update("x", &["y/U", "-y/U", "y*RV(bernoulli, 1/2)/U"]));
    (select(units.to_vec()), select(starts.to_vec()), select(guards.to_vec()), updates).prop_map(
        |(unit, start, guard, (y, x))| {
            format!("y = U\nx = {start}\nwhile {guard}:\n    {y}\n    {x}")
                .replace('U', &format!("({unit})"))
        },
    )
}

/// Loops with continuous draws around a centre, where terms cancel and small steps are absorbed.
pub fn continuous_loops() -> impl Strategy<Value = String> {
    let centres = select(vec!["0", "0", "1", "50", "1000", "1e9/7", "1e15", "-1e30"]);
    let starts = select(vec!["C", "C + RV(uniform, 0, 1)", "0"]);
    let guards =
        ["x < 9", "(y - C)**4 < 90", "x*(y - C) < 9 and n != 12", "y <= C + 2", "y + x > C"];
    let y = ["y + N", "y + N @ 1/3; y - 0.1", "y/2 + C/2 + N", "C + N", "2*y - C @ 1/9; y + N"];
    let x = ["x + (y - C)**2", "x + y - C", "x/2 + n*N", "x + 1 @ 1/2; 0", "(y - C)**3"];
    let noises = select(vec!["RV(normal, 0, 1)", "RV(uniform, -1, 2)", "RV(laplace, 0, 1e-9)"]);
    let updates = (select(y.to_vec()), select(x.to_vec()), noises);
    (centres, starts, select(guards.to_vec()), updates).prop_map(
        |(centre, start, guard, (y, x, noise))| {
            format!("n = 0\ny = {start}\nx = 0\nwhile {guard}:\n n = n + 1\n y = {y}\n x = {x}")
                .replace('C', &format!("({centre})"))
                .replace('N', noise)
        },
    )
}

/// Programs over `x` and `y` in a unit `U`, and a whole `k`. They meet ties, and some fail.
pub fn programs(noises: &[&'static str]) -> impl Strategy<Value = String> + use<> {
    let units = [
        "1", "1", "0.1", "1/3", "3e4", "5e4", "1e5", "1e6", "3e6", "1e7", "1e9", "2**33", "1e17",
        "1e-320",
    ];
    let updates = [
        "x = x + U",
        "x = x - U @ 1/3; x + y @ 1/4; x",
        "x, y = y, x + U",
        "y = min(2*y, 9*U)",
        "y = max(abs(x - y), U)",
        "y = 0.9*y + U",
        "x = x/2",
        "x = U*floor(x/U/2 + 1/3)",
        "k = (k + 5) % 7",
        "k = floor(x/U) % 5",
        "k = k + 1 @ 1/(k + 2); 0 @ k/(2*k + 4); k",
        "k = discrete_uniform(k, 2*k) % 9",
        "k = discrete_uniform(0, k*(k + 1)/2) % 9",
        "k = binomial(k + 2, 0.4) % 8",
        "k = geometric(U*U/(U*U + y*y/100)) % 4",
        "x = x + U*bernoulli(k/6)",
        "x = x + N",
        "y = y + N",
    ];
    let conditions = [
        "x > y",
        "x == y",
        "x <= 3*U and not k == 2",
        "bernoulli(1/2)",
        "bernoulli(0.3) or y >= 5*U",
        "bernoulli(k/7)",
        "bernoulli(x*x/(x*x + y*y))",
        "bernoulli(x/U/8)",
        "x + N < 2*U",
    ];
    let (update, condition) = (select(updates.to_vec()), select(conditions.to_vec()));
    let indented = |block: Vec<String>| format!("\n{}", block.join("\n")).replace('\n', "\n ");
    let statement = update.prop_map(String::from).prop_recursive(2, 8, 3, move |inner| {
        let block = prop::collection::vec(inner, 1..3).prop_map(indented);
        (0..6, condition.clone(), block.clone(), block).prop_map(|(kind, c, a, b)| match kind {
            0 => format!("if {c}:{a}"),
            1 => format!("if {c}:{a}\n break"),
            2 => format!("if {c}:{a}\n continue"),
            3 => format!("while ({c}) and bernoulli(0.7):{a}"),
            _ => format!("if {c}:{a}\nelse:{b}"),
        })
    });
    let body = prop::collection::vec(statement, 2..5).prop_map(indented);
    let guard = select(vec!["x < 9*U", "x != 6*U and bernoulli(0.95)", "k != 3", "true"]);
    let tail = select(vec!["", "y = y - x", "while k > 0:\n k = k - 1"]);
    (select(units.to_vec()), select(noises.to_vec()), guard, body, tail).prop_map(
        |(unit, noise, guard, body, tail)| {
            format!("x = U\ny = 2*U\nk = min(1, 2)\nwhile {guard}:{body}\n{tail}")
                .replace('N', &format!("U*{noise}"))
                .replace('U', &format!("({unit})"))
        },
    )
}

/// Programs with an array `a` in a unit `U` and a whole array `b`, and perhaps with functions. They
/// meet ties, and some fail. The lengths of `b` call for a sweep, a kept sum and a sparse row.
pub fn with_arrays(has_functions: bool) -> impl Strategy<Value = String> {
    let mut updates = vec![
        "k = discrete_uniform(0, 3)",
        "k = (k + 1) % 4",
        "k = k + 1 @ 1/9; 0",
        "a[k] += U",
        "a[discrete_uniform(0, 3)] = x - U @ 1/2; y",
        "a[k], a[3 - k] = a[3 - k], a[k] + x",
        "a[k] = a[k]/3 + U",
        "a[floor(x/U) % 4] -= U",
        "a = [y, x, U, a[0]]",
        "a = [x; 4]",
        "x = a[k] - a[0]",
        "x = max(a) - min(a)",
        "y = sum(a) % (7*U)",
        "x = x + U*b[k]",
        "b[k] += 1",
        "b[discrete_uniform(0, len(b) - 1)] = k",
        "b[b[k] % 4] -= 1",
        "b = [k; len(b)]",
        "k = sum(b) % 4",
        "k = (b[0] + 17) % (k + 1)",
        "k = poisson(k + 0.5) % 4",
        "b[1] = poisson(20*k)",
        "b[2] = (k - 2)**(b[1] % 5)",
        "for i in range(4):\n a[i] += i*U",
    ];
    if has_functions {
        updates.truncate(12);
        updates.extend([
            "x = U*x/(abs(x) + U)",
            "y = U/(k - 1)",
            "x = x/2 - y + U/(5 - k)",
            "x = U*0.9**(k - 2)",
            "a[k] = U*(k - 1)**(1 - k)",
            "x = U*sqrt(k)",
            "y = U*sqrt(k*k/9)",
            "x = U*exp(-k/3)",
            "a[k] = U*ln(k + 1)",
            "y = U*ln(abs(x)/U)",
            "k = floor(sqrt(abs(x)/U)) % 4",
            "k = round(y/(abs(x) + U)) % 4",
            "k = poisson(exp(k - 1)) % 4",
            "k = 0 @ exp(-k); 3",
            "k = ceil(1e20*(exp(k*1e-20) - 1)) % 4",
        ]);
    }
    let conditions = ["a[k] > x", "a[0] == a[k]", "b[k] == 0", "bernoulli(1/2)", "max(a) <= 4*U"];
    let statement = (select(updates), select(conditions.to_vec()), 0..3).prop_map(
        |(update, condition, kind)| match kind {
            0 => format!("if {condition}:\n {}", update.replace('\n', "\n ")),
            _ => update.to_owned(),
        },
    );
    let body = prop::collection::vec(statement, 3..7);
    let units = select(vec!["1", "1", "0.1", "1/3", "1e8", "2**33", "1e17"]);
    let starts = ["[0; 4]", "[U, 0, 2*U, U/2]", "[U; 4] @ 1/2; [0, 0, y, 0]", "[x*k; 4]"];
    let wholes = ["[0; 4]", "[1; 12]", "[3, 1, 4, 1, 5, 9, 2, 6, 5]", "[0; 2100]"];
    let guards =
        ["bernoulli(0.9)", "sum(a) != 9*U and bernoulli(0.93)", "min(a) < 3*U and bernoulli(0.9)"];
    (units, select(starts.to_vec()), select(wholes.to_vec()), select(guards.to_vec()), body)
        .prop_map(|(unit, a, b, guard, body)| {
            let body = body.join("\n").replace('\n', "\n ");
            format!("x = U\ny = 2*U\nk = 1\nb = {b}\na = {a}\nwhile {guard}:\n {body}")
                .replace('U', &format!("({unit})"))
        })
}
