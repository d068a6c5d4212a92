//! A checked program: its control-flow graph, its variables and its parameters. Every engine and
//! the simulator start from this form.

use std::sync::Arc;

use super::numbering::unnumbered;
use super::parameters::Standing;
use super::scope::{ResolvedTree, Scope};
use super::{
    Action, Array, ArrayId, Assumption, Cycle, Distribution, Law, Location, Model, Node, Parameter,
    Parameters, Variable,
};
use crate::algebra::{Domain, Names, Polynomial, Rational, Scalar, Symbol};
use crate::collections::{Consume, SortedSet};
use crate::syntax;

/// A checked program. Only the checker builds one.
///
/// A run starts at location 0 with every variable and entry at 0. The last node is the only
/// [`End`](Action::End), and no other is out of reach in the graph. Every edge leads to a greater
/// location, except those back to the head of a loop, and every cycle has a
/// [`Step`](Action::Step).
///
/// The user's variables have the first symbols. The others are the count of steps, and temporaries
/// for draws and for functions such as `min`.
#[derive(Clone, Debug)]
pub struct Program {
    pub(super) parameters: Parameters,
    pub(super) variables: Vec<Variable>,
    pub(super) steps: Symbol,
    pub(super) nodes: Vec<Node>,
    pub(super) loops: Vec<Cycle>,
    /// For each variable, whether it only ever holds whole numbers.
    pub(super) whole: Vec<bool>,
    pub(super) arrays: Vec<Array>,
    /// For each array, whether its entries only ever hold whole numbers.
    pub(super) whole_entries: Vec<bool>,
    pub(super) auxiliary: SortedSet<Symbol>,
    pub(super) names: Arc<Names>,
    pub(super) written_draws: Vec<(Symbol, Polynomial)>,
    pub(super) origin: Origin,
    /// Whether the graph has other runs than its origin, which then only gives it its names.
    pub(super) is_derived: bool,
}

/// The programs about the runs in which an integer or a duration of a Rust function overflows.
#[derive(Debug)]
pub struct OverflowPrograms {
    /// Its variable `overflow` is 1 at the end of those runs.
    pub flagged: Arc<Program>,
    /// Those runs fail in it, and no others.
    pub failing: Program,
}

/// What a program was made from, which is checked again when parameters get values.
#[derive(Clone, Debug)]
pub(super) enum Origin {
    Loop(Arc<Model>),
    Tree(Arc<ResolvedTree<syntax::SyntaxTree>>),
}

impl Origin {
    pub fn scope(&self) -> &Scope {
        match self {
            Self::Loop(model) => &model.source().scope,
            Self::Tree(source) => &source.scope,
        }
    }
}

impl Program {
    /// The location at which every run starts.
    pub const START: Location = 0;

