//! Translates a loop file or a program file into a call of the macro that means the same. The
//! command `to-rust` uses it, so that users can move a file into Rust code.

mod loops;
mod programs;
mod spelling;

use self::spelling::RustNames;
use super::Program;
use super::program::Origin;
use crate::collections::Consume;

impl Program {
    /// A call of the macro for the language that this was read in, named after `title`.
    pub fn to_rust(&self, title: &str) -> String {
        let spelling = RustNames::new(self.origin.scope(), &self.parameters.meanings);
        let statements = match &self.origin {
            Origin::Loop(model) => loops::statements(model.tree(), &spelling),
            Origin::Tree(source) => programs::statements(&source.tree, &self.arrays, &spelling),
        };
        // The macro cannot state these assumptions, but it means the same as the file wherever they
        // hold.
        let assumed = self.assumptions_about_values().into_iter();
        let notes = assumed.map(|assumption| format!("// The file assumes that {assumption}."));
        spelling.call(title, notes.chain(statements).collect_vec())
    }
}
