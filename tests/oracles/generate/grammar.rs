//! What each hole of a template may become, simplest first. A `#` stands for any variable.

pub fn options(hole: &str) -> &'static [&'static str] {
    match hole {
        "pos" => &["1", "1", "2", "2", "3", "1/2", "5", "3/2", "1/3"],
        "num" => &["0", "1", "-1", "2", "-2", "{pos}", "-{pos}"],
        "int" => &["1", "-1", "0", "2", "-2", "3", "-3"],
        "far" => &["1", "2", "3", "4", "5", "7", "10", "5/2"],
        "p" => &["1/2", "1/2", "1/2", "1/3", "2/3", "1/4", "3/4", "1/10", "9/10"],
        "chance" => &["{p}", "{p}", "{p}", "{p}", "{p}", "{p}", "{p}", "{p}", "0", "1"],
        "shrink" => &["1/2", "1/3", "2/3", "3/4", "1/4"],
        "grow" => &["2", "3", "3/2", "4"],
        "factor" => &["1", "1", "0", "{shrink}", "{grow}"],
        "above" => &[">", ">", ">="],
        "below" => &["<", "<", "<="],
        "relation" => &[">", ">=", "<", "<=", "!="],
        "sign" => &["+", "-"],
        "power" => &["1", "1", "2", "3"],
        "finite" => &[
            "RV(bernoulli, {chance})",
            "RV(discrete_uniform, -1, 1)",
            "RV(discrete_uniform, -2, {count})",
            "RV(binomial, {count}, {chance})",
            "RV(hypergeometric, 4, {count}, {count})",
            "RV(hypergeometric, 5, 3, {count})",
        ],
        "count" => &["1", "2", "3", "0"],
        "draw" => &[
            "{finite}",
            "{finite}",
            "RV(uniform, 0, {pos})",
            "RV(uniform, -{pos}, {pos})",
            "RV(gauss, {num}, {pos})",
            "RV(laplace, {num}, {pos})",
            "RV(exponential, {pos})",
            "RV(geometric, {p})",
            "RV(gamma, {pos}, {pos})",
            "RV(beta, {pos}, {pos})",
            "RV(chi-squared, 2)",
            "RV(rayleigh, {pos})",
            "{degenerate}",
        ],
        "degenerate" => &["RV(gauss, {num}, 0)", "RV(uniform, {num1}, {num1})", "RV(geometric, 1)"],
        "noise" => &[
            "RV(discrete_uniform, -1, 1)",
            "(2*RV(bernoulli, 1/2) - 1)",
            "RV(uniform, -{pos1}, {pos1})",
            "RV(gauss, 0, {pos})",
            "RV(laplace, 0, {pos})",
            "(RV(exponential, 1) - 1)",
            "(1 - RV(geometric, 1/2))",
        ],
        "start" => &["{far}", "{far}", "{far}", "{far}", "{far}", "{far}", "{any}"],
        "any" => &["{num}", "{num}", "{num}", "{num} @ {p}; {num}", "{draw}"],
        "term" => {
            &["{num}", "#", "{num}*#", "#*#", "{draw}", "#*{noise}", "#*{draw}", "RV(gauss, #, 1)"]
        }
        "polynomial" => &[
            "#",
            "#",
            "# {sign} #",
            "{num}*# + {num}",
            "#*#",
            "#*# {sign} {pos}*#",
            "(# {sign} #)^2",
        ],
        "comparison" => &[
            "# {relation} {num}",
            "# {below} {far}",
            "# {above} -{far}",
            "{polynomial} {relation} {num}",
        ],
        // The guard on `x`, and updates of `x` that do not read other variables.
        "guard" => {
            &["x {above} 0", "x {above} 0", "x {above} 0", "x {above} {num}", "{otherguard}"]
        }
        "otherguard" => &[
            "x {below} {far} + 3",
            "x != {int}",
            "x^2 {relation} {far}",
            "x > 0 and x {below} 8",
            "true",
        ],
        "walk" => &[
            "x + {pos1} @ 1/2; x - {pos1}",
            "x + {pos} @ {chance}; x - {pos}",
            "x + {int} @ 1/3; x + {int} @ 1/3; x + {int}",
            "x + {noise}",
            "x {sign} {draw} + {num}",
        ],
        // Updates of `y` alone, and of `x` by steps that `y` sets.
        "driver" => &[
            "y + {pos}",
            "{grow}*y",
            "{shrink}*y + {num}",
            "y + {num} @ {p}; y + {num}",
            "y + {noise}",
            "y @ {p}; 0",
            "{factor}*y @ {p}; {factor}*y",
            "{factor}*y + {num} @ {p}; {factor}*y + {num}",
            "{grow}*y @ {p}; 1",
            "{draw}",
            "y",
        ],
        "driven" => &[
            "x {sign} y",
            "x + y @ {p}; x - y",
            "x + y^{power1} + {num} @ 1/2; x - y^{power1}",
            "x {sign} y + {noise}",
            "x + y*{noise} + {num}",
            "x + {num} {sign} y^{power} @ {p}; x + {num}",
            "{factor}*x {sign} y + {num} @ {p}; {factor}*x + {num}",
            "y + {draw}",
        ],
        "rate" => &[
            "RV(uniform, 0, {pos})",
            "RV(uniform, 0, 1)^2",
            "RV(exponential, {pos})",
            "RV(gamma, {pos}, 1)",
            "RV(beta, {pos}, 2)",
            "{draw}",
        ],
        "pace" => &["{pos}", "RV(uniform, 0, {pos})", "{draw}"],
        "affine" => &["{factor}*x + {num}", "x + {num}"],
        "loop" => SHAPES,
        _ => panic!("unknown hole `{hole}`"),
    }
}

