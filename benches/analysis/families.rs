//! How the time of a verdict grows with the size of a loop.

use prob_loop::Loop;

use crate::{milliseconds, time_verdict};

/// A name, the loop of each size, and sizes that double.
type Family = (&'static str, fn(usize) -> String, [usize; 4]);

const FAMILIES: [Family; 5] = [
    ("walks in a ball", walks_in_a_ball, [25, 50, 100, 200]),
    ("nested sums", nested_sums, [12, 25, 50, 100]),
    ("coupons", coupons, [4, 8, 16, 32]),
    ("sides of a die", die, [50, 100, 200, 400]),
    ("degree", degree, [7, 15, 30, 60]),
];

pub fn report() {
    println!("| Family | Size: time | | | | Exponent of the last doubling |");
    println!("| --- | --- | --- | --- | --- | --- |");
    for (name, text, sizes) in FAMILIES {
        let times = sizes.map(|size| {
            let (time, is_classified) =
                time_verdict(&text(size).parse::<Loop>().expect("a valid loop"));
            assert!(is_classified, "{name} of size {size} is not classified");
            time
        });
        let cells: Vec<String> = sizes
            .iter()
            .zip(times)
            .map(|(size, time)| format!("{size}: {}", milliseconds(time)))
            .collect();
        println!(
            "| {name} | {} | {:.1} |",
            cells.join(" | "),
            times[3].div_duration_f64(times[2]).log2()
        );
    }
    println!();
}

fn joined(size: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (1..=size).map(part).collect::<Vec<_>>().join(separator)
}

fn walks_in_a_ball(size: usize) -> String {
    let starts = joined(size, "\n", |k| format!("x{k} = 0"));
    let norm = joined(size, " + ", |k| format!("x{k}^2"));
    let steps = joined(size, "\n", |k| format!("    x{k} = x{k} + 1 @ 1/2; x{k} - 1"));
    format!("{starts}\nwhile {norm} < 10000:\n{steps}\n")
}

fn nested_sums(size: usize) -> String {
    let starts = joined(size, "\n", |k| format!("y{k} = 1"));
    let sums =
        joined(size, "\n", |k| format!("    y{k} = y{k} + y{0} @ 1/2; y{k} + 2*y{0}", k - 1));
    format!("x = 10\ny0 = 1\n{starts}\nwhile x > 0:\n{sums}\n    x = x + 1 @ 1/2; x - y{size}\n")
}

fn coupons(size: usize) -> String {
    let starts = joined(size, "\n", |k| format!("k{k} = 0"));
    let product = joined(size, "*", |k| format!("k{k}"));
    let picks = joined(size, "\n", |k| {
        format!("    c{k} = 1{} @ 1/{}; 0", joined(k - 1, "", |j| format!(" - c{j}")), size + 1 - k)
    });
    let counts = joined(size, "\n", |k| format!("    k{k} = k{k} + c{k}"));
    format!("{starts}\nwhile {product} < 1:\n{picks}\n{counts}\n")
}

fn die(size: usize) -> String {
    let sides = joined(size - 1, "", |k| format!("x + {k} - {} @ 1/{size}; ", size / 2));
    format!("x = 10\nwhile x > 0:\n    x = {sides}x + {}\n", size / 2)
}

fn degree(size: usize) -> String {
    format!(
        "x = 10\ny = 0\nwhile x > 0:\n    y = y + 1 @ 1/2; y + 2\n    x = x + y^{} @ 1/2; x - y^{size}\n",
        size - 1
    )
}
