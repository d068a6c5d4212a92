//! Checks that the updates of a loop are Prob-solvable: each branch is `a·x + P`, where `a ≥ 0` and
//! the polynomial `P` reads only earlier variables. Such a loop has closed-form moments.

use std::collections::VecDeque;

use super::checker::Checker;
use super::choice::Written;
use super::constants::place_of;
use crate::algebra::{Monomial, Polynomial, Symbol};
use crate::collections::{Consume, SortedMap, SortedSet};
use crate::syntax::{Diagnostic, Expr, LoopTree, Span, shortened};

/// For each updated variable, the other variables that it reads, with a branch that does.
type Reads<'a> = SortedMap<Symbol, SortedMap<Symbol, &'a Expr>>;

impl Checker<'_> {
    /// Reports each way in which the updates are not Prob-solvable.
    pub(super) fn require_solvable(
        &mut self,
        tree: &LoopTree,
        updates: &[(Symbol, Vec<Written<'_>>)],
    ) {
        let variables = self.scope.variables.len();
        let mut reads = Reads::new();
        for (target, branches) in updates {
            let read_symbols = reads.entry(*target).or_default();
            let mut is_sound = !self.scope.variables[*target].is_temporary;
            for Written { expr, value, .. } in branches {
                let Some(value) = value else { continue };
                // `x *= -1 [1/2] -2` is one mistake.
                is_sound = is_sound && self.require_linear(*target, value, expr).is_some();
                for &symbol in value.symbols().range(..variables).filter(|symbol| *symbol != target)
                {
                    read_symbols.entry(symbol).or_insert(expr);
                }
            }
        }
        self.require_order(tree, &reads);
    }

    fn require_linear(&mut self, target: Symbol, value: &Polynomial, expr: &Expr) -> Option<()> {
        let name = &self.scope.variables[target].name.text;
        let span = place_of(name, expr);
        let degree = value.degree_in(target);
        if degree > 1 {
            let message = format!(
                "the update of `{name}` is not linear in `{name}`: it contains `{name}^{degree}`"
            );
            let help = format!(
                "a variable can only be scaled by a constant in its own update; another variable, updated after it, can hold `{name}^{degree}`"
            );
            return self.report.refuse(Diagnostic::new(span, message).help(help));
        }
        let by_power = value.collect_by(&|symbol| symbol == target);
        let Some(factor) = by_power.get(&Monomial::power(target, 1)) else { return Some(()) };
        let (problem, help) = match factor.as_constant() {
            None => (
                "is not constant",
                "use numbers and parameters only; for a random factor, write a choice between constant multiples",
            ),
            Some(constant) => match self.range(&constant, span)? {
                range if range.is_non_negative() => return Some(()),
                range if range.is_non_positive() => (
                    "is negative",
                    "a Prob-solvable loop needs a factor of 0 or more; to alternate signs, let one iteration take two steps",
                ),
                _ => (
                    "may be negative",
                    "write the factor so that it is 0 or more for all positive parameters, such as `1/(1 + d)` for one below 1",
                ),
            },
        };
        let help = self.advice_on_unchanging(factor).unwrap_or_else(|| help.to_owned());
        let factor = shortened(&self.names.polynomial(factor));
        let message =
            format!("`{name}` is multiplied by `{factor}` in its own update, and that {problem}");
        self.report.refuse(Diagnostic::new(span, message).help(help))
    }

    fn require_order(&mut self, tree: &LoopTree, reads: &Reads<'_>) {
        let mut in_cycles = SortedSet::new();
        for (&reader, read_symbols) in reads {
            for (&later, expr) in read_symbols.range(reader + 1..) {
                let entry = &self.scope.variables[later];
                let is_reported = entry.is_temporary
                    || (in_cycles.contains(&reader) && in_cycles.contains(&later));
                if is_reported || self.report.is_full() {
                    continue;
                }
                let name = &entry.name.text;
                let span = place_of(name, expr);
                let mistake = match path(reads, later, reader) {
                    Some(path) => {
                        in_cycles.extend(path.iter().copied());
                        self.cycle(reader, &path, span)
                    }
                    None => {
                        let reader = self.names.symbol(reader);
                        let message = format!(
                            "the update of `{reader}` reads `{name}`, which is updated later"
                        );
                        let help = format!(
                            "move the update of `{name}` above this one, which changes the loop: `{reader}` then reads the new value of `{name}`"
                        );
                        Diagnostic::new(span, message).help(help)
                    }
                };
                let update = entry.update.map_or(&entry.name, |index| &tree.updates[index].target);
                self.report.add(mistake.related(update.span, format!("`{name}` is updated here")));
            }
        }
    }

    fn cycle(&self, first: Symbol, rest: &[Symbol], span: Span) -> Diagnostic {
        let names: Vec<&str> =
            [first].iter().chain(rest).map(|&symbol| self.names.symbol(symbol)).collect_vec();
        Diagnostic::new(span, format!("these updates form a cycle: {}", names.join(" → "))).help(
            "each reads the next, so no order of them is Prob-solvable: remove one of these dependencies",
        )
    }
}

/// A shortest chain of reads, with both of its ends.
fn path(reads: &Reads<'_>, from: Symbol, to: Symbol) -> Option<Vec<Symbol>> {
    let mut reached_from = vec![None; reads.keys().last()? + 1];
    let mut queue = VecDeque::from([from]);
    while reached_from[to].is_none() {
        let current = queue.pop_front()?;
        for &next in reads.get(&current).into_iter().flat_map(SortedMap::keys) {
            if let Some(slot @ None) = reached_from.get_mut(next).filter(|_| next != from) {
                *slot = Some(current);
                queue.push_back(next);
            }
        }
    }
    let mut path: Vec<Symbol> =
        std::iter::successors(Some(to), |&symbol| reached_from[symbol]).collect_vec();
    path.reverse();
    Some(path)
}
