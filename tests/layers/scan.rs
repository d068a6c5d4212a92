//! What one source file defines and mentions, read from its tokens.

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// The segments of a path, as they are written.
pub type Path = Vec<String>;

#[derive(Default)]
pub struct Source {
    /// The names that `use` binds, with `*` for a glob.
    pub imports: Vec<(String, Path)>,
    /// The items that are defined outside `impl` blocks.
    pub items: Vec<String>,
    /// The functions and constants of inherent `impl` blocks, each with its type.
    pub members: Vec<(Path, String)>,
    /// Every path but those of re-exports. In `impl T`, `self.f` and `Self::f` stand as `T::f`.
    pub paths: Vec<Path>,
    /// The methods that are called on something other than `self`.
    pub calls: Vec<String>,
    /// The modules that only tests compile.
    pub test_modules: Vec<String>,
}

impl Source {
    pub fn new(text: &str) -> Self {
        let mut source = Self::default();
        source.scan(text.parse().expect("the file is Rust"), None, true);
        source
    }

    /// `owner` is the type of the enclosing `impl`. Items count only where `defines` is set.
    fn scan(&mut self, stream: TokenStream, owner: Option<&Path>, defines: bool) {
        let tokens: Vec<TokenTree> = stream.into_iter().collect();
        let words: Vec<String> = tokens.iter().map(word).collect();
        let at = |index: usize| words.get(index).map_or("", String::as_str);
        let find = |from: usize, ends: &[&str]| {
            (from..words.len()).find(|index| ends.contains(&at(*index))).unwrap_or(words.len())
        };
        let mut next = 0;
        while let Some(token) = tokens.get(next) {
            let (here, before) = (next, |back: usize| at(next.wrapping_sub(back)));
            let is_public = before(1) == "pub" || (before(1) == "()" && before(2) == "pub");
            let is_member = before(1) == "." && before(2) != ".";
            let is_on_self = before(2) == "self";
            let is_named = KINDS.contains(&before(1));
            let is_attribute = before(1) == "#";
            next += 1;
            match token {
                TokenTree::Group(group) if is_attribute && is_for_tests(group.stream()) => {
                    next = find(here, &[";", "{}"]) + 1;
                    if at(next.saturating_sub(3)) == "mod" {
                        self.test_modules.push(at(next - 2).to_owned());
                    }
                }
                TokenTree::Group(group) => self.scan(group.stream(), owner, false),
                TokenTree::Ident(_) if at(here) == "use" => {
                    next = find(here, &[";"]);
                    let first = self.imports.len();
                    self.import(&tokens[here + 1..next], &Path::new());
                    let used = self.imports[first..].iter().filter(|_| !is_public);
                    self.paths.extend(used.map(|(_, path)| path.clone()));
                }
                TokenTree::Ident(_) if at(here) == "impl" && defines && is_item(&words, here) => {
                    next = find(here, &["{}"]) + 1;
                    let (header, body) = (&tokens[here + 1..next - 1], &tokens[next - 1]);
                    self.scan(header.iter().cloned().collect(), None, false);
                    let (owner, is_inherent) = implemented(&words[here + 1..next - 1]);
                    if let TokenTree::Group(body) = body {
                        self.scan(body.stream(), Some(&owner), is_inherent);
                    }
                }
                TokenTree::Ident(name) if is_named && !KINDS.contains(&at(here)) => match owner {
                    Some(owner) if defines => self.members.push((owner.clone(), name.to_string())),
                    None if defines => self.items.push(name.to_string()),
                    _ => {}
                },
                TokenTree::Ident(name) if is_member => match owner.filter(|_| is_on_self) {
                    _ if at(next) != "()" && at(next + 2) != "<" => {}
                    Some(owner) => self.paths.push([&owner[..], &[name.to_string()]].concat()),
                    None => self.calls.push(name.to_string()),
                },
                TokenTree::Ident(name) => {
                    let self_type = owner.filter(|_| name == "Self");
                    let mut path = self_type.cloned().unwrap_or_else(|| vec![name.to_string()]);
                    while (at(next), at(next + 1)) == (":", ":") && is_name(at(next + 2)) {
                        path.push(at(next + 2).to_owned());
                        next += 3;
                    }
                    self.paths.push(path);
                }
                _ => {}
            }
        }
    }

    /// Reads the trees of a `use`, which commas separate.
    fn import(&mut self, trees: &[TokenTree], prefix: &Path) {
        for tree in trees.split(|token| word(token) == ",").filter(|tree| !tree.is_empty()) {
            let words = tree.iter().map(word).take_while(|word| word != "as");
            let mut path: Path =
                prefix.iter().cloned().chain(words.filter(|w| is_name(w))).collect();
            match &tree[tree.len() - 1] {
                TokenTree::Group(inner) => self.import(&Vec::from_iter(inner.stream()), &path),
                last => {
                    path.pop_if(|segment| segment == "self");
                    let name = Some(word(last)).filter(|name| name != "self");
                    self.imports.push((name.unwrap_or_else(|| path[path.len() - 1].clone()), path));
                }
            }
        }
    }
}

/// The keywords that the name of an item follows.
const KINDS: [&str; 7] = ["fn", "struct", "enum", "trait", "type", "const", "static"];

/// A token as text, with groups emptied.
fn word(token: &TokenTree) -> String {
    match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => "{}".to_owned(),
        TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => "[]".to_owned(),
        TokenTree::Group(_) => "()".to_owned(),
        _ => token.to_string(),
    }
}

fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| first.is_alphabetic() || first == '_')
}

fn is_for_tests(attribute: TokenStream) -> bool {
    let text = attribute.to_string().replace(' ', "");
    text == "cfg(test)" || text.starts_with("cfg(all(test,")
}

/// Whether an `impl` starts a block, and is not the `impl Trait` of a signature.
fn is_item(words: &[String], index: usize) -> bool {
    index == 0 || ["{}", "[]", ";", "unsafe"].contains(&&*words[index - 1])
}

/// The type in the header of an `impl`, and whether the block is inherent.
fn implemented(header: &[String]) -> (Path, bool) {
    let (mut depth, mut path, mut is_inherent) = (0, Path::new(), true);
    for (index, word) in header.iter().enumerate().take_while(|(_, word)| *word != "where") {
        match &**word {
            "<" => depth += 1,
            ">" if header[index - 1] != "-" => depth -= 1,
            "for" if depth == 0 => (path, is_inherent) = (Path::new(), false),
            _ if depth == 0 && is_name(word) => path.push(word.clone()),
            _ => {}
        }
    }
    (path, is_inherent)
}
