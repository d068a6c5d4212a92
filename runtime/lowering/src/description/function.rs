//! The description of one function, with its generic parameters filled in.

use super::{Constant, Node};

/// A function as `#[model]` describes it.
pub struct Description {
    /// The packed syntax.
    pub code: &'static str,
    /// The file that it stands in.
    pub file: &'static str,
    /// With `like`, the assumption that answers list. Otherwise this is empty.
    pub assumption: &'static str,
    /// What the compiler found out, in the order that the syntax refers to.
    pub notes: Vec<Note>,
}

/// There is none after a compile error.
pub type MaybeDescription = Option<Description>;

/// A description from its parts.
pub fn describe(
    code: &'static str,
    file: &'static str,
    assumption: &'static str,
    notes: &[Note],
) -> MaybeDescription {
    Some(Description { code, file, assumption, notes: notes.to_vec() })
}

/// One thing that only the compiler knows.
#[derive(Clone, Copy)]
pub enum Note {
    /// Nothing.
    Absent,
    /// The name of a type, as [`std::any::type_name`] gives it.
    Type(&'static str),
    /// The code knows which type a value has, and not just its bounds.
    Concrete,
    /// Evaluates a constant.
    Constant(fn() -> Constant),
    /// Describes a generic function with the types of one call, if it has `#[model]`.
    Twin(fn() -> Option<Description>),
}

/// A description whose syntax has been read.
pub(crate) struct Instance {
    pub root: Node,
    pub description: Description,
}

impl Instance {
    /// The type in the note at `index`, or nothing.
    pub fn type_at(&self, index: usize) -> &'static str {
        match self.description.notes[index] {
            Note::Type(name) => name,
            _ => "",
        }
    }

    pub fn is_concrete_at(&self, index: usize) -> bool {
        matches!(self.description.notes[index], Note::Concrete)
    }

    /// The number of its parameters, with any `self`.
    pub fn arity(&self) -> usize {
        self.root.children.len() - 1
    }

    /// Whether both are one function with the same types.
    pub fn is_same(&self, other: &Self) -> bool {
        std::ptr::eq(self.description.code, other.description.code)
            && (0..self.description.notes.len()).all(|at| self.type_at(at) == other.type_at(at))
    }
}
