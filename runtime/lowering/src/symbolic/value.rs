//! Symbolic Rust values.
//!
//! A shared reference is a copy of what it points to, since nothing can change that while it lives.
//! Only a mutable reference names a place.

use std::rc::Rc;

use super::numeric::{Class, Number, Numeric, constant};
use crate::description::{Definition, Instance, Node, OPTION, RESULT, Variant};
use crate::flow::Term;

/// The index of a *cell*, which holds a Rust variable or a temporary.
pub type CellId = usize;

#[derive(Clone, PartialEq, Eq)]
pub enum Value {
    /// No value yet, or a part of a variant that is not there.
    Unset,
    Number(Number),
    /// Fields of a known shape.
    Record(Shape, Rc<[Value]>),
    /// One of several records, which a tag selects by their keys: the variants of an enum by their
    /// indices, or references to different places.
    Either(Term, Rc<[(usize, Value)]>),
    Sequence(Rc<Sequence>),
    /// An ideal generator of random numbers, which has no state.
    Generator,
    /// A value of this type, which can only be moved around. A function is called by this name.
    Opaque(&'static str),
    /// What is left where values without a common form meet.
    Unknown,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Shape {
    Tuple,
    /// A struct, or the variant of an enum with this index.
    Data(Data, usize),
    /// Two ends, each a number or `()`, and whether the second belongs to the range.
    Range(bool),
    /// A float that may be infinite: -1, 0 or 1 for the sign of an infinity, and else its value.
    Extended,
    /// A mutable reference. The fields are the operands of its steps, in order.
    Reference(CellId, Rc<[Step]>),
    /// The fields are what it captures.
    Closure(Closure),
    Iterator(Adaptor),
    /// A distribution with this name. The fields are its parameters.
    Law(&'static str),
}

/// A step from a value to one of its parts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Step {
    /// The field of a record.
    Field(usize),
    /// The variant with this index, which the value is known to be.
    Variant(usize),
    /// An entry. Its operand is the index.
    Index,
    /// A part of a sequence. Its operands are the start and the length.
    Slice,
    /// The length of a sequence, which can only be read.
    Length,
}

/// The kinds of iterators other than ranges, with their fields.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Adaptor {
    /// A range of indices, and a sequence or a mutable reference to one. If the items are slices, then
    /// also their greatest length and the distance between their starts.
    Entries,
    /// A closure that gives each item.
    RepeatWith,
    /// A distribution, an opaque value of the type that is drawn from it, and the generator.
    Samples,
    /// An iterator.
    Rev,
    /// An iterator whose items are read through any references.
    Copied,
    /// An iterator, and a closure.
    Map,
    Filter,
    FilterMap,
    /// An iterator, a closure, and whether that has given `false`.
    TakeWhile,
    SkipWhile,
    /// An iterator, and a count.
    Enumerate,
    Take,
    Skip,
    /// A range, and the step.
    StepBy,
    /// Two iterators.
    Zip,
    /// Two iterators, and whether the first has ended.
    Chain,
}

/// A struct or an enum.
#[derive(Clone, Copy)]
pub struct Data {
    pub definition: &'static Definition,
    /// With its generic arguments. This is empty for an `Option` or the like that a method made.
    pub type_name: &'static str,
}

#[derive(Clone)]
pub struct Closure {
    pub node: Node,
    /// The function that it stands in.
    pub function: Rc<Instance>,
    /// The variables that it captures.
    pub captures: Rc<[&'static str]>,
    /// Its number in the machine's `captures`.
    pub number: usize,
}

/// An array, a `Vec` or a slice: some entries in a row of a storage.
#[derive(Clone, PartialEq, Eq)]
pub struct Sequence {
    pub start: Term,
    pub length: Term,
    pub storage: Storage,
}

#[derive(Clone, PartialEq, Eq)]
pub enum Storage {
    Entries(Rc<[Value]>),
    /// A *table* of this many entries, given as one value. Each leaf of that is an array of the
    /// flow, or a constant that all entries share. The sequences in it are tables too, and the
    /// arrays of their leaves hold one row after another.
    Table(usize, Value),
}

impl PartialEq for Data {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.definition, other.definition)
    }
}

impl Eq for Data {}

impl PartialEq for Closure {
    fn eq(&self, other: &Self) -> bool {
        self.node.note == other.node.note && self.function.is_same(&other.function)
    }
}

impl Eq for Closure {}

impl Data {
    pub fn variant(self, index: usize) -> &'static Variant {
        &self.definition.variants[index]
    }

    pub fn derives(self, name: &str) -> bool {
        self.definition.derives.contains(&name)
    }

    /// What `as` gives for a variant, and what a derived order goes by.
    pub fn discriminant(self, index: usize) -> i128 {
        self.definition.discriminants.get(index).copied().unwrap_or(index as i128)
    }
}

impl Shape {
    /// What follows the name of a value in the name of one of its fields.
    pub fn suffix(&self, field: usize) -> String {
        match self {
            Self::Tuple => format!(".{field}"),
            Self::Data(data, variant) => format!(".{}", data.variant(*variant).fields[field]),
            Self::Range(_) if field == 1 => ".end".to_owned(),
            _ => String::new(),
        }
    }
}

impl Storage {
    pub fn capacity(&self) -> usize {
        match self {
            Self::Entries(entries) => entries.len(),
            Self::Table(capacity, _) => *capacity,
        }
    }
}

