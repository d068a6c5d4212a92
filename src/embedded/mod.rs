//! What the macros leave in the user's program: the packed syntax tree of a definition, from which
//! the model, the analysis and the simulator are built on first use. The tree is *packed* as one
//! string, which costs the compiler next to nothing.

pub mod print;

use std::sync::Arc;

use once_cell::sync::OnceCell;
use prob_loop_model::checked::{self, Program};
use prob_loop_model::syntax::unpack_program;
use prob_loop_simulation::Kernel;

use crate::{Analysis, Instance, ParameterError, ParameterValue, Simulator};

/// What the macro keeps of a definition in a `static`. Each part is made on first use.
pub struct Embedded<V, S> {
    code: &'static str,
    variables: V,
    model: OnceCell<Arc<Program>>,
    analysis: OnceCell<Analysis<V>>,
    simulator: OnceCell<Simulator<S>>,
}

impl<V: Copy, S: Kernel> Embedded<V, S> {
    /// From the packed syntax tree and the argument of the analysis's closures.
    pub const fn new(code: &'static str, variables: V) -> Self {
        Self {
            code,
            variables,
            model: OnceCell::new(),
            analysis: OnceCell::new(),
            simulator: OnceCell::new(),
        }
    }

    /// The one analysis of this loop, so that its verdict is found once.
    pub fn analysis(&self) -> Analysis<V> {
        self.analysis.get_or_init(|| Analysis::new(self.model().clone(), self.variables)).clone()
    }

    /// The simulator of a loop without parameters.
    pub fn simulator(&self) -> Simulator<S> {
        self.simulator
            .get_or_init(|| Simulator::compiled(self.model(), self.model().clone()))
            .clone()
    }

    /// Takes the name and the value of each parameter.
    pub fn bind(
        &self,
        values: &[(&'static str, &dyn ParameterValue)],
    ) -> Result<Instance<V, S>, ParameterError> {
        let bound = bind(self.model(), values)?;
        Ok(Instance {
            analysis: Analysis::new(bound.clone(), self.variables),
            generic: self.model().clone(),
            bound,
            compile: Simulator::compiled,
        })
    }

    fn model(&self) -> &Arc<Program> {
        self.model.get_or_init(|| rebuild(self.code))
    }
}

fn rebuild(code: &str) -> Arc<Program> {
    let (tree, language) = unpack_program(code);
    Arc::new(checked::check(&tree, language).expect("the same checker accepted it at compile time"))
}

fn bind(
    model: &Program,
    values: &[(&'static str, &dyn ParameterValue)],
) -> Result<Arc<Program>, ParameterError> {
    let exact = values.iter().map(|&(name, value)| checked::exact_value(name, value));
    model.bind(&exact.collect::<Result<Vec<_>, _>>()?).map(Arc::new)
}
