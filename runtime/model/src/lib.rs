//! What all other crates of `prob-loop` share: exact algebra, the syntax of loops and programs, the
//! checker that turns syntax into a control-flow graph, and the types of the answers.
//!
//! ```
//! use prob_loop_model::checked::read;
//! use prob_loop_model::syntax::Language;
//!
//! let text = "x = 3\nwhile x > 0:\n    x = x - 1 {1/2} x\nend";
//! let program = read(text, Language::Program).unwrap();
//! assert_eq!(program.loops().len(), 1);
//! assert!(program.loops()[0].nodes.clone().any(|location| program.is_step(location)));
//! ```
//!
//! Each module uses only those before it in this order: `collections`, `algebra`, `syntax`,
//! `checked`, `answers`. `docs/internals/architecture.md` describes the model. Prob-solvable loops
//! are from Bartocci, Kovács and Stankovič (ATVA 2019).
//!
//! These terms are used throughout. A *parameter* is a constant that the source leaves open, and a
//! *scalar* is a number or a quotient of polynomials in the parameters. A *symbol* is the index of
//! an unknown in a polynomial. A *draw* is a sample from a distribution, a *guard* is the condition
//! of a loop, and a *location* is a node of the control-flow graph. A loop is *Prob-solvable* if
//! each update is linear in its own variable and polynomial in earlier ones. An *engine* is one
//! method of analysis, and a *proof rule* is a theorem that proves or refutes termination. A
//! *meter* is a limited supply of work, and a *certificate* is a stored proof.
//!
//! Depend on `prob-loop` instead: this crate has no stable interface.

pub mod algebra;
pub mod answers;
pub mod checked;
pub mod collections;
pub mod syntax;
