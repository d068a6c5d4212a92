//! Other ways to write a loop. Unless it says otherwise, each keeps the distribution of `T`.

use super::interpreter::State;
use super::tree::{Assignment, Expr, Program};
use super::{Number, whole};

impl Program {
    /// Mirrors the alphabet, which also reverses the order of the names.
    pub fn renamed(mut self) -> Self {
        let mirror = |name: &mut char| *name = char::from(b'a' + (b'z' - *name as u8));
        self.start.iter_mut().chain(&mut self.body).for_each(|line| mirror(&mut line.target));
        for expression in self.expressions() {
            expression.edit(&mut |node| {
                if let Expr::Name(name) = node {
                    mirror(name);
                }
            });
        }
        self
    }

    /// Stores `variable*amount` or `variable + amount` in place of the variable.
    pub fn recoded(mut self, variable: char, operator: char, amount: &Number) -> Self {
        let amount = || Expr::Number(amount.clone());
        let decoded = Expr::Name(variable).with(if operator == '*' { '/' } else { '-' }, amount());
        self.expressions().for_each(|expression| expression.substitute(variable, &decoded));
        let lines = self.start.iter_mut().chain(&mut self.body);
        for branch in
            lines.filter(|line| line.target == variable).flat_map(|line| &mut line.branches)
        {
            *branch = branch.clone().with(operator, amount());
        }
        self
    }

    /// Adds `term` to both sides of each comparison, or multiplies them by a positive one.
    pub fn with_both_sides(mut self, operator: char, term: &Expr) -> Self {
        for side in self.guard.iter_mut().flat_map(|part| [&mut part.left, &mut part.right]) {
            *side = side.clone().with(operator, term.clone());
        }
        self
    }

    /// Swaps neighbouring updates that do not read each other, from the first to the last.
    pub fn with_updates_reordered(mut self) -> Self {
        for k in 1..self.body.len() {
            let (a, b) = (&self.body[k - 1], &self.body[k]);
            if !a.reads().contains(&b.target) && !b.reads().contains(&a.target) {
                self.body.swap(k - 1, k);
            }
        }
        self
    }

    /// Reverses the parts of the guard and the branches of each choice.
    pub fn with_branches_reversed(mut self) -> Self {
        self.guard.reverse();
        for line in self.start.iter_mut().chain(&mut self.body) {
            let rest = |rest: Expr, p: &Expr| rest.with('-', p.clone());
            line.probabilities.push(line.probabilities.iter().fold(Expr::Number(whole(1)), rest));
            line.branches.reverse();
            line.probabilities.reverse();
            line.probabilities.pop();
        }
        self
    }

    /// Starts from `state` instead, which changes `T`.
    pub fn restarted(mut self, state: &State) -> Self {
        let line = |(name, value): (&char, &Number)| {
            Assignment::certain(*name, Expr::Number(value.clone()))
        };
        self.start = state.iter().map(line).collect();
        self
    }

    /// Starts one iteration after `state`. If the guard holds there, that takes 1 from its `T`.
    pub fn peeled(self, state: &State) -> Self {
        let mut peeled = self.restarted(state);
        for mut line in peeled.body.clone() {
            if let Some(old) = state.get(&line.target) {
                let old = Expr::Number(old.clone());
                line.branches.iter_mut().for_each(|branch| branch.substitute(line.target, &old));
            }
            peeled.start.retain(|start| start.target != line.target);
            peeled.start.push(line);
        }
        peeled
    }

    /// Gives each parameter, and each variable without a start, its value in `values`.
    pub fn bound(mut self, values: &State) -> Self {
        for (&name, value) in values {
            let value = Expr::Number(value.clone());
            if self.body.iter().any(|line| line.target == name) {
                self.start.insert(0, Assignment::certain(name, value));
            } else {
                self.expressions().for_each(|expression| expression.substitute(name, &value));
            }
        }
        self
    }
}
