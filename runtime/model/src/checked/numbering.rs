//! Tells symbols of the same name apart by a number, and takes that number off again for messages.

use crate::collections::HashedMap;

/// Numbers the later of equal names, as in `x` and `x#2`.
pub(super) fn tell_apart(taken: &[String], names: Vec<&mut String>) {
    let mut uses: HashedMap<String, usize> = taken.iter().map(|name| (name.clone(), 1)).collect();
    for name in names {
        // The names of a program are numbered already when those of a question join them.
        let (plain, mut count) = (name.clone(), uses.get(name).copied().unwrap_or(1));
        while uses.contains_key(name) {
            count += 1;
            *name = format!("{plain}#{count}");
        }
        uses.insert(name.clone(), 1);
        uses.insert(plain, count);
    }
}

/// The name of a variable or an array without the number that tells it from others, for messages.
pub fn unnumbered(name: &str) -> String {
    let mut parts = name.split('#');
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        text += part.trim_start_matches(|digit: char| digit.is_ascii_digit());
    }
    text
}
