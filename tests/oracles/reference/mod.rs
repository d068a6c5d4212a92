//! A second, plain implementation of the language. Nothing here imports `prob_loop`.

pub mod chain;
pub mod draws;
pub mod interpreter;
mod read;
pub mod rewrite;
pub mod tree;

pub type Number = num_rational::BigRational;

pub fn whole(value: i64) -> Number {
    Number::from_integer(value.into())
}

pub fn number(text: &str) -> Number {
    text.parse().unwrap_or_else(|_| panic!("`{text}` is no fraction"))
}
