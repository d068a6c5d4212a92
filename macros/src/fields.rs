//! Lists the variables and the parameters as fields of the generated structs, through which Rust
//! code names them. No name comes twice, since the struct would not compile.

use prob_loop_model::checked::Program;
use prob_loop_model::collections::{Consume, HashedSet};
use prob_loop_model::syntax::limits::{MAX_ENTRIES, MAX_VARIABLES};
use prob_loop_model::syntax::{Name, Statement, StatementKind, Update, UpdateKind};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use crate::docs::Docs;
use crate::parse::Definition;
use crate::tokens::Tokens;

pub struct Field {
    pub text: String,
    pub ident: Ident,
    pub docs: Docs,
    /// The number of entries, for an array.
    pub length: Option<usize>,
}

/// The fields for the state, and those for the parameters. No name comes twice.
pub fn of_state_and_parameters(
    definition: &Definition,
    model: Option<&Program>,
    tokens: &Tokens,
) -> (Vec<Field>, Vec<Field>) {
    let tree = &definition.tree;
    let mut seen = HashedSet::new();
    let mut fields = |names: Vec<&Name>| -> Vec<Field> {
        let new = names.into_iter().filter(|name| seen.insert(name.text.clone()));
        new.take(MAX_VARIABLES)
            .map(|name| Field::new(name, definition, model, tokens))
            .collect_vec()
    };
    let parameters = fields(tree.parameters.iter().map(|parameter| &parameter.name).collect_vec());
    (fields(state(&tree.statements)), parameters)
}

/// The names of each `let` at the top level, and then those whose `let` was forgotten.
fn state(statements: &[Statement]) -> Vec<&Name> {
    let is_let = |update: &&Update| update.kind == UpdateKind::Let;
    let updates = || Statement::all_in(statements).flat_map(Statement::updates);
    let counters = Statement::all_in(statements).filter_map(|statement| match &statement.kind {
        StatementKind::For(counted) => Some(&counted.counter),
        _ => None,
    });
    let declared = updates().filter(is_let).map(|update| &update.target).chain(counters);
    let declared: HashedSet<&str> = declared.map(|name| &*name.text).collect();
    let forgotten = updates().filter(|update| !declared.contains(&*update.target.text));
    let started = statements.iter().flat_map(Statement::updates).filter(is_let);
    started.chain(forgotten).map(|update| &update.target).collect_vec()
}

impl Field {
    fn new(
        Name { text, span }: &Name,
        definition: &Definition,
        model: Option<&Program>,
        tokens: &Tokens,
    ) -> Self {
        let place = tokens.place(span.start);
        // Raw, because a name in the user's edition may be a keyword in ours.
        let ident = Ident::new_raw(text, generated_at(place));
        let docs = definition.docs.get(text).cloned().unwrap_or_default();
        let docs = docs.or(&format!("The {}'s `{text}`.", definition.language.noun()));
        let mut updates = definition.tree.statements.iter().flat_map(Statement::updates);
        let is_array =
            updates.find(|update| update.target.text == *text).is_some_and(Update::fills_array);
        let arrays = model.map_or(&[][..], Program::arrays);
        let array = arrays.iter().find(|array| !array.is_temporary && array.name == *text);
        // After a mistake the length is unknown. With the greatest, no index adds an error.
        let length = is_array.then(|| array.map_or(MAX_ENTRIES, |array| array.length));
        Self { text: text.clone(), ident, docs, length }
    }

    /// Its declaration, up to the type.
    pub fn declared(&self, docs: &Docs) -> TokenStream {
        // Clippy objects to a public field with such a name, unless it is hidden.
        let hidden = self.text.starts_with('_').then(|| quote!(#[doc(hidden)]));
        let ident = &self.ident;
        quote!(#docs #hidden pub #ident)
    }
}

/// A span that editors follow to `place`, but that lints know to be generated code.
pub fn generated_at(place: Span) -> Span {
    Span::call_site().located_at(place)
}
