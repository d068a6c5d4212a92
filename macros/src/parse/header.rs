//! `pub struct Name<c, x0>;`

use std::collections::HashMap;

use prob_loop_runtime::algebra::ParameterKind;
use prob_loop_runtime::syntax::{Declaration, Diagnostic, Name};
use proc_macro2::Ident;

use super::{Definition, Parser};
use crate::docs::Docs;

const PARAMETERS: &str =
    "parameters are plain names of positive reals, as in `struct Walk<c, x0>;`";

impl Parser<'_> {
    pub fn header(&mut self, Definition { header, tree, docs }: &mut Definition) {
        self.header_attributes(header);
        let start = self.position;
        if self.eat("pub") {
            self.eat("(");
        }
        header.visibility = self.tokens.source(start..self.position);

        let end = self.find(&[";", "let", "while"]);
        if self.eat("struct") {
            self.until(end, |parser| {
                let Some(name) = parser.declared_name("a name for the loop") else { return };
                let place = parser.tokens.table()[name.span.start].tree.span();
                header.name = Some(Ident::new_raw(&name.text, place));
                if parser.eat("<") {
                    tree.parameters = parser.parameters(docs);
                }
                if !parser.is_done() {
                    let help = "the state is declared by the `let` statements after `struct Name;`";
                    parser.report(parser.expected("`;`").help(help));
                } else if parser.tokens.table().get(end).is_some_and(|token| token.text != ";") {
                    parser.report(parser.expected("`;`"));
                }
            });
        } else {
            let mistake = Diagnostic::new(self.here(), "a loop starts with its name");
            self.report(mistake.help("begin with `struct Name;`"));
            self.skip_to(end);
        }
    }

    /// What follows `<`.
    fn parameters(&mut self, docs: &mut HashMap<String, Docs>) -> Vec<Declaration> {
        let names = self.until(self.find(&[">"]), |list| list.separated(|one| one.parameter(docs)));
        if !self.eat(">") {
            self.report(self.expected("`>`"));
        }
        names
            .into_iter()
            .flatten()
            .map(|name| Declaration { name, kind: ParameterKind::Positive })
            .collect()
    }

    fn parameter(&mut self, docs: &mut HashMap<String, Docs>) -> Option<Name> {
        let written = self.docs("a parameter");
        let is_const = self.peek() == "const";
        if is_const {
            let keyword = self.advance();
            self.report(
                Diagnostic::new(keyword, "a parameter is no const generic").help(PARAMETERS),
            );
        }
        let name = self.declared_name("the name of a parameter")?;
        if !is_const && !self.is_done() {
            self.report(self.expected("`,` or `>`").help(PARAMETERS));
        }
        docs.insert(name.text.clone(), written);
        Some(name)
    }
}