    /// The open parameters, indexed as in a [`Scalar`].
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters.open
    }

    /// The parameters that have been given values, by name.
    pub fn bound_parameters(&self) -> impl Iterator<Item = (&str, &Rational)> {
        let meanings = self.origin.scope().parameters.iter().zip(&self.parameters.meanings);
        meanings.filter_map(|(parameter, meaning)| Some((&*parameter.name, meaning.as_rational()?)))
    }

    /// What admissible parameters satisfy, beyond their kinds.
    pub fn assumptions(&self) -> &[Assumption] {
        &self.parameters.assumptions
    }

    /// What the parameters also satisfy if some run comes to `location`.
    pub fn assumptions_at(&self, location: Location) -> impl Iterator<Item = &Assumption> {
        let passed =
            self.nodes[location].passed.iter().map(|&index| &self.parameters.guarded[index]);
        let local = passed.filter(|guarded| guarded.standing != Standing::AssumedEverywhere);
        local.map(|guarded| &guarded.requirement)
    }

    /// Whether a requirement stands in a place that only some values of the parameters reach.
    pub fn has_guarded_requirements(&self) -> bool {
        !self.parameters.guarded.is_empty()
    }

    /// In words, all that is assumed of the open parameters, their kinds included.
    pub fn stated_assumptions(&self) -> Vec<String> {
        let kinds = self.parameters().iter().filter_map(Parameter::requirement);
        let global = self.assumptions().iter().map(|assumption| assumption.describe(&self.names));
        let mut stated: Vec<String> = kinds.chain(global).collect_vec();
        for guarded in &self.parameters.guarded {
            let requirement = guarded.requirement.describe(&self.names);
            let text = format!("{requirement} if `{}` is reached", guarded.statement);
            if guarded.standing == Standing::AssumedIfReached && !stated.contains(&text) {
                stated.push(text);
            }
        }
        stated
    }

    /// [`Self::stated_assumptions`], and the requirements that only the guard of a loop may ensure.
    pub fn stated_assumptions_without_guard(&self) -> Vec<String> {
        let mut stated = self.stated_assumptions();
        for location in self.loops().iter().flat_map(|cycle| cycle.nodes.clone()) {
            for requirement in self.assumptions_at(location) {
                let text = requirement.describe(&self.names);
                if !stated.contains(&text) {
                    stated.push(text);
                }
            }
        }
        stated
    }

    /// The parameters' kinds and the `Positive` assumptions, ready for questions about signs.
    pub fn domain(&self) -> &Domain {
        &self.parameters.signs.domain
    }

    /// The variables, indexed by symbol.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// Whether `symbol` is a temporary for a value that the user did not write, such as the sign
    /// of a divisor, and so means nothing in a message.
    pub fn is_auxiliary(&self, symbol: Symbol) -> bool {
        self.auxiliary.contains(&symbol)
    }

    /// The name of a variable that the user declared, unlike a temporary for part of an expression.
    pub fn written_name(&self, symbol: Symbol) -> Option<String> {
        let name = unnumbered(self.names.symbol(symbol));
        let is_word = name.chars().all(|letter| letter.is_alphanumeric() || "_.".contains(letter));
        (is_word && !self.is_auxiliary(symbol)).then_some(name)
    }

    /// The value of a draw as it was written, if its node gives `target` the value `standard`.
    ///
    /// It is not known for a draw that is shifted or scaled by the state, or in a Prob-solvable loop.
    pub fn written_draw(&self, target: Symbol, law: &Law, standard: &Rational) -> Option<Rational> {
        match law {
            Law::Fixed(law) if law.is_continuous() => {}
            Law::Fixed(Distribution::DiscreteUniform { .. }) => {}
            _ => return Some(standard.clone()),
        }
        let (_, value) = self.written_draws.iter().find(|(symbol, _)| *symbol == target)?;
        Some(value.to_rational()?.evaluate(|_| standard))
    }

    /// The arrays, indexed by [`ArrayId`]. Binding parameters and asking a question keep them.
    pub fn arrays(&self) -> &[Array] {
        &self.arrays
    }

    /// Whether all entries of `array` are seen to be whole numbers everywhere.
    pub fn has_whole_entries(&self, array: ArrayId) -> bool {
        self.whole_entries[array]
    }

    /// In words, the first statement with an [extended operation](Action::extended_operation).
    pub fn extended_operation(&self) -> Option<String> {
        self.nodes.iter().find_map(|node| {
            Some(format!("`{}` {}", node.statement, node.action.extended_operation()?))
        })
    }

    /// The variable that counts the steps. Only [`Action::Step`] raises it, and only a question reads it.
    pub fn steps(&self) -> Symbol {
        self.steps
    }

    /// The nodes, indexed by location.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// What the node at `location` does.
    pub fn action(&self, location: Location) -> &Action {
        &self.nodes[location].action
    }

    /// Whether the body of a loop is entered at `location`.
    pub fn is_step(&self, location: Location) -> bool {
        self.action(location).is_step()
    }

    /// Whether the graph has a node at which a run fails. That node may be out of every run's reach.
    pub fn has_failure(&self) -> bool {
        self.nodes.iter().any(|node| node.action.is_failure())
    }

    /// The location of [`Action::End`].
    pub fn end(&self) -> Location {
        self.nodes.len() - 1
    }

    /// The loops in the order of their heads, so each comes before those inside it.
    pub fn loops(&self) -> &[Cycle] {
        &self.loops
    }

    /// The names of all symbols and parameters. No two are alike.
    pub fn names(&self) -> &Arc<Names> {
        &self.names
    }

    /// Whether `value` is seen to be a whole number everywhere, for all admissible parameters.
    pub fn is_whole(&self, value: &Polynomial) -> bool {
        value.terms().iter().all(|(monomial, coefficient)| {
            monomial.powers().all(|(symbol, _)| self.whole[symbol])
                && self.parameters.is_whole(coefficient)
        })
    }

    /// The values that `constant` is assumed to be among, if there is such an assumption.
    pub fn listed(&self, constant: &Scalar) -> Option<&[Rational]> {
        self.assumptions().iter().find_map(|assumption| match assumption {
            Assumption::Among(subject, values) if subject == constant => Some(&**values),
            _ => None,
        })
    }

    /// In words, each assumption that lists values. Unlike the others, no expression implies it.
    pub fn assumptions_about_values(&self) -> Vec<String> {
        let listed = self
            .assumptions()
            .iter()
            .filter(|assumption| matches!(assumption, Assumption::Among(..)));
        listed.map(|assumption| assumption.describe(&self.names)).collect_vec()
    }

    /// Assumes of these parameters of the source, as far as they are open, that each has one of its values.
    pub(super) fn assume_listed(&mut self, listed: Vec<(usize, Vec<Rational>)>) {
        if listed.is_empty() {
            return;
        }
        for (index, values) in &listed {
            let meaning = self.parameters.meanings[*index].clone();
            if meaning.as_rational().is_none() {
                self.parameters.assumptions.push(Assumption::Among(meaning, values.clone()));
            }
        }
        self.parameters.listed = listed;
        if let Origin::Loop(model) = &mut self.origin {
            Arc::make_mut(model).parameters = self.parameters.clone();
        }
    }

    /// The same program as a Prob-solvable loop, if it is written as one.
    ///
    /// The loop's variables and draws then have the same symbols here.
    pub fn as_loop(&self) -> Option<&Arc<Model>> {
        match &self.origin {
            Origin::Loop(model) if !self.is_derived => Some(model),
            Origin::Loop(_) | Origin::Tree(_) => None,
        }
    }
}
