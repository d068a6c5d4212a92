//! The sizes past which a text is refused, so that no input can hang a build or exhaust memory.

/// The size in bytes of a file, or of the tokens of a macro call.
pub const MAX_SIZE: usize = 128 * 1024;
/// How deep parentheses, signs, exponents and calls may nest.
pub const MAX_NESTING: usize = 64;
/// How deep the blocks of a program may nest.
pub const MAX_BLOCK_DEPTH: usize = 32;
/// The locations of a program: about one for each assignment, comparison, draw and function.
pub const MAX_LOCATIONS: usize = 10_000;
/// The variables, arrays and parameters of one loop or program, together.
pub const MAX_VARIABLES: usize = 1_000;
/// The entries of all arrays of one program, together.
pub const MAX_ENTRIES: usize = 65_536;
/// An exponent, and the degree of an expanded expression.
pub const MAX_EXPONENT: u32 = 1_000;
/// The degree of an expression in the parameters alone.
pub const MAX_PARAMETER_DEGREE: u32 = 64;
/// The digits of a numerator or a denominator, whether written or computed.
pub const MAX_DIGITS: usize = 1_000;
/// The terms of one expanded expression.
pub const MAX_TERMS: usize = 10_000;
/// A count in a draw, such as the trials of `binomial`.
pub const MAX_COUNT: u64 = 1_000_000_000_000_000;
/// The values of `discrete_uniform` in a program: those of a 64-bit word.
pub const MAX_UNIFORM_VALUES: i128 = 1 << 64;
/// The values of a variable that are followed one by one, and those of a declared type.
pub const MAX_VALUES: usize = 1_024;
/// The steps of arithmetic that checking one loop or program may take.
pub const MAX_STEPS: u64 = 250_000;
/// The mistakes reported at once.
pub const MAX_MISTAKES: usize = 50;
