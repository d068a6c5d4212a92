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
        spelling.call(title, statements)
    }
}
