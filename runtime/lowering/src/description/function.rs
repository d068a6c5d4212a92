//! The description of one function, with its generic parameters filled in.

use super::type_names::{FunctionPath, is_same_type, without_generics};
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
    /// The generic `impl`s of traits for the values that it makes or takes.
    pub generic_impls: Vec<Implementation>,
}

/// There is none after a compile error.
pub type MaybeDescription = Option<Description>;

/// A description from its parts.
pub fn describe(
    code: &'static str,
    file: &'static str,
    assumption: &'static str,
    notes: &[Note],
    generic_impls: &[Vec<Implementation>],
) -> MaybeDescription {
    Some(Description {
        code,
        file,
        assumption,
        notes: notes.to_vec(),
        generic_impls: generic_impls.concat(),
    })
}

/// A function or a method that can be found by its name.
pub struct Registered {
    /// Gives the name of `Self`, or for a free function that of a type in a `const _` beside it.
    pub owner: fn() -> &'static str,
    /// Its name.
    pub name: &'static str,
    /// Describes it.
    pub describe: fn() -> Option<Description>,
}

/// A generic `impl` of a trait, for one type.
#[derive(Clone, Copy)]
pub struct Implementation {
    pub(crate) owner: &'static str,
    pub(crate) trait_key: &'static str,
    pub(crate) methods: &'static [Registered],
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

    /// The type that it belongs to. For a free function, that is the enum beside it.
    pub fn owner(&self) -> &'static str {
        self.type_at(1 + self.arity())
    }

    /// The path of its trait, or nothing.
    pub fn trait_path(&self) -> &'static str {
        FunctionPath::new(self.type_at(2 + self.arity())).trait_path
    }

    /// Whether this is the twin of a trait's method, whose type has an inherent one of the same name.
    pub fn is_hidden(&self) -> bool {
        let meaning = self.type_at(3 + self.arity());
        !meaning.is_empty() && FunctionPath::new(meaning).trait_name.is_empty()
    }

    /// Whether it belongs where the function at `path` does.
    pub fn is_at(&self, path: FunctionPath) -> bool {
        let (owner, wanted) = (without_generics(self.owner()), without_generics(path.owner));
        let is_beside = owner.rsplit_once("::").is_some_and(|(module, _)| module == wanted);
        (owner == wanted || is_beside) && is_same_type(self.trait_path(), path.trait_path)
    }

    /// Whether both are one function with the same types.
    pub fn is_same(&self, other: &Self) -> bool {
        std::ptr::eq(self.description.code, other.description.code)
            && (0..self.description.notes.len()).all(|at| self.type_at(at) == other.type_at(at))
    }
}
