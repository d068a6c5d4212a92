//! Recognises draws that are spelled as in the crate `rand`, which the macros do not accept, and
//! says what to write in their place.

use prob_loop_model::collections::Consume;
use prob_loop_model::syntax::grammar::Notation;
use prob_loop_model::syntax::{
    ANY_DRAW, Diagnostic, Expr, ExprKind, NumberKind, Range, Span, TokenCursor,
};

use super::Parser;
use crate::tokens::NumberType;

/// What a function of `rand` gives.
#[derive(Clone, Copy, PartialEq)]
enum RandFunction {
    Range,
    Coin,
    Ratio,
    Any,
    Generator,
}

impl RandFunction {
    fn named(word: &str) -> Option<Self> {
        Some(match word.strip_prefix("r#").unwrap_or(word) {
            "random_range" | "gen_range" => Self::Range,
            "random_bool" | "gen_bool" => Self::Coin,
            "random_ratio" | "gen_ratio" => Self::Ratio,
            "random" | "gen" | "sample" => Self::Any,
            "rng" | "thread_rng" | "seed_from_u64" => Self::Generator,
            _ => return None,
        })
    }
}

impl Parser<'_> {
    /// Reports and takes an operand such as `rng.random_range(0..4)`, if one is next.
    pub fn refuse_rand(&mut self) -> Option<Span> {
        let (index, function) = self.last_rand_call()?;
        let start = self.here();
        self.skip_to(index);
        self.advance();
        let mut wanted = "";
        if self.eat("::") && self.eat("<") {
            wanted = self.peek();
            self.skip_to(self.find(&["("]));
        }
        let read = |arguments: &mut Self| match function {
            RandFunction::Range => {
                let numbers = arguments.numbers_in_range();
                arguments.range_ends().map(|range| range.help(numbers))
            }
            RandFunction::Coin => Some(format!("write `bernoulli({})`", arguments.expression())),
            RandFunction::Ratio => match &*arguments.comma_separated(Self::expression) {
                [above, below] => Some(format!("write `bernoulli({})`", quotient(above, below))),
                _ => None,
            },
            RandFunction::Any | RandFunction::Generator => {
                draw_of_type(wanted).map(|draw| format!("write {draw}"))
            }
        };
        let help = if self.peek() == "(" {
            self.nested(|parser| parser.inside(read)).flatten()
        } else {
            None
        };
        let (message, help) = match function {
            RandFunction::Generator => (
                "a draw needs no generator",
                "remove it, and call draws such as `bernoulli(p)` directly; the simulator takes the seed".to_owned(),
            ),
            _ => (
                "a draw is written as the name of its distribution",
                help.unwrap_or(ANY_DRAW.to_owned()),
            ),
        };
        let span = self.since(start);
        self.report(Diagnostic::new(span, message).help(help));
        Some(span)
    }

    /// Reports and takes the arguments of `discrete_uniform(0..4)`, if they are such a range.
    pub fn refuse_range(&mut self, function: &str) -> bool {
        let is_uniform = function.to_lowercase().ends_with("uniform");
        let is_range = is_uniform && self.find(&[".."]) < self.end;
        if is_range {
            let span = Span { start: self.position, end: self.end };
            let numbers = match (function, self.numbers_in_range()) {
                (_, NumberKind::Real) => NumberKind::Real,
                ("discrete_uniform", _) => NumberKind::Whole,
                // The name says reals, and Rust would read the range as whole numbers.
                _ => NumberKind::Either,
            };
            let range = self.range_ends();
            let mut mistake = Range::as_arguments(span, range.as_ref(), numbers);
            if let (Some(help), NumberKind::Whole) = (&mut mistake.help, numbers) {
                help.push_str(". Alternatively, `prob_program!` takes this range");
            }
            self.give_up(mistake);
        }
        is_range
    }

    /// The last call of a function of `rand` in the path and the methods that are next.
    fn last_rand_call(&self) -> Option<(usize, RandFunction)> {
        let mut found = None;
        let mut rest = self.rest().peekable();
        loop {
            let Some((index, word)) = rest.next_if(|(_, token)| token.is_word()) else {
                return found;
            };
            let text = |offset: usize| {
                self.tokens.table()[..self.end].get(index + offset).map(|token| &*token.text)
            };
            if text(1) == Some("(") || (text(1), text(2)) == (Some("::"), Some("<")) {
                found = RandFunction::named(&word.text).map(|function| (index, function)).or(found);
            }
            rest.next_if(|(_, token)| token.text == "(");
            if rest.next_if(|(_, token)| matches!(&*token.text, "." | "::")).is_none() {
                return found;
            }
        }
    }

    /// The numbers in the range that is next, as Rust would tell from its literals.
    fn numbers_in_range(&self) -> NumberKind {
        let types = self.rest().filter_map(|(_, token)| token.number_type()).collect_vec();
        match types.contains(&NumberType::Float) {
            true => NumberKind::Real,
            false if types.is_empty() => NumberKind::Either,
            false => NumberKind::Whole,
        }
    }
}

fn quotient(above: &Expr, below: &Expr) -> Expr {
    let span = below.span;
    let inverse = Expr { kind: ExprKind::Reciprocal(Box::new(below.clone())), span };
    Expr { kind: ExprKind::Product(vec![above.clone(), inverse]), span }
}

/// What `random::<T>()` draws.
fn draw_of_type(name: &str) -> Option<String> {
    match name.split_at_checked(1)? {
        ("b", "ool") => Some("`bernoulli(1/2)`".to_owned()),
        ("f", "32" | "64") => Some("`uniform(0, 1)`".to_owned()),
        ("u", bits @ ("8" | "16" | "32" | "64")) => {
            Some(format!("`discrete_uniform(0, 2^{bits} - 1)`"))
        }
        ("i", bits @ ("8" | "16" | "32" | "64")) => {
            let bits = bits.parse::<u8>().ok()? - 1;
            Some(format!("`discrete_uniform(-2^{bits}, 2^{bits} - 1)`"))
        }
        _ => None,
    }
}
