//! The public names of one part of the library.
