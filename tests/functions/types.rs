//! The row "Types".

use std::collections::HashMap;
use std::ops::Range;
use std::time::Duration;

use prob_loop::model;

use crate::harness::exact;

agree!(
    wide_integers,
    tuples_and_ranges,
    nested_arrays,
    long_arrays,
    long_arrays_of_structs,
    grid,
    copied_table,
    options_in_a_table,
    enums,
    discriminants,
    derived_traits,
    vectors,
    ragged_slices,
    opaque_fields,
    characters,
    infinities,
    generic_struct,
);

#[model]
fn wide_integers(x: u8) -> i64 {
    let huge = u128::MAX - u128::from(x);
    let least = i128::MIN + x as i128;
    (huge % 1000) as i64 + (least % 7) as i64 + (usize::MAX - x as usize) as i8 as i64
}

#[model]
fn tuples_and_ranges(x: u8) -> i64 {
    let mut pair = ((x, 2u8), 3..x + 4);
    pair.0.1 += pair.0.0;
    pair.1.start += 1;
    let Range { start, end } = pair.1.clone();
    i64::from(pair.0.1) * 1000 + i64::from(end - start) * 10 + pair.1.contains(&7) as i64
}

#[model]
fn nested_arrays(x: u8) -> i64 {
    let mut cells = [[0; 3]; 4];
    cells[x as usize / 3][x as usize % 3] = 5;
    cells[1] = [1, 2, cells[1][2] + 3];
    cells.swap(0, x as usize % 4);
    cells.iter().fold(0, |total, row| total * 3 + row.iter().sum::<i64>())
}

#[model]
fn long_arrays(x: u8) -> i64 {
    let mut seen = [0u32; 300];
    for step in 0..5 {
        seen[(x as usize * 37 + step * step * 50) % 300] += step as u32;
    }
    let (total, most) = (seen.iter().sum::<u32>(), *seen.iter().max().unwrap());
    i64::from(total + most + seen[50] + seen[87])
        + seen.iter().filter(|&&count| count > 1).count() as i64
}

#[model]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Server {
    load: u8,
    is_up: bool,
}

#[model]
fn long_arrays_of_structs(x: u8) -> i64 {
    let mut servers = [Server::default(); 40];
    servers[x as usize * 3].load += x;
    let chosen = &mut servers[x as usize + 3];
    *chosen = Server { is_up: true, ..*chosen };
    i64::from(servers[6].load) * 2
        + servers[6].is_up as i64
        + i64::from(servers[x as usize * 3].load) * 100
}

#[model]
fn grid(x: u8) -> i64 {
    let (mut cells, at) = ([[1u8; 20]; 20], x as usize);
    cells[at][19 - at] = 7;
    cells[3] = cells[at];
    let row = cells[3];
    i64::from(row[19 - at] + row[14] + cells[3][16])
}

#[model]
fn copied_table(x: u8) -> i64 {
    let mut first = [0i64; 20];
    first[x as usize] = 1;
    let mut second = first;
    second[x as usize + 1] = 2;
    first[5] += 10;
    first[5] + 100 * second[5] + 1000 * first[6] + 10_000 * second[6]
}

#[model]
fn options_in_a_table(x: u8) -> i64 {
    let mut slots = [None; 32];
    slots[x as usize] = Some(x + 1);
    slots[x as usize * 2] = slots[4].or(Some(40));
    if let Some(value) = &mut slots[8] {
        *value += 100;
    }
    i64::from(slots[8].unwrap_or(0)) + 1000 * i64::from(slots[2].take().unwrap_or(7))
}

#[model]
enum Shape {
    Point,
    Square(u8),
    Rectangle { width: u8, height: u8 },
}

