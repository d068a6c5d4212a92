//! The `prob_loop!` macro. Depend on `prob-loop` instead.
