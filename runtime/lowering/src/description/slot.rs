//! Slots, which record the types that the compiler infers.
//!
//! The macro copies a function's body into a closure that is never called, and passes some of its
//! expressions through slots. The copy starts with [`never`], so it is checked for types but not
//! for borrows. A slot holds no data: all that it records is its type parameter.
//!
//! A *twin* is a hidden function with the signature of a generic one. The copy calls it wherever
//! the body calls the original, and the type of its result describes that instance.

use std::any::type_name;
use std::marker::PhantomData;
use std::ptr::NonNull;

use super::{Constant, Description, Note, Probe, Reflect};

/// Records the type `T`.
pub struct Slot<T: ?Sized>(PhantomData<fn(&T) -> &T>);

impl<T: ?Sized> Clone for Slot<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: ?Sized> Copy for Slot<T> {}

/// A slot whose type is still to be inferred.
pub const fn slot<T: ?Sized>() -> Slot<T> {
    Slot(PhantomData)
}

/// A slot for the type of a value.
pub fn slot_like<T: ?Sized>(_: &T) -> Slot<T> {
    slot()
}

/// Records the type of a value.
pub fn of<T>(_: Slot<T>, value: T) -> T {
    value
}

/// Records the type of a value that is not needed.
pub fn record<T>(_: Slot<T>, _: T) {}

/// Records the type of a place.
pub fn at<'a, T: ?Sized>(_: Slot<T>, _: &T) -> &'a mut T {
    never()
}

/// Stands for a value of the recorded type.
pub fn value<T>(_: Slot<T>) -> T {
    never()
}

/// Stands for a value of any type.
pub const fn any<T>() -> T {
    never()
}

/// Makes the code after it unreachable.
pub const fn never() -> ! {
    panic!("the copy of a described function never runs")
}

/// Has the compiler check the copy of a body, whose result has the recorded type.
pub fn body<T>(_: Slot<T>, _: impl FnOnce() -> T) {}

/// Says that the recorded type iterates over items of the type `Item`.
pub fn yields<Item, T: IntoIterator<Item = Item>>(_: Slot<T>) {}

/// Says that the recorded type is a closure with this signature.
pub fn takes_none<R, T: FnOnce() -> R>(_: Slot<T>) {}

/// See [`takes_none`].
pub fn takes_one<A, R, T: FnOnce(A) -> R>(_: Slot<T>) {}

/// See [`takes_none`].
pub fn takes_two<A, B, R, T: FnOnce(A, B) -> R>(_: Slot<T>) {}

/// See [`takes_none`].
pub fn takes_three<A, B, C, R, T: FnOnce(A, B, C) -> R>(_: Slot<T>) {}

/// The name of the recorded type.
pub fn name_in<T: ?Sized>(_: Slot<T>) -> &'static str {
    type_name::<T>()
}

/// The note of a type.
pub fn typed<T: ?Sized>(_: Slot<T>) -> Note {
    Note::Type(type_name::<T>())
}

/// The note of a closure that evaluates a constant.
pub fn constant<F: Fn() -> Constant + Copy>(_: Slot<F>) -> Note {
    Note::Constant(call::<F, Constant>)
}

/// What a twin returns: a closure that gives its description. In place of a twin there may be a
/// function that returns `()`.
pub trait Twin {
    /// The description.
    fn describe() -> Option<Description>;
}

impl<F: Fn() -> Option<Description> + Copy> Twin for F {
    fn describe() -> Option<Description> {
        call::<F, _>()
    }
}

impl Twin for () {
    fn describe() -> Option<Description> {
        None
    }
}

/// The note of what a twin returns.
pub fn twin<T: Twin>(_: Slot<T>) -> Note {
    Note::Twin(T::describe)
}

/// The description that a twin gives.
pub fn describe_twin<T: Twin>(_: Slot<T>) -> Option<Description> {
    T::describe()
}

/// Records the type of a constant, and gives its [`Probe`].
pub fn probe<T: ?Sized>(_: Slot<T>, value: &T) -> Probe<'_, T> {
    Probe(value)
}

/// Stands for `[value; N]`, which would need the value to be a constant or `Copy`.
pub fn repeat<T, const N: usize>(_: T, _: [(); N]) -> [T; N] {
    never()
}

/// Calls a closure that captures nothing but slots, given only its type.
fn call<F: Fn() -> T + Copy, T>() -> T {
    const { assert!(size_of::<F>() == 0) };
    // SAFETY: the closure has no bytes, and slots are its only captures, so any aligned pointer
    // points to a valid one.
    (unsafe { NonNull::<F>::dangling().as_ref() })()
}

/// `slot.__peeled()` takes one reference off the recorded type, if it has one.
pub trait Unreferenced: Sized {
    /// The slot itself.
    fn __peeled(self) -> Self {
        self
    }
}

impl<T: ?Sized> Unreferenced for Slot<T> {}

impl<T: ?Sized> Slot<&T> {
    /// The slot of what the reference points to.
    pub fn __peeled(self) -> Slot<T> {
        slot()
    }
}

impl<T: ?Sized> Slot<&mut T> {
    /// The slot of what the reference points to.
    pub fn __peeled(self) -> Slot<T> {
        slot()
    }
}

/// Stands for a place of the recorded type.
pub fn place<'a, T: ?Sized>(_: Slot<T>) -> &'a mut T {
    never()
}

/// `(&slot).__concrete()` is [`Note::Concrete`] if the code sees that the recorded type is a number
/// or has `#[model]`, which it does not for a type parameter or an `impl Trait`.
pub trait ConcreteType {
    /// That note.
    fn __concrete(&self) -> Note {
        Note::Concrete
    }
}

/// See [`ConcreteType`].
pub trait HiddenType {
    /// No note.
    fn __concrete(&self) -> Note {
        Note::Absent
    }
}

impl<T: Reflect + ?Sized> ConcreteType for Slot<T> {}

impl<T: ?Sized> HiddenType for &Slot<T> {}
