//! Parses calls in a file. The spellings of a draw that the tools Amber and Polar use become the
//! macro's spelling here, so that the checker needs to know only one.

use super::cursor::{LineCursor, Parsed};
use super::polar;
use crate::syntax::{Diagnostic, Expr, ExprKind, Name, NumberKind, Range, TokenCursor, grammar};

impl LineCursor<'_> {
    /// `RV(name, arguments…)`, or a call as the macro spells it, after the `(`.
    pub(super) fn rest_of_call(&mut self, mut name: Name) -> Parsed<ExprKind> {
        let start = name.span;
        let is_amber = name.text.eq_ignore_ascii_case("RV");
        let mut arguments = Vec::new();
        if is_amber {
            name = self.distribution()?;
        } else if !self.peek().is_some_and(|next| next.is(")")) {
            arguments.push(self.parsed(grammar::argument)?);
        }
        while self.take(",").is_some() {
            arguments.push(self.parsed(grammar::argument)?);
        }
        if let [only] = &*arguments
            && is_uniform(&name.text)
            && self.take("..").is_some()
        {
            return Err(self.range_as_arguments(&name, only.value.clone())?.into());
        }
        let end = self.take(")").ok_or_else(|| self.unexpected("`,` or `)`"))?;
        if self.style.is_polar
            && let Some(translated_call) = polar::translated_call(&name, &arguments, start.to(end))
        {
            return translated_call.map(|call| call.kind);
        }
        if name.text.eq_ignore_ascii_case("exp") && (is_amber || name.text != "exp") {
            let message = format!("`{}` could mean a distribution or a function here", name.text);
            let help =
                "draw with `exponential(rate)`, or write `exp(x)` for the function in a program";
            return Err(Diagnostic::new(name.span, message).help(help).into());
        }
        name.text = canonical(name.text);
        // Amber's second argument is the variance, where the macro insists on a name.
        if let (true, "normal", [_, spread]) = (is_amber, &*name.text, &mut *arguments) {
            spread
                .label
                .get_or_insert(Name { text: "variance".to_owned(), span: spread.value.span });
        }
        Ok(ExprKind::Call(name, arguments))
    }

    /// The mistake of calling `function` with a range that starts at `from`, after the `..`.
    fn range_as_arguments(&mut self, function: &Name, from: Expr) -> Parsed<Diagnostic> {
        let is_inclusive = self.take("=").is_some();
        let range = Range { from, to: self.value()?, is_inclusive };
        let is_decimal = |part: &Expr| matches!(&part.kind, ExprKind::Number(text) if text.contains(['.', 'e', 'E']));
        let numbers = match &*canonical(function.text.clone()) {
            "discrete_uniform" => NumberKind::Whole,
            _ if range.from.parts().chain(range.to.parts()).any(is_decimal) => NumberKind::Real,
            _ => NumberKind::Either,
        };
        Ok(Range::as_arguments(range.from.span.to(range.to.span), Some(&range), numbers))
    }

    /// A name such as `gauss` or `chi-squared`.
    fn distribution(&mut self) -> Parsed<Name> {
        let expected = "the name of a distribution";
        let mut name = self.expect_name(expected)?;
        while self.take("-").is_some() {
            let part = self.expect_name(expected)?;
            name.text.extend(["_", &part.text]);
            name.span = name.span.to(part.span);
        }
        Ok(name)
    }
}

/// Whether a function of this name draws uniformly, here or in another language.
fn is_uniform(function: &str) -> bool {
    let name = function.to_ascii_lowercase();
    ["unif", "rand", "range"].iter().any(|part| name.contains(part))
}

/// The macro's spelling of a distribution. Short names are left alone: `X(…)` is a variable.
fn canonical(name: String) -> String {
    match &*name.to_ascii_lowercase() {
        "gauss" => "normal".to_owned(),
        "chisquared" => "chi_squared".to_owned(),
        "discreteuniform" => "discrete_uniform".to_owned(),
        lower if lower.len() >= "min".len() => lower.to_owned(),
        _ => name,
    }
}
