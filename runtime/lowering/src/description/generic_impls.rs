//! Finds the generic `impl`s of traits for a type, with its parameters filled in.
//!
//! Code that knows a value only by a bound cannot ask for them, so the code that makes the value does.
//! The compiler cannot list the `impl`s of a type either. So the type lists the traits to ask about.

use std::any::type_name;
use std::marker::PhantomData;

use super::{Implementation, Registered, Slot};

/// Stands for a trait, by a hash of its name.
pub struct Trait<const NAME: u64>;

/// A generic struct or enum with `#[model]`.
pub trait Generic {
    /// The [`Trait`]s that it may implement, as nested pairs that end in `()`.
    type Traits;
}

/// A type whose generic `impl` of the [`Trait`] `T` has `#[model]`.
pub trait Implements<T> {
    /// Its methods that need no further type from their caller.
    const METHODS: &'static [Registered];
}

/// The `impl`s of `T` that have been found, and the traits that are left to ask about.
pub struct Search<T: ?Sized, Traits>(pub Vec<Implementation>, PhantomData<(Slot<T>, Traits)>);

/// The [`Implementation`]s of the type in a slot. Each question must be written out, since only method
/// lookup can fall back where a bound does not hold.
#[macro_export]
macro_rules! generic_impls {
    ($slot:expr) => {
        (&$slot).__search().__ask().__ask().__ask().__ask().__ask().__ask().0
    };
}

/// `(&slot).__search()` starts a `Search`.
pub trait GenericType<T: Generic + ?Sized> {
    /// One for the traits that the type lists.
    fn __search(&self) -> Search<T, T::Traits> {
        Search(Vec::new(), PhantomData)
    }
}

/// See [`GenericType`].
pub trait PlainType {
    /// One for no trait.
    fn __search(&self) -> Search<(), ()> {
        Search(Vec::new(), PhantomData)
    }
}

impl<T: Generic + ?Sized> GenericType<T> for Slot<T> {}

impl<T: ?Sized> PlainType for &Slot<T> {}

impl<T: Implements<First> + ?Sized, First, Rest> Search<T, (First, Rest)> {
    /// Takes the `impl` of the first trait.
    pub fn __ask(mut self) -> Search<T, Rest> {
        let (owner, trait_key) = (type_name::<T>(), type_name::<First>());
        self.0.push(Implementation { owner, trait_key, methods: T::METHODS });
        Search(self.0, PhantomData)
    }
}

/// What `__ask` means where the type does not implement the first trait, or none is left.
pub trait Unimplemented {
    /// The search for the other traits.
    type Rest;

    /// Goes on to those.
    fn __ask(self) -> Self::Rest;
}

impl<T: ?Sized, First, Rest> Unimplemented for Search<T, (First, Rest)> {
    type Rest = Search<T, Rest>;

    fn __ask(self) -> Self::Rest {
        Search(self.0, PhantomData)
    }
}

impl<T: ?Sized> Unimplemented for Search<T, ()> {
    type Rest = Self;

    fn __ask(self) -> Self {
        self
    }
}
