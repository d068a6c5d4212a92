//! Stores the nested tokens of a macro call as a flat table, in which the contents of a group
//! follow it. A position is then an index, and no walk needs recursion.

use std::ops::Range;

use prob_loop_model::collections::Consume;
use prob_loop_model::syntax::limits;
use proc_macro2::{Delimiter, Group, Punct, Spacing, Span, TokenStream, TokenTree};
use syn::Lit;

/// The text of a group without delimiters, such as an `$e:expr` that `macro_rules!` passed on.
pub const INVISIBLE: &str = "∅";

/// The operators of two characters. Any other pair, as in `x=-1`, is two tokens.
const PAIRS: [&str; 19] = [
    "+=", "-=", "*=", "/=", "%=", "^=", ">=", "<=", "!=", "==", "&&", "||", "**", "++", "<<", ">>",
    "::", "..", "=>",
];

/// A word, a literal, an operator, or a group. The contents of a group follow it in the table.
pub struct Token {
    /// As written. A group has its opening delimiter.
    pub text: String,
    /// What the compiler passed, or the first character of an operator.
    pub tree: TokenTree,
    /// The index after this token and its contents.
    pub next: usize,
    second_character: Option<Punct>,
}

/// What the spelling of a number says about its type in Rust.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NumberType {
    /// `7u32`
    Integer,
    /// `7`, whose type Rust infers.
    Unsuffixed,
    /// `7.0`, `7e0` or `7f64`
    Float,
}

impl Token {
    pub fn is_word(&self) -> bool {
        matches!(self.tree, TokenTree::Ident(_))
    }

    pub fn number_type(&self) -> Option<NumberType> {
        let text = &self.text;
        text.starts_with(|first: char| first.is_ascii_digit()).then(|| {
            if text.contains(['i', 'u']) {
                NumberType::Integer
            } else if !text.starts_with("0x") && text.contains(['.', 'e', 'E', 'f']) {
                NumberType::Float
            } else {
                NumberType::Unsuffixed
            }
        })
    }

    /// Whether both are literals of whole numbers, and `divisor` leaves no remainder.
    pub fn is_multiple_of(&self, divisor: &Self) -> bool {
        self.whole_number().zip(divisor.whole_number()).and_then(|(a, b)| a.checked_rem(b))
            == Some(0)
    }

    fn whole_number(&self) -> Option<u128> {
        // The longest way to write a `u128` has 128 binary digits, and some underscores.
        match &self.tree {
            TokenTree::Literal(literal) if self.text.len() < 256 => match Lit::new(literal.clone())
            {
                Lit::Int(integer) => integer.base10_parse().ok(),
                _ => None,
            },
            _ => None,
        }
    }
}

/// All tokens of a macro call. A `syntax::Span` is a range of indices here.
pub struct Tokens {
    table: Vec<Token>,
    is_truncated: bool,
}

/// A group whose contents are being read.
struct OpenGroup {
    rest: std::vec::IntoIter<TokenTree>,
    group: Option<usize>,
    has_one_tree: bool,
}

impl OpenGroup {
    fn new(trees: Vec<TokenTree>, group: Option<usize>) -> Self {
        Self { has_one_tree: group.is_some() && trees.len() == 1, rest: trees.into_iter(), group }
    }

    /// Takes the second character of the operator that starts with `first`.
    fn complete(&mut self, first: &Punct) -> Option<Punct> {
        let Some(TokenTree::Punct(second)) = self.rest.as_slice().first() else { return None };
        let pair = String::from_iter([first.as_char(), second.as_char()]);
        let is_pair = first.spacing() == Spacing::Joint && PAIRS.contains(&pair.as_str());
        let second = is_pair.then(|| second.clone())?;
        self.rest.next();
        Some(second)
    }
}

impl Tokens {
    /// Reads `input` up to the size limit.
    pub fn new(input: impl IntoIterator<Item = TokenTree>) -> Self {
        let mut table: Vec<Token> = Vec::new();
        let mut levels = vec![OpenGroup::new(input.into_iter().collect_vec(), None)];
        let mut size = 0;
        while let Some(level) = levels.last_mut() {
            let Some(tree) = level.rest.next().filter(|_| size <= limits::MAX_SIZE) else {
                if let Some(group) = level.group {
                    table[group].next = table.len();
                }
                levels.pop();
                continue;
            };
            let mut second_character = None;
            let text = match &tree {
                TokenTree::Group(group) => {
                    let contents = group.stream().into_iter().collect_vec();
                    let text = opening(group);
                    if text == INVISIBLE && (level.has_one_tree || !is_operand(&contents)) {
                        levels.push(OpenGroup::new(contents, None));
                        continue;
                    }
                    levels.push(OpenGroup::new(contents, Some(table.len())));
                    text.to_owned()
                }
                TokenTree::Punct(first) => {
                    second_character = level.complete(first);
                    [first].into_iter().chain(&second_character).map(Punct::as_char).collect()
                }
                word_or_literal => word_or_literal.to_string(),
            };
            size += text.len();
            table.push(Token { text, tree, next: table.len() + 1, second_character });
        }
        Self { table, is_truncated: size > limits::MAX_SIZE }
    }

    /// Whether the input was over the size limit.
    pub fn is_truncated(&self) -> bool {
        self.is_truncated
    }

    /// All tokens, in the order of the source.
    pub fn table(&self) -> &[Token] {
        &self.table
    }

    /// The compiler's place of the token with this index.
    pub fn place(&self, index: usize) -> Span {
        self.table[index].tree.span()
    }

    /// The tokens in `range`, without the contents of groups.
    pub fn outermost(&self, range: Range<usize>) -> impl Iterator<Item = (usize, &Token)> {
        let at = move |index: usize| Some((index, self.table[..range.end].get(index)?));
        std::iter::successors(at(range.start), move |(_, token)| at(token.next))
    }

    /// The source of `range`, with its spans.
    pub fn source(&self, range: Range<usize>) -> TokenStream {
        let trees = self.outermost(range).flat_map(|(_, token)| {
            [token.tree.clone()].into_iter().chain(token.second_character.clone().map(Into::into))
        });
        trees.collect()
    }
}

/// Whether `word` can name a field, with `r#` before it if need be.
pub fn can_be_raw(word: &str) -> bool {
    !matches!(word, "_" | "self" | "Self" | "super" | "crate" | "$crate")
}

fn opening(group: &Group) -> &'static str {
    match group.delimiter() {
        Delimiter::Parenthesis => "(",
        Delimiter::Bracket => "[",
        Delimiter::Brace => "{",
        Delimiter::None => INVISIBLE,
    }
}

/// Whether an invisible group must act as parentheses. Any other is replaced by its contents.
fn is_operand(contents: &[TokenTree]) -> bool {
    let [first, _, ..] = contents else { return false };
    match first {
        TokenTree::Ident(word) => {
            !["pub", "struct", "let", "while"].iter().any(|start| word == start)
        }
        TokenTree::Punct(punct) => punct.as_char() != '#',
        _ => true,
    }
}
