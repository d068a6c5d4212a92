//! The draws, types and callees that generated functions share.

use std::ops::{Add, AddAssign, Neg};
use std::time::Duration;

use prob_loop::model;
use rand10::RngExt;

use crate::runs;

/// A number below `count`. The function takes each in turn, and its model draws one.
#[model(like = drawn_below)]
pub fn pick(count: usize) -> usize {
    runs::choose(count)
}

#[model]
#[allow(dead_code)]
fn drawn_below(count: usize) -> usize {
    rand10::rng().random_range(0..count)
}

#[model]
pub fn flip() -> bool {
    pick(2) == 1
}

/// Counts the body of a loop, which the model does by itself.
#[model(like = nothing)]
pub fn tick() {
    runs::count_step();
}

#[model]
#[allow(dead_code)]
fn nothing() {}

/// One of the starts, plus a number of units below the spread.
#[model]
pub struct Operand<T> {
    pub starts: Vec<T>,
    pub spread: usize,
}

#[model]
impl<T: Copy> Operand<T> {
    fn start(&self) -> T {
        if self.starts.len() == 1 { self.starts[0] } else { self.starts[pick(self.starts.len())] }
    }

    fn offset(&self) -> usize {
        if self.spread == 1 { 0 } else { pick(self.spread) }
    }
}

macro_rules! draw_numbers {
    ($($name:ident $ty:ident / $units:literal),*) => {$(
        #[model]
        #[allow(dead_code)]
        pub fn $name(operand: &Operand<$ty>) -> $ty {
            operand.start() + operand.offset() as $ty / $units
        }
    )*};
}
draw_numbers! {
    draw_i8 i8 / 1, draw_i16 i16 / 1, draw_i32 i32 / 1, draw_i64 i64 / 1, draw_i128 i128 / 1,
    draw_isize isize / 1, draw_u8 u8 / 1, draw_u16 u16 / 1, draw_u32 u32 / 1,
    draw_u64 u64 / 1, draw_u128 u128 / 1, draw_usize usize / 1,
    draw_f32 f32 / 4.0, draw_f64 f64 / 4.0
}

#[model]
pub fn draw_bool(operand: &Operand<bool>) -> bool {
    operand.start() != (operand.offset() == 1)
}

#[model]
pub fn draw_duration(operand: &Operand<Duration>) -> Duration {
    operand.start() + Duration::from_nanos(operand.offset() as u64)
}

#[model]
pub fn maybe<T>(value: T) -> Option<T> {
    if flip() { Some(value) } else { None }
}

#[model]
pub fn either<T, E>(value: T, error: E) -> Result<T, E> {
    if flip() { Ok(value) } else { Err(error) }
}

#[model]
pub fn first<T>(value: T, _: T) -> T {
    value
}

#[model]
pub fn exchange<T: Copy>(place: &mut T, value: T) -> T {
    let old = *place;
    *place = value;
    old
}

/// Adds 1, and gives the sum. It shows when, and how often, an operand is evaluated.
#[model]
pub fn bump(counter: &mut i32) -> i32 {
    *counter += 1;
    *counter
}

#[model]
pub fn larger<'a, T: PartialOrd>(left: &'a mut T, right: &'a mut T) -> &'a mut T {
    if *left >= *right { left } else { right }
}

#[model]
pub fn halve(value: i32) -> Option<i32> {
    (value % 2 == 0).then_some(value / 2)
}

#[model]
pub fn quarter(value: i32) -> Result<i32, Fault> {
    let half = halve(value).ok_or(1u8)?;
    halve(half).ok_or(Fault(7))
}

#[model]
pub fn apply_twice(mut action: impl FnMut(i32) -> i32, value: i32) -> i32 {
    let once = action(value);
    action(once)
}

#[model]
pub fn last_of<const N: usize>(row: [i32; N]) -> i32 {
    row[N - 1] + N as i32
}

pub const LIMIT: i32 = 3;
pub static TABLE: [i32; 4] = [5, -1, 0, 9];
pub const ORIGIN: Point<i32> = Point { x: 0, y: 2 };

pub const fn square(value: i32) -> i32 {
    value * value
}

#[model]
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fault(pub i32);

#[model]
impl From<u8> for Fault {
    fn from(code: u8) -> Self {
        Self(i32::from(code) + 100)
    }
}

#[model]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Point<T> {
    pub x: T,
    pub y: T,
}

#[model]
impl Point<i32> {
    pub const STEP: i32 = 2;

