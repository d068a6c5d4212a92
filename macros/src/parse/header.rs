//! Parses the header, which names a definition and declares its parameters, as in `pub struct
//! Name<c, n: whole>;`.

use prob_loop_model::algebra::ParameterKind;
use prob_loop_model::collections::Consume;
use prob_loop_model::syntax::{Declaration, Diagnostic, TokenCursor};
use proc_macro2::Ident;

use super::{Header, Parser};

const PARAMETERS: &str = "a plain name is a positive real, and the other kinds are written as in \
    `struct Walk<p, n: whole, d: real, j: non_negative>;`";

impl Parser<'_> {
    pub fn header(&mut self) -> (Header, Vec<Declaration>) {
        let (mut header, mut parameters) = (Header::default(), Vec::new());
        let noun = self.language.noun();
        self.header_attributes(&mut header);
        let start = self.position;
        if self.eat("pub") {
            self.eat("(");
        }
        header.visibility = self.tokens.source(start..self.position);

        let end = self.find(&[";", "let", "while"]);
        if self.eat("struct") {
            self.until(end, |parser| {
                let Some(name) = parser.declared_name(&format!("a name for the {noun}")) else {
                    return;
                };
                let place = parser.tokens.place(name.span.start);
                header.name = Some(Ident::new_raw(&name.text, place));
                if parser.eat("<") {
                    parameters = parser.parameters();
                }
                if !parser.is_done() {
                    let help = "the state is declared by the `let` statements after `struct Name;`";
                    parser.report(parser.expected("`;`").help(help));
                } else if parser.tokens.table().get(end).is_some_and(|token| token.text != ";") {
                    parser.report(parser.expected("`;`"));
                }
            });
        } else {
            let mistake = Diagnostic::new(self.here(), format!("a {noun} starts with its name"));
            self.report(mistake.help("begin with `struct Name;`"));
            self.skip_to(end);
        }
        (header, parameters)
    }

    /// What follows `<`.
    fn parameters(&mut self) -> Vec<Declaration> {
        let declared = self.until(self.find(&[">"]), |list| list.comma_separated(Self::parameter));
        if !self.eat(">") {
            self.report(self.expected("`>`"));
        }
        declared.into_iter().flatten().collect_vec()
    }

    fn parameter(&mut self) -> Option<Declaration> {
        let docs = self.docs("a parameter");
        let is_const = self.peek() == "const";
        if is_const {
            let keyword = self.advance();
            self.report(
                Diagnostic::new(keyword, "a parameter is no const generic").help(PARAMETERS),
            );
        }
        let name = self.declared_name("the name of a parameter")?;
        self.docs.insert(name.text.clone(), docs);
        let kind = if is_const { None } else { self.kind() };
        Some(Declaration { name, kind: kind.unwrap_or(ParameterKind::Positive) })
    }

    /// What follows the name of a parameter.
    fn kind(&mut self) -> Option<ParameterKind> {
        let mut kind = Some(ParameterKind::Positive);
        if self.eat(":") {
            kind = ParameterKind::from_word(self.peek());
            if kind.is_none() {
                self.report(self.expected("a kind of parameter").help(PARAMETERS));
                return None;
            }
            self.advance();
        }
        if !self.is_done() {
            self.report(self.expected("`,` or `>`").help(PARAMETERS));
        }
        kind
    }
}
