//! The model.

pub mod collections;

pub mod algebra;

pub mod syntax;

pub mod checked;

pub mod answers;