/// Each shape lies around the border of what some rule can prove.
const SHAPES: &[&str] = &[
    // One variable.
    "x = {start} | while {guard}: x = {walk}",
    "x = {start} | while {guard}: x = {affine} @ {chance}; {affine}",
    "x = {start} | while {guard}: x = {factor}*x + {draw}",
    "x = {start} | while x != {int}: x = x + {int} @ {p}; x + {int}",
    "x = {far} | while x {above} {shrink}: x = {grow}*x @ {p}; {shrink}*x",
    "x = {start} | while x {below} 12: x = {grow}*x @ {p}; {shrink}*x",
    // One variable sets the steps of another.
    "x = {start} | y = {any} | while {guard}: y = {driver} | x = {driven}",
    "x = {start} | y = {any} | while {guard}: y = {driver} | x = {driven}",
    "x = {start} | y = {pos} | while x {above} 0: y = {driver} | x = {driven}",
    "x = {start} | y = {any} | while x {relation} y: y = {driver} | x = {driven}",
    "x = {start} | y = {num} | while {guard}: y = y + {pos} | x = x + y^{power}*{noise} + {num}",
    "x = {start} | y = {num} | while x {above} 0: y = y + {noise} | x = x + y + {num}",
    "x = {start} | y = {num} | while x {above} 0: y = y + {pos} | x = {pos}*y + {noise}",
    "x = {start} | y = {pos} | while {guard}: y = {grow}*y @ {p}; {shrink}*y/2 | x = x + y @ {p}; x - y",
    "x = {start} | y = {num} @ {p}; {num} | while {guard}: x = x + y @ {p}; x + {num}",
    "x = {start} | y = {rate} | while x {above} 0: x = x - y^{power}*{pace} @ {p}; x - {count}*y",
    "x = {far} | y = {rate} | while x > 0: x = x - y*{pace}",
    // Two variables in the guard.
    "x = {start} | y = {num} | while x^2 + y^2 {relation} {far}: y = y + {int} @ 1/2; y + {int} | x = {walk}",
    "x = {start} | y = {far} | while {guard} and y {relation} {num}: y = {driver} | x = {walk}",
    "x = {start} | y = {any} | while x*y {relation} {num}: y = {driver} | x = {walk}",
    "x = {start} | y = {num} | while x {relation} y: s = {draw} | y = y + {num}*s | x = {affine} + s",
    // Three variables.
    "x = {start} | y = {any} | z = {any} | while {guard}: z = {factor}*z + {num} @ {p}; {factor}*z \
     | y = {factor}*y {sign} z | x = {driven}",
    "x = {start} | y = {any} | z = {num} | while {guard}: z = {factor}*z + {num} | y = {driver} \
     | x = x + {num}*y*z + {num} @ {p}; x {sign} z + {num}*y",
];
