//! Paths into the result of a function, such as `result.0` and `result.loads[2].is_some()`. The
//! program of a function has a variable for each, so a question reads a path as one name.

/// The name that all such paths start with.
pub const RESULT: &str = "result";
/// The one method on a path that takes an argument.
pub(super) const UNWRAP_OR: &str = ".unwrap_or";

const TESTS: [&str; 4] = [".is_some()", ".is_none()", ".is_ok()", ".is_err()"];

/// The step of a path that `tokens` start with, and how many of them it takes.
pub(super) fn step(tokens: &[String]) -> Option<(String, usize)> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let (mut text, mut ends) = (String::new(), Vec::new());
    for token in tokens {
        if text.ends_with(is_word) && token.starts_with(is_word) {
            text.push(' ');
        }
        text += token.strip_prefix("r#").unwrap_or(token);
        ends.push(text.len());
    }
    let length = step_length(&text, &is_word)?;
    // A number such as `0.1` is two steps in one token.
    let count = ends.iter().position(|&end| end >= length)?;
    Some((text[..ends[count]].to_owned(), count + 1))
}

fn step_length(text: &str, is_word: &dyn Fn(char) -> bool) -> Option<usize> {
    if let Some(test) = TESTS.iter().find(|test| text.starts_with(**test)) {
        return Some(test.len());
    } else if let Some((index, rest)) = text.strip_prefix('[').and_then(|rest| rest.split_once(']'))
    {
        // A last index is left to the grammar, since it may pick an entry of an array.
        let goes_on = rest.starts_with('[') || step_length(rest, is_word).is_some();
        return (goes_on && index.parse::<usize>().is_ok()).then_some(index.len() + 2);
    }
    let field = text.strip_prefix('.')?;
    let length = 1 + field.find(|letter| !is_word(letter)).unwrap_or(field.len());
    let is_method = text[length..].starts_with('(') && &text[..length] != UNWRAP_OR;
    (length > 1 && !is_method).then_some(length)
}