#[model]
fn enums(x: u8) -> i64 {
    let mut shape = match x % 3 {
        0 => Shape::Point,
        1 => Shape::Square(x),
        _ => Shape::Rectangle { height: 2, width: x },
    };
    if let Shape::Square(side) | Shape::Rectangle { width: side, .. } = &mut shape {
        *side += 1;
    }
    match shape {
        Shape::Point => -1,
        Shape::Square(side) => i64::from(side).pow(2),
        Shape::Rectangle { width, height } => i64::from(width * height),
    }
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
#[model]
enum Level {
    Low = 10,
    High = -3,
    X,
}

#[model]
fn discriminants(x: u8) -> i64 {
    let level = [Level::Low, Level::High, Level::X][x as usize % 3];
    let is_x = matches!(level, Level::X);
    level as i64
        + 100 * (level < Level::X) as i64
        + 1000 * (level == Level::Low) as i64
        + level as u8 as i64
        + is_x as i64
}

#[model]
fn derived_traits(x: u8) -> i64 {
    let first = Server { load: x / 4, is_up: x % 2 == 0 };
    let second = Server { load: 1, is_up: x % 3 == 0 };
    first.cmp(&second) as i64
        + 10 * (first != second) as i64
        + 100 * i64::from(first.max(second).load)
        + 1000 * ((x, 3) < (5, x)) as i64
        + 10_000 * (Some(x) > Some(4).filter(|_| x != 1)) as i64
}

#[model]
fn vectors(x: u8) -> i64 {
    let mut counts = vec![1i64; 5];
    counts[x as usize % 5] += 4;
    let doubled: Vec<i64> = counts.iter().map(|count| 2 * count).collect();
    let mut copy = doubled[1..].to_vec();
    copy[0] += 1;
    copy.iter().fold(doubled[1], |total, count| total * 11 + count) + vec![x, 2].len() as i64
}

#[model]
fn ragged_slices(x: u8) -> i64 {
    const NEIGHBOURS: [&[u8]; 4] = [&[1], &[0, 2, 3], &[], &[1, 2]];
    let neighbours = NEIGHBOURS[x as usize % 4];
    let digits = [3, 1, 4, 1, 5, 9, 2, 6, 5, 3, 5, 8];
    let before: i64 = digits[..x as usize].iter().sum();
    100 * before
        + neighbours.iter().map(|&node| i64::from(node)).sum::<i64>()
        + neighbours.len() as i64
}

#[model]
struct Client {
    name: String,
    label: &'static str,
    cache: HashMap<u8, u8>,
    tries: u8,
}

#[model]
fn opaque_fields(x: u8) -> i64 {
    let mut client = Client { name: "a".to_string(), label: "b", cache: HashMap::new(), tries: x };
    if x > 3 {
        (client.name, client.label) = (format!("client {x}"), "late");
        client.name = String::from(client.label);
    }
    log::info!("{} has {} entries", client.name.to_uppercase(), client.cache.len());
    client.tries.into()
}

#[model]
fn characters(x: u8) -> i64 {
    match (b'a' + x) as char {
        'a'..='c' => 1,
        'e' | 'i' => 2,
        other => other as i64,
    }
}

#[model]
fn infinities(x: u8) -> i64 {
    let (mut least, mut greatest) = (f64::INFINITY, f64::NEG_INFINITY);
    for step in 0..x {
        least = least.min(f64::from(step % 5) + 0.5);
        greatest = greatest.max(step.into());
    }
    if least < f64::INFINITY && greatest.is_finite() { (least * 2.0 + greatest) as i64 } else { -1 }
}

#[model]
struct Window<T, const N: usize> {
    entries: [T; N],
    next: usize,
}

#[model]
impl<T: Copy + Default, const N: usize> Window<T, N> {
    fn new() -> Self {
        Self { entries: [T::default(); N], next: 0 }
    }

    fn push(&mut self, value: T) {
        self.entries[self.next] = value;
        self.next = (self.next + 1) % N;
    }
}

#[model]
fn generic_struct(x: u8) -> i64 {
    let mut window = Window::<i64, 3>::new();
    for step in 0..x {
        window.push(step.into());
    }
    window.entries[0] * 400 + window.entries[1] * 20 + window.entries[2]
}

#[test]
fn floats_are_real_numbers_and_durations_are_not_rounded() {
    #[model]
    fn idealised() -> (bool, f32, Duration) {
        let mut total = 0.0;
        for _ in 0..10 {
            total += 0.1;
        }
        (total == 1.0, 0.3f32 / 7.0, Duration::from_nanos(1) / 3)
    }
    assert!(!idealised().0);
    let program = idealised::program();
    assert_eq!(exact(&program, "mean(result.0)"), "1");
    assert_eq!(exact(&program, "mean(result.1)"), "3/70");
    assert_eq!(exact(&program, "mean(result.2)"), "1/3000000000");
}