    pub fn advance(&mut self, by: i32) -> &mut Self {
        self.x += by * Self::STEP;
        self
    }

    pub fn turned(mut self) -> Self {
        (self.x, self.y) = (self.y, -self.x);
        self
    }
}

#[model]
impl Add for Point<i32> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { x: self.x + other.x, y: self.y + 2 * other.y }
    }
}

#[model]
impl AddAssign<i32> for Point<i32> {
    fn add_assign(&mut self, by: i32) {
        self.y += by;
    }
}

#[model]
impl Neg for Point<i32> {
    type Output = Self;

    fn neg(self) -> Self {
        self.turned()
    }
}

#[model]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape<T> {
    Empty,
    Line(T),
    Box { wide: T, high: T },
}

#[model]
impl<T: Copy + Ord> Shape<T> {
    pub fn any(wide: T, high: T) -> Self {
        match pick(3) {
            0 => Self::Empty,
            1 => Self::Line(wide),
            _ => Self::Box { wide, high },
        }
    }

    pub fn size(&self, otherwise: T) -> T {
        match *self {
            Self::Empty => otherwise,
            Self::Line(length) => length,
            Self::Box { wide, high } => wide.max(high),
        }
    }
}

/// Its discriminants are neither its indices nor in their order.
#[model]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    High = 200,
    #[default]
    Low = -3,
    Middle,
}

pub const LEVELS: [Level; 3] = [Level::High, Level::Low, Level::Middle];

/// Its comparisons and its clone are not what a derive would give.
#[model]
pub struct Backwards(pub i32);

#[model]
impl PartialEq for Backwards {
    fn eq(&self, other: &Self) -> bool {
        self.0 / 2 == other.0 / 2
    }
}

#[model]
impl Eq for Backwards {}

#[model]
impl PartialOrd for Backwards {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

#[model]
impl Ord for Backwards {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        (other.0 / 2).cmp(&(self.0 / 2))
    }
}

#[model]
impl Clone for Backwards {
    fn clone(&self) -> Self {
        Self(self.0 + 1)
    }
}

pub trait Weigh {
    fn weight(&self) -> i32;
}

#[model]
impl Weigh for Point<i32> {
    fn weight(&self) -> i32 {
        self.x - self.y
    }
}

#[model]
impl Weigh for Point<u8> {
    fn weight(&self) -> i32 {
        i32::from(self.x) * 3
    }
}

#[model]
impl Weigh for i32 {
    fn weight(&self) -> i32 {
        self + 10
    }
}

#[model]
pub fn total_weight<A: Weigh>(left: &A, right: impl Weigh) -> i32 {
    A::weight(left) * 2 + right.weight()
}

/// Its `impl` is generic, and is also reached through a bound.
#[model]
pub struct Tripled<T>(pub T);

#[model]
impl<T: Weigh> Weigh for Tripled<T> {
    fn weight(&self) -> i32 {
        3 * self.0.weight()
    }
}

/// Counts down, and goes on after its first `None`.
#[model]
pub struct Countdown(pub i32);

#[model]
impl Iterator for Countdown {
    type Item = i32;

    fn next(&mut self) -> Option<i32> {
        self.0 -= 1;
        (self.0 % 4 != 0).then_some(self.0)
    }
}

#[model]
pub fn or_zero(option: Option<i32>) -> i32 {
    option.unwrap_or(0)
}

#[model]
pub fn code_of(result: &Result<i32, Fault>) -> i32 {
    match result {
        Ok(code) | Err(Fault(code)) => *code,
    }
}

/// It has a `weight` of its own, and another through its trait.
#[model]
pub struct Twofold(pub i32);

#[model]
impl Twofold {
    pub fn weight(&self) -> i32 {
        self.0
    }
}

#[model]
impl Weigh for Twofold {
    fn weight(&self) -> i32 {
        self.0 + 50
    }
}

/// An integer has a method of this name too, which goes first.
pub trait Signed {
    fn abs(self) -> i32;
}

#[model]
impl Signed for i32 {
    fn abs(self) -> i32 {
        self + 20
    }
}

#[model]
pub fn flipped(value: impl Signed) -> i32 {
    value.abs()
}

/// For a type parameter, `+=` finds its place before its operand.
#[model]
pub fn add_at<T: AddAssign + From<i32>>(mut row: [T; 4], mut counter: i32) -> [T; 4] {
    row[bump(&mut counter) as usize] += T::from(bump(&mut counter));
    row
}
