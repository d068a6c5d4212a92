//! Random functions that mix control, patterns, references and side effects inside expressions.
//!
//! All numbers have one type `T`. In a production, `$` and a letter stands for another part.

use fastrand::Rng;

use crate::function::Function;
use crate::templates::{SIGNED, UNSIGNED, substitute};

/// `$n`: a number whose evaluation changes nothing.
const PLAIN: &[&str] = &["x", "y", "z", "x", "y", "$c", "row[1]", "pair.0", "point.x", "point.y"];
/// `$p`
const PLACES: &[&str] =
    &["x", "y", "z", "x", "y", "row[$i]", "row[0]", "pair.0", "pair.1", "point.x", "point.y"];
/// `$i`
const INDICES: &[&str] =
    &["2", "($n as usize % 3)", "(flag as usize)", "($e.rem_euclid(3) as usize)"];
/// `$e`
const NUMBERS: &[&str] = &[
    "$d",
    "$d",
    "$p",
    "($e + $e)",
    "($e + $c)",
    "($e * $c)",
    "($e.max(2) - 2)",
    "($e / 3)",
    "($e % 5)",
    "($e >> 1)",
    "($e & $c)",
    "($e ^ $c)",
    "$e.wrapping_add($e)",
    "$e.wrapping_sub($e)",
    "$e.wrapping_mul($c)",
    "$e.saturating_add($e)",
    "$e.saturating_sub($e)",
    "$e.min($e)",
    "$e.max($e)",
    "($e as u8 as T)",
    "($e as i8 as T)",
    "($b as T)",
    "(if $b { $e } else { $e })",
    "({ $s $e })",
    "({ x = $e; $n })",
    "({ y = y.wrapping_add(1); y })",
    "replace(&mut $p, $c)",
    "exchange(&mut x, $c)",
    "first($e, $e)",
    "($e, $e).1",
    "[$e, $e, $e][$i]",
    "$o.unwrap_or($e)",
    "$o.map_or($e, |v: T| v / 2)",
    "(match $e { 0 => $e, 1 | 2 => $e, v @ 3..=9 if $g => v, _ => $e })",
    "(match $h { Shape::Empty => $e, Shape::Line(v) => v, Shape::Box { wide, .. } => wide })",
    "(match ($b, $o) { (true, Some(v)) => v, (false, None) => $e, _ => $e })",
    "('value: { if $b { break 'value $e; } $e })",
    "(row.into_iter().filter(|v| *v > $n).count() as T)",
];
/// `$g`: a condition that changes nothing.
const GUARDS: &[&str] = &["flag", "($n < $n)", "($n == $n)", "($n >= $c)", "($n % 2 == 0)"];
/// `$b`
const CONDITIONS: &[&str] = &[
    "$f",
    "$f",
    "$g",
    "($e < $e)",
    "($e <= $c)",
    "($e != $e)",
    "(!$b)",
    "($b && $b)",
    "($b || $b)",
    "($b & $b)",
    "($b ^ $b)",
    "$o.is_some()",
    "matches!($h, Shape::Line(1..) | Shape::Empty)",
    "({ flag = !flag; flag })",
];
/// `$o`
const OPTIONS: &[&str] = &[
    "({ slot })",
    "slot.take()",
    "slot.replace($n)",
    "Some($e)",
    "$e.checked_sub($e)",
    "$e.checked_add($e)",
    "$b.then_some($e)",
    "$o.or($o)",
    "$o.filter(|v| *v > $n)",
];
/// `$h`
const SHAPES: &[&str] = &[
    "({ shape })",
    "Shape::Line($e)",
    "(Shape::Box { high: $e, wide: $e })",
    "(if $b { shape } else { Shape::Empty })",
];
/// `$s`. A loop has the label `$:` and the body `$l`, or `$v` if it has a value. `$j` is a jump.
const STATEMENTS: &[&str] = &[
    "$p = $e;",
    "$p = $e;",
    "$p += $e % 4;",
    "$p /= 2;",
    "flag = $b;",
    "slot = $o;",
    "shape = $h;",
    "(x, y) = ($e, $e);",
    "(x, y) = (y, x);",
    "pair = (pair.1, $e);",
    "row = [row[2], $e, row[0]];",
    "*point = Point { y: $e, ..*point };",
    "swap(&mut x, &mut point.y);",
    "{ let (i, j) = ($i, $i); row.swap(i, j); }",
    "{ let old = $p; $s $p = old; }",
    "{ let old = row; $s z = old[$i]; }",
    "{ let mut x = $e; $s y = x; }",
    "{ let v = $e; let to = if $b { &mut x } else { &mut row[$i] }; *to = to.wrapping_add(v); }",
    "if $b { $s }",
    "if $b { $s $s } else { $s }",
    "if $b { $j }",
    "if $b { $s $j }",
    "if let Some(v) = $o { $s z = v; } else { $s }",
    "if let Some(v) = &mut slot { *v /= 2; }",
    "if let Shape::Line(v) | Shape::Box { high: v, .. } = &mut shape { *v = $n; }",
    "{ let Some(v) = $o else { $j }; $p = v; }",
    "if $b { $p = $o?; }",
    "match $e { 0 => { $s } 1..=4 => { $s } _ if $g => { $j } _ => {} }",
    "for v in &mut row { tick(); *v = v.wrapping_add(x); x /= 2; }",
    "$: for i in 0..3 { tick(); z = z.wrapping_add(i); $l }",
    "$: for i in (0..=$n.rem_euclid(3)).rev() { tick(); $l y = i; }",
    "$: for v in row { tick(); $l x = v; }",
    "{ let mut left = 3; $: while left > 0 && $g { tick(); left -= 1; $l } }",
    "{ let mut left = 3u8; $: while let Some(rest) = left.checked_sub(1) { tick(); left = rest; $l } }",
    "{ let mut round = 0; z = $: loop { tick(); round += 1; if round > 2 { break $n; } $v }; }",
];

