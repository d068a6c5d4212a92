//! The lexer of files: it splits a text into lines of tokens. Signs pasted from a paper, such as
//! `≥`, become their plain forms here.

use unicode_ident::{is_xid_continue, is_xid_start};
use unicode_normalization::{Recompositions, UnicodeNormalization};

use super::decode::is_line_end;
use crate::collections::Consume;
use crate::syntax::{Span, UpdateKind};

const TAB_WIDTH: usize = 4;
const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// Each spelling with its meaning, longer ones first.
#[rustfmt::skip]
const SIGNS: [(&str, &str); 45] = [
    ("**", "^"), (":=", "="), (">=", ">="), ("<=", "<="), ("!=", "!="), ("==", "=="),
    ("+=", "+="), ("-=", "-="), ("*=", "*="), ("/=", "/="), ("&&", "&&"), ("||", "||"),
    ("%=", "%="), ("[", "["), ("]", "]"),
    ("//", "//"), ("..", ".."), ("%", "%"), ("!", "!"), ("¬", "!"), ("{", "{"), ("}", "}"),
    ("+", "+"), ("-", "-"), ("*", "*"), ("/", "/"), ("^", "^"),
    ("(", "("), (")", ")"), (",", ","), ("@", "@"), (";", ";"), (":", ":"),
    ("=", "="), (">", ">"), ("<", "<"), ("≥", ">="), ("⩾", ">="), ("≤", "<="),
    ("⩽", "<="), ("≠", "!="), ("∧", "&&"), ("∨", "||"), ("≔", "="), ("←", "="),
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    Name(String),
    Number(String),
    /// The digits of an exponent such as `²`.
    Superscript(String),
    Sign(&'static str),
    Stray(char),
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

/// A line that has at least one token.
pub(super) struct SourceLine {
    pub indent: usize,
    /// Whether it has the first token of the file, before which Amber measures no indentation.
    pub is_first: bool,
    pub tokens: Vec<Token>,
}

impl Token {
    pub fn is(&self, sign: &str) -> bool {
        matches!(self.kind, TokenKind::Sign(found) if found == sign)
    }

    /// The operator of an assignment, if this is one.
    pub fn update_kind(&self) -> Option<UpdateKind> {
        if let TokenKind::Sign(sign) = self.kind { UpdateKind::from_sign(sign) } else { None }
    }

    /// Whether this is a keyword, in any case. No word is reserved: its place decides.
    pub fn is_word(&self, word: &str) -> bool {
        matches!(&self.kind, TokenKind::Name(name) if name.eq_ignore_ascii_case(word))
    }
}

impl SourceLine {
    pub fn starts_with(&self, words: &[&str]) -> bool {
        starts_with(&self.tokens, words)
    }

    pub fn is_only(&self, word: &str) -> bool {
        is_only(&self.tokens, word)
    }
}

/// Whether a line starts with one of these keywords, rather than with a variable of that name.
pub(super) fn starts_with(tokens: &[Token], words: &[&str]) -> bool {
    let follows_target =
        |next: &Token| next.update_kind().is_some() || next.is(",") || next.is("[");
    let is_target = tokens.get(1).is_some_and(follows_target);
    !is_target && words.iter().any(|word| tokens[0].is_word(word))
}

/// Whether a line has nothing but this keyword.
pub(super) fn is_only(tokens: &[Token], word: &str) -> bool {
    tokens[0].is_word(word) && tokens[1..].iter().all(|token| token.is(";"))
}

pub(super) fn opens_block(tokens: &[Token]) -> bool {
    tokens.last().is_some_and(|last| last.is(":"))
}

/// The lines of `text`, without comments and blank lines. An array over several lines is one line.
pub(super) fn lines(text: &str) -> Vec<SourceLine> {
    let mut start = 0;
    let lines = text.split_inclusive(is_line_end).map(|line| {
        let code = line.split('#').next().unwrap_or(line);
        let blanks = code.chars().take_while(|&character| is_blank(character));
        let indent = blanks
            .map(|blank| if blank == '\t' { TAB_WIDTH } else { blank.is_whitespace().into() });
        let tokens = tokens(code, start);
        start += line.len();
        SourceLine { indent: indent.total(), is_first: false, tokens }
    });
    let (mut joined, mut open_brackets) = (Vec::<SourceLine>::new(), 0);
    for line in lines.filter(|line| !line.tokens.is_empty()) {
        let count = |sign| line.tokens.iter().filter(|token| token.is(sign)).count();
        let (opened, closed) = (count("["), count("]"));
        match joined.last_mut() {
            Some(last) if open_brackets > 0 && continues_entries(last, &line) => {
                last.tokens.extend(line.tokens);
            }
            _ => {
                open_brackets = 0;
                joined.push(SourceLine { is_first: joined.is_empty(), ..line });
            }
        }
        open_brackets = (open_brackets + opened).saturating_sub(closed);
    }
    joined
}

/// Whether `next` goes on with the entries that `line` leaves open. It must break between two
/// entries, so that a forgotten `]` does not take the rest of the file with it.
fn continues_entries(line: &SourceLine, next: &SourceLine) -> bool {
    next.tokens[0].is("]") || line.tokens.last().is_some_and(|last| last.is("[") || last.is(","))
}

/// The tokens of `code`, which starts at `offset` in its file.
pub(super) fn tokens(code: &str, offset: usize) -> Vec<Token> {
    let (positions, characters): (Vec<usize>, Vec<char>) =
        code.char_indices().map(|(position, character)| (position, plain(character))).unzip();
    let position = |index: usize| offset + positions.get(index).copied().unwrap_or(code.len());
    let mut tokens = Vec::new();
    let mut index = 0;
    while let Some(&first) = characters.get(index) {
        if is_blank(first) {
            index += 1;
            continue;
        }
        let (kind, length) = token(first, &characters[index..]);
        tokens.push(Token {
            kind,
            span: Span { start: position(index), end: position(index + length) },
        });
        index += length;
    }
    tokens
}

/// The token at the start of `rest`, and its length.
fn token(first: char, rest: &[char]) -> (TokenKind, usize) {
    let run = |from: usize, wanted: fn(char) -> bool| {
        from + rest[from..].iter().take_while(|&&character| wanted(character)).count()
    };
    if first.is_ascii_digit() || matches!(rest, ['.', '0'..='9', ..]) {
        let is_past_mantissa = |index: &usize| {
            matches!(rest[*index..], ['.', '.', ..])
                || !matches!(rest[*index], '0'..='9' | '.' | '_')
        };
        let mantissa = (0..rest.len()).find(is_past_mantissa).unwrap_or(rest.len());
        let length = match rest[mantissa..] {
            ['e' | 'E', '0'..='9', ..] | ['e' | 'E', '+' | '-', '0'..='9', ..] => {
                run(mantissa + 2, |character| character.is_ascii_digit())
            }
            _ => mantissa,
        };
        (TokenKind::Number(rest[..length].iter().collect()), length)
    } else if first == '_' || is_xid_start(first) {
        let length = run(1, |character| is_xid_continue(character) && !is_blank(character));
        // As in Rust, a letter with an accent is one name however it is encoded.
        (TokenKind::Name(normalised(&rest[..length], Chars::nfc)), length)
    } else if SUPERSCRIPTS.contains(&first) {
        let length = run(0, |character| SUPERSCRIPTS.contains(&character));
        (TokenKind::Superscript(normalised(&rest[..length], Chars::nfkc)), length)
    } else {
        let matches = |spelling: &str| {
            spelling.starts_with(first)
                && spelling.chars().nth(1).is_none_or(|second| rest.get(1) == Some(&second))
        };
        match SIGNS.iter().find(|(spelling, _)| matches(spelling)) {
            Some((spelling, sign)) => (TokenKind::Sign(sign), spelling.chars().count()),
            None => (TokenKind::Stray(first), 1),
        }
    }
}

fn plain(character: char) -> char {
    match character {
        '−' | '–' | '‐' | '‑' => '-',
        '×' | '·' | '⋅' | '∙' | '∗' => '*',
        '÷' | '∕' | '⁄' => '/',
        // The full-width forms of ASCII.
        '\u{FF01}'..='\u{FF5E}' => normalised(&[character], Chars::nfkc).pop().unwrap_or(character),
        _ => character,
    }
}

/// The text of `characters` in a normal form of Unicode.
fn normalised<'a>(
    characters: &'a [char],
    form: fn(Chars<'a>) -> Recompositions<Chars<'a>>,
) -> String {
    let mut text = String::new();
    for character in form(characters.iter().copied()) {
        text.push(character);
    }
    text
}

type Chars<'a> = std::iter::Copied<std::slice::Iter<'a, char>>;

/// White space, and the invisible marks that come along with pasted text.
fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2060}' | '\u{FEFF}')
}
