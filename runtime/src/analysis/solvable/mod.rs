//! The paper's method, for Prob-solvable loops. Each module imports only those before it.

pub mod step;

pub mod run;

pub mod conditions;

pub mod rules;
