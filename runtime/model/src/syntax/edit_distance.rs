//! How far one name is from another, for suggesting the name that a misspelling stands for.

use crate::collections::Consume;

/// The fewest insertions, deletions, replacements and swaps of neighbours that turn one text into
/// the other, where no character is edited twice. This is the optimal string alignment distance.
pub(super) fn edit_distance(left: &str, right: &str) -> usize {
    let (left, right) = (left.chars().collect_vec(), right.chars().collect_vec());
    // `between[i][j]` is the distance between the first `i` characters of one and `j` of the other.
    let mut between = vec![vec![0; right.len() + 1]; left.len() + 1];
    for i in 0..left.len() + 1 {
        for j in 0..right.len() + 1 {
            if i == 0 || j == 0 {
                between[i][j] = i + j;
                continue;
            }
            let replacing = between[i - 1][j - 1] + usize::from(left[i - 1] != right[j - 1]);
            between[i][j] = replacing.min(between[i - 1][j] + 1).min(between[i][j - 1] + 1);
            if i > 1 && j > 1 && left[i - 1] == right[j - 2] && left[i - 2] == right[j - 1] {
                between[i][j] = between[i][j].min(between[i - 2][j - 2] + 1);
            }
        }
    }
    between[left.len()][right.len()]
}

#[cfg(test)]
mod tests {
    use super::edit_distance;

    #[test]
    fn all_short_words_are_as_far_apart_as_strsim_says() {
        let mut words = vec![String::new()];
        for shorter in 0..40 {
            words.extend(['a', 'b', 'é'].map(|letter| format!("{}{letter}", words[shorter])));
        }
        for left in &words {
            for right in &words {
                assert_eq!(edit_distance(left, right), strsim::osa_distance(left, right));
            }
        }
    }
}
