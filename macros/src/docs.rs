//! Carries doc comments from the user's tokens to the generated items. A macro replaces its input,
//! so the comments would otherwise be lost.

use prob_loop_model::collections::Consume;
use proc_macro2::{Literal, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::Lit;

/// The contents of some `#[doc = ..]` attributes, each with its place.
#[derive(Clone, Default)]
pub struct Docs(Vec<(TokenStream, Span)>);

impl Docs {
    pub fn text(text: &str) -> Self {
        Self(vec![(quote!(doc = #text), Span::call_site())])
    }

    /// Adds what stands between the brackets of an attribute.
    pub fn push(&mut self, contents: TokenStream, place: Span) {
        let trees = contents.into_iter().map(|tree| match &tree {
            TokenTree::Literal(literal) => block_comment(literal).map_or(tree, Into::into),
            _ => tree,
        });
        self.0.push((trees.collect(), place));
    }

    /// These words, followed by others.
    pub fn and(mut self, more: Self) -> Self {
        self.0.extend(more.0);
        self
    }

    pub fn or(self, otherwise: &str) -> Self {
        if self.0.is_empty() { Self::text(otherwise) } else { self }
    }

    /// The same words, in which rustdoc looks for no tests.
    pub fn without_tests(&self) -> Self {
        let each = self.0.iter().map(|(doc, place)| (quote!(cfg_attr(not(doctest), #doc)), *place));
        Self(each.collect_vec())
    }
}

impl ToTokens for Docs {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        tokens.extend(self.0.iter().map(|(doc, place)| quote_spanned!(*place=> #[#doc])));
    }
}

/// A `/** .. */` reaches a macro as plain text, from which rustdoc no longer strips the margin.
fn block_comment(literal: &Literal) -> Option<Literal> {
    let Lit::Str(text) = Lit::new(literal.clone()) else { return None };
    let text = text.value();
    if !text.contains('\n') || !literal.span().source_text()?.starts_with("/**") {
        return None;
    }
    let mut stripped = Literal::string(&without_margin(&text));
    stripped.set_span(literal.span());
    Some(stripped)
}

/// The lines of a block comment as `///` would give them: after one space, and without stars.
fn without_margin(comment: &str) -> String {
    let is_blank = |line: &str| line.trim().is_empty();
    let mut lines: Vec<&str> = comment.trim_end_matches('*').trim_end().lines().collect_vec();
    let first = if lines.is_empty() { "" } else { lines.remove(0) };
    let starred = lines
        .iter()
        .map(|&line| if is_blank(line) { Some(line) } else { line.trim_start().strip_prefix('*') });
    let lines = starred.try_collect_vec().unwrap_or(lines);
    let indent = |line: &str| line.len() - line.trim_start_matches([' ', '\t']).len();
    let margin = lines.iter().filter(|line| !is_blank(line)).map(|line| indent(line)).least();
    let rest = lines.iter().map(|line| &line[indent(line).min(margin.unwrap_or(0))..]);
    let first = Some(first.trim_start()).filter(|line| !line.is_empty());
    first.into_iter().chain(rest).map(|line| format!(" {line}")).collect_vec().join("\n")
}

#[cfg(test)]
mod tests {
    use super::without_margin;

    #[test]
    fn a_block_comment_loses_its_margin_and_keeps_its_lists() {
        let expected = " First.\n \n * an item\n   goes on";
        for comment in [
            "\n     * First.\n     *\n     * * an item\n     *   goes on\n     ",
            " First.\n\t*\n\t* * an item\n\t*   goes on *",
            "\r\n    First.\r\n\r\n    * an item\r\n      goes on\r\n    ",
        ] {
            assert_eq!(without_margin(comment), expected);
        }
        assert_eq!(without_margin("\n"), "");
    }
}