impl Value {
    pub fn number(term: Term, numeric: Numeric) -> Self {
        Self::Number(Number { term, numeric })
    }

    pub fn size(term: Term) -> Self {
        Self::number(term, Numeric::USIZE)
    }

    pub fn truth(holds: bool) -> Self {
        Self::number(constant(u8::from(holds)), Numeric::BOOL)
    }

    pub fn record(shape: Shape, fields: Vec<Self>) -> Self {
        Self::Record(shape, fields.into())
    }

    pub fn tuple(parts: Vec<Self>) -> Self {
        Self::record(Shape::Tuple, parts)
    }

    pub fn unit() -> Self {
        Self::tuple(Vec::new())
    }

    pub fn array(entries: Vec<Self>) -> Self {
        Self::stored(Storage::Entries(entries.into()))
    }

    /// The sequence of all that is in `storage`.
    pub fn stored(storage: Storage) -> Self {
        let length = constant(storage.capacity());
        Self::Sequence(Rc::new(Sequence { start: Term::zero(), length, storage }))
    }

    /// A variant of an enum from the standard library.
    pub fn standard(definition: &'static Definition, variant: usize, fields: Vec<Self>) -> Self {
        Self::record(Shape::Data(Data { definition, type_name: "" }, variant), fields)
    }

    pub fn none() -> Self {
        Self::standard(&OPTION, 0, Vec::new())
    }

    pub fn some(value: Self) -> Self {
        Self::standard(&OPTION, 1, vec![value])
    }

    pub fn ok(value: Self) -> Self {
        Self::standard(&RESULT, 0, vec![value])
    }

    pub fn err(error: Self) -> Self {
        Self::standard(&RESULT, 1, vec![error])
    }

    /// A float as a record of the shape [`Shape::Extended`].
    pub fn extended(&self) -> Option<Self> {
        match self {
            Self::Record(Shape::Extended, _) => Some(self.clone()),
            Self::Number(number) if number.numeric.class == Class::Float => {
                let sign = Self::number(Term::zero(), Numeric::I32);
                Some(Self::record(Shape::Extended, vec![sign, self.clone()]))
            }
            _ => None,
        }
    }

    /// The fields of a record, and otherwise none.
    pub fn fields(&self) -> &[Self] {
        if let Self::Record(_, fields) = self { fields } else { &[] }
    }

    /// The shape of a record, or of the first of those that it may be.
    pub fn shape(&self) -> Option<&Shape> {
        match self {
            Self::Record(shape, _) => Some(shape),
            Self::Either(_, options) => options[0].1.shape(),
            _ => None,
        }
    }

    pub fn data(&self) -> Option<Data> {
        if let Some(Shape::Data(data, _)) = self.shape() { Some(*data) } else { None }
    }

    /// Whether it is a value of the struct or the enum with this definition.
    pub fn is_of(&self, definition: &Definition) -> bool {
        self.data().is_some_and(|data| std::ptr::eq(data.definition, definition))
    }

    pub fn is_reference(&self) -> bool {
        matches!(self.shape(), Some(Shape::Reference(..)))
    }

    /// The index of the variant, and the variants that it may be. A struct has one.
    pub fn variants(&self) -> (Term, Vec<(usize, Self)>) {
        match self {
            Self::Either(tag, options) => (tag.clone(), options.to_vec()),
            Self::Record(Shape::Data(_, index), _) => {
                (constant(*index), vec![(*index, self.clone())])
            }
            _ => (Term::zero(), vec![(0, self.clone())]),
        }
    }

    /// The name of its type, if the value tells that.
    pub fn type_name(&self) -> Option<&'static str> {
        match self {
            Self::Number(number) => Some(number.numeric.name),
            Self::Opaque(name) => Some(name),
            _ => self.data().map(|data| data.type_name).filter(|name| !name.is_empty()),
        }
    }

    /// Whether it or one of its parts passes `test`.
    pub fn contains(&self, test: &dyn Fn(&Self) -> bool) -> bool {
        test(self)
            || match self {
                Self::Either(_, options) => options.iter().any(|option| option.1.contains(test)),
                Self::Sequence(sequence) => match &sequence.storage {
                    Storage::Entries(entries) => entries.iter().any(|entry| entry.contains(test)),
                    Storage::Table(_, entry) => entry.contains(test),
                },
                _ => self.fields().iter().any(|field| field.contains(test)),
            }
    }

    /// Whether code that is given this value could draw or change a variable with it.
    pub fn may_have_effects(&self) -> bool {
        matches!(
            self,
            Self::Generator
                | Self::Unknown
                | Self::Record(Shape::Reference(..) | Shape::Closure(_), _)
        )
    }

    /// Whether each leaf is a constant, and it holds no generator, reference or closure.
    pub fn is_constant(&self) -> bool {
        match self {
            Self::Unset | Self::Opaque(_) => true,
            Self::Number(number) => number.term.as_constant().is_some(),
            Self::Record(Shape::Reference(..) | Shape::Closure(_), _) => false,
            Self::Record(_, fields) => fields.iter().all(Self::is_constant),
            Self::Sequence(sequence) => {
                sequence.start.as_constant().is_some()
                    && sequence.length.as_constant().is_some()
                    && match &sequence.storage {
                        Storage::Entries(entries) => entries.iter().all(Self::is_constant),
                        Storage::Table(_, entry) => entry.is_constant(),
                    }
            }
            Self::Either(..) | Self::Generator | Self::Unknown => false,
        }
    }
}
