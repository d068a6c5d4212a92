//! A file written out again, as a call of a macro.

mod loops;
mod programs;
mod spelling;

use self::spelling::Spelling;
use super::Program;
use super::program::Origin;

impl Program {
    /// A call of the macro for the language that this was read in, named after `title`.
    pub fn to_rust(&self, title: &str) -> String {
        let spelling = Spelling::new(self.origin.scope(), &self.parameters.meanings);
        let statements = match &self.origin {
            Origin::Loop(model) => loops::statements(model.tree(), &spelling),
            Origin::Tree(source) => programs::statements(&source.tree, &spelling),
        };
        // The macro has no way to state these, and means the same wherever they hold.
        let assumed = self.assumptions_about_values().into_iter();
        let notes = assumed.map(|own| format!("// The file assumes that {own}."));
        spelling.call(title, notes.chain(statements).collect())
    }
}
