//! Works on plain tokens: quotes them as the user wrote them, and replaces names in them.

use prob_loop_model::collections::MapEach;
use proc_macro2::{Delimiter, Group, Ident, Span, TokenStream, TokenTree};
use syn::Error;

/// A longer source is cut short in messages.
const MAX_QUOTED: usize = 72;
/// How many tokens may lead up to one in its statement, and in those around that.
const MAX_NESTING: usize = 600;
/// The tokens that a pair of brackets counts as.
const GROUP_LEVELS: usize = 4;

/// The line and the column at which a span starts and ends. Only the compiler knows them.
fn ends(span: Span) -> Option<[(usize, usize); 2]> {
    let span = proc_macro::is_available().then(|| span.unwrap())?;
    Some([span.start(), span.end()].map_each(|end| (end.line(), end.column())))
}

pub fn line(span: Span) -> usize {
    ends(span).map_or(0, |[start, _]| start.0)
}

pub fn file(span: Span) -> String {
    if proc_macro::is_available() { span.unwrap().file() } else { String::new() }
}

#[derive(Default)]
struct Quotation {
    text: String,
    first_line: usize,
    /// Where the last token ends.
    end: Option<(usize, usize)>,
}

/// The first line of `tokens`, and their text on one line with `…` for what is in blocks.
pub fn quoted(tokens: TokenStream) -> (usize, String) {
    let mut quotation = Quotation::default();
    quotation.add_all(tokens);
    let Quotation { mut text, first_line, .. } = quotation;
    if let Some((end, _)) = text.char_indices().nth(MAX_QUOTED) {
        text.replace_range(end.., "…");
    }
    (first_line, text)
}

impl Quotation {
    fn add_all(&mut self, tokens: TokenStream) {
        for token in tokens {
            match token {
                _ if self.text.len() > 4 * MAX_QUOTED => return,
                TokenTree::Group(group) => match group.delimiter() {
                    Delimiter::Brace => self.add("{…}", group.span()),
                    Delimiter::None => self.add_all(group.stream()),
                    delimiter => {
                        let is_round = delimiter == Delimiter::Parenthesis;
                        self.add(if is_round { "(" } else { "[" }, group.span_open());
                        self.add_all(group.stream());
                        self.add(if is_round { ")" } else { "]" }, group.span_close());
                    }
                },
                other => self.add(&other.to_string(), other.span()),
            }
        }
    }

    fn add(&mut self, text: &str, span: Span) {
        let ends = ends(span);
        let is_attached =
            matches!(text, ")" | "]" | "." | "," | "?") || self.text.ends_with(['(', '[']);
        if self.text.is_empty() {
            self.first_line = line(span);
        } else if !is_attached && ends.is_none_or(|[start, _]| Some(start) > self.end) {
            self.text.push(' ');
        }
        self.text.extend(text.chars().map(|next| if next.is_control() { ' ' } else { next }));
        self.end = ends.map(|[_, end]| end);
    }
}

/// The name of an identifier, without any `r#`.
pub fn name(ident: &Ident) -> String {
    ident.to_string().trim_start_matches("r#").to_owned()
}

/// The same name without its place in the file. An editor takes all that stands at a place for what
/// the user wrote there, so a name that means something else must not.
pub fn unplaced(ident: &Ident) -> Ident {
    let mut unplaced = ident.clone();
    unplaced.set_span(Span::call_site());
    unplaced
}

/// What tells apart two variables of one name, of which a `macro_rules!` made one and was given the
/// other. A span shows its context only in its debug form, such as `#4 bytes(10..11)`.
pub fn context(ident: &Ident) -> String {
    let form = format!("{:?}", ident.span());
    form.split_once(' ')
        .map_or("", |parts| parts.0)
        .chars()
        .take_while(|&next| next == '#' || next.is_ascii_digit())
        .collect()
}

/// Whether `word` is among `tokens`, at any depth.
pub fn mentions(tokens: TokenStream, word: &str) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => mentions(group.stream(), word),
        TokenTree::Ident(ident) => ident == word,
        _ => false,
    })
}

/// Adds the names among `tokens` that are written as those of types and traits are, each once.
pub fn add_type_names(tokens: TokenStream, names: &mut Vec<String>) {
    for token in tokens {
        match token {
            TokenTree::Group(group) => add_type_names(group.stream(), names),
            TokenTree::Ident(ident) => {
                let name = name(&ident);
                if name.starts_with(char::is_uppercase) && !names.contains(&name) {
                    names.push(name);
                }
            }
            _ => {}
        }
    }
}

/// What to write in place of a sequence of tokens, given by their texts.
pub type Replacements = Vec<(Vec<String>, TokenStream)>;

pub fn replaced(tokens: TokenStream, replacements: &Replacements) -> TokenStream {
    if replacements.is_empty() {
        return tokens;
    }
    let (tokens, mut result, mut index) = (Vec::from_iter(tokens), TokenStream::new(), 0);
    let is = |at: usize, text: &str| match tokens.get(at) {
        Some(TokenTree::Group(_)) | None => false,
        Some(token) => token.to_string() == text,
    };
    while let Some(token) = tokens.get(index) {
        let found = replacements
            .iter()
            .find(|(texts, _)| (0..texts.len()).all(|at| is(index + at, &texts[at])));
        // A name that goes on from a path, or is that of a lifetime, means something else.
        let follows = |back: usize, text| index >= back && is(index - back, text);
        let means_another = follows(1, "'") || (follows(1, ":") && follows(2, ":"));
        let found = found.filter(|_| !means_another);
        match (found, token) {
            (Some((_, replacement)), _) => result.extend(replacement.clone()),
            (None, TokenTree::Group(group)) => {
                let mut inner =
                    Group::new(group.delimiter(), replaced(group.stream(), replacements));
                inner.set_span(group.span());
                result.extend([TokenTree::Group(inner)]);
            }
            (None, _) => result.extend([token.clone()]),
        }
        index += found.map_or(1, |(texts, _)| texts.len());
    }
    result
}

/// Refuses tokens that could make a tree so deep that its parser runs out of stack.
pub fn within_nesting_limit(tokens: &TokenStream) -> Result<(), Error> {
    let mut pending = vec![(tokens.clone(), 0)];
    while let Some((tokens, outer)) = pending.pop() {
        let (mut depth, mut follows_block) = (outer, false);
        for token in tokens {
            // Each token may be a level, until its statement or its entry of a list ends.
            depth = match &token {
                TokenTree::Punct(sign) if matches!(sign.as_char(), ';' | ',' | '#') => outer,
                TokenTree::Ident(word) if follows_block && word != "else" && word != "as" => outer,
                _ => depth + 1,
            };
            follows_block =
                matches!(&token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
            if depth > MAX_NESTING {
                let message = "this is too long or nests too deeply for `#[model]`\nhelp: give some of its parts a `let`";
                return Err(Error::new(token.span(), message));
            } else if let TokenTree::Group(group) = token {
                pending.push((group.stream(), depth + GROUP_LEVELS));
            }
        }
    }
    Ok(())
}