/// How many sequences of draws a function may have, as a power of 2.
const DRAWN_BITS: u32 = 7;

struct Writer {
    rng: Rng,
    /// The label of each loop around this place, and whether it has a value.
    loops: Vec<(usize, bool)>,
    labels: usize,
    bits_left: u32,
    blocks: usize,
}

pub fn program(seed: u64) -> Function {
    let mut rng = Rng::with_seed(seed);
    let ty = rng.choice([&SIGNED[..], &UNSIGNED, &["i8", "u8", "i8", "u8"]].concat()).unwrap();
    let mut writer = Writer { rng, loops: Vec::new(), labels: 0, bits_left: DRAWN_BITS, blocks: 0 };
    let statements: String = (0..4).map(|_| writer.part('s', 3) + "\n").collect();
    let helpers = format!(
        "#[prob_loop::model]\nfn program_{seed}(mut x: T, mut y: T, point: &mut Point<T>) -> Option<[T; 11]> {{\n\
         let (mut z, mut flag, mut row, mut pair): (T, _, _, (T, T)) = (1, x < y, [x, 2, y], (3, x));\n\
         let (mut slot, mut shape) = (Some(y), Shape::Line(x));\n{statements}\
         Some([x, y, z, flag as T, row[0], row[1], row[2], pair.0, pair.1, slot.unwrap_or(77), shape.size(78)]) }}\n"
    );
    let body = format!(
        "let mut point = Point {{ x: b, y: 4 }}; (program_{seed}(a, b, &mut point).unwrap_or([79; 11]), point)"
    );
    Function {
        operands: vec![format!("a: ~{ty}"), format!("b: {ty}")],
        result: format!("([{ty}; 11], Point<{ty}>)"),
        body,
        helpers: substitute(&helpers, &[("T", ty)]),
        is_signed: ty.starts_with('i'),
    }
}

impl Writer {
    fn part(&mut self, kind: char, depth: u32) -> String {
        let (productions, simplest): (_, &[&str]) = match kind {
            'c' => {
                return format!(
                    "({} as T)",
                    self.rng.choice([0, 1, 2, 3, 7, 64, 100, 127]).unwrap()
                );
            }
            'd' => return self.draw(2, "(pick(4) as T)", "z"),
            'f' => return self.draw(1, "flip()", "flag"),
            'j' => return self.jump(),
            'l' | 'v' => return self.loop_body(depth),
            'n' => (PLAIN, PLAIN),
            'g' => (GUARDS, GUARDS),
            'p' => (PLACES, &["x", "y", "z", "point.x"]),
            'i' => (INDICES, &INDICES[..3]),
            'e' => (NUMBERS, &["$n", "$n", "$n", "$d"]),
            'b' => (CONDITIONS, &["$f", "$g"]),
            'o' => (OPTIONS, &OPTIONS[..4]),
            'h' => (SHAPES, &SHAPES[..2]),
            's' => (STATEMENTS, &STATEMENTS[..6]),
            _ => unreachable!("no part is called {kind}"),
        };
        let is_simple = depth == 0 || (kind != 's' && self.rng.u8(..4) == 0);
        let production = *self.rng.choice(if is_simple { simplest } else { productions }).unwrap();
        self.fill(production, depth.saturating_sub(1))
    }

    fn fill(&mut self, production: &str, depth: u32) -> String {
        self.blocks += 1;
        let production = production.replace("'value", &format!("'value_{}", self.blocks));
        let mut pieces = production.split('$');
        let mut text = pieces.next().unwrap().to_owned();
        let mut label = 0;
        for piece in pieces {
            let (kind, rest) = (piece.chars().next().unwrap(), &piece[1..]);
            if kind == ':' {
                self.labels += 1;
                label = self.labels;
                text += &format!("'loop_{label}:");
            } else if matches!(kind, 'l' | 'v') {
                self.loops.push((label, kind == 'v'));
                text += &self.part(kind, depth);
                self.loops.pop();
            } else {
                text += &self.part(kind, depth);
            }
            text += rest;
        }
        text
    }

    fn loop_body(&mut self, depth: u32) -> String {
        let production = self.rng.choice(["$s $s", "$s if $b { $j } $s", "if $b { $s $j } $s"]);
        self.fill(production.unwrap(), depth)
    }

    fn draw(&mut self, bits: u32, draw: &str, otherwise: &str) -> String {
        let left = self.bits_left.checked_sub(bits * 3u32.pow(self.loops.len() as u32));
        self.bits_left = left.unwrap_or(self.bits_left);
        left.map_or(otherwise, |_| draw).to_owned()
    }

    fn jump(&mut self) -> String {
        match (self.rng.choice(&self.loops), self.rng.u8(..7)) {
            (Some((label, _)), 0..3) => format!("continue 'loop_{label};"),
            (Some((label, true)), 3..6) => format!("break 'loop_{label} y;"),
            (Some((label, false)), 3..6) => format!("break 'loop_{label};"),
            _ => "return Some([x, y, z, row[0], row[1], row[2], pair.0, pair.1, 0, 0, 0]);"
                .to_owned(),
        }
    }
}
