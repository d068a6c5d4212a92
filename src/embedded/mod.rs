//! A loop inside a compiled program.

mod decode;

use std::sync::Arc;

use once_cell::sync::OnceCell;
use prob_loop_runtime::model::{self, Model};

use crate::Analysis;

/// What the macro keeps of a loop in a `static`. The model and its analysis are made on first use.
pub struct Embedded<V> {
    code: &'static str,
    variables: V,
    model: OnceCell<Arc<Model>>,
    analysis: OnceCell<Analysis<V>>,
}

impl<V: Copy> Embedded<V> {
    /// From the encoded syntax tree and the argument of the analysis's closures.
    pub const fn new(code: &'static str, variables: V) -> Self {
        Self { code, variables, model: OnceCell::new(), analysis: OnceCell::new() }
    }

    /// The one analysis of this loop, so that its verdict is found once.
    pub fn analysis(&self) -> Analysis<V> {
        self.analysis.get_or_init(|| Analysis::new(self.model().clone(), self.variables)).clone()
    }

    fn model(&self) -> &Arc<Model> {
        self.model.get_or_init(|| rebuild(self.code))
    }
}

fn rebuild(code: &str) -> Arc<Model> {
    let tree = decode::decode(code).expect("the macro crate has the same version as this one");
    Arc::new(model::check(&tree).expect("the same checker accepted this loop at compile time"))
}
