//! Turns the assignments of a program into nodes of the control-flow graph. The target is a
//! variable, an entry of an array, or a whole array.

use std::mem::{replace, take};

use super::checker::Checker;
use super::names::INDEXED;
use super::powers::number;
use super::signature::LENGTH;
use crate::algebra::{Polynomial, Symbol};
use crate::checked::builder::Builder;
use crate::checked::scope::NameMeaning;
use crate::checked::{Array, ArrayId, Value};
use crate::collections::{Consume, HashedSet, PushAll};
use crate::syntax::limits::MAX_ENTRIES;
use crate::syntax::{
    Diagnostic, Dialect, Expr, ExprKind, Mistake, Name, Operation, SyntaxPrinter, Update,
    UpdateKind, shortened,
};

/// The left side of an assignment, with its index evaluated.
#[derive(Clone)]
enum Place {
    Variable(Symbol),
    Entry(ArrayId, Polynomial),
    Array(ArrayId),
}

impl Checker<'_> {
    /// Lays out one assignment. A `let` that is `in_block` declares a new variable or array.
    pub(super) fn update(&mut self, update: &Update, in_block: bool) -> Option<()> {
        let target = self.target(update, in_block);
        let place = self.place(target, update);
        let assigned = self.assign(place.as_ref(), update);
        self.declare(target, update, in_block);
        assigned
    }

    /// Lays out several assignments, whose indices and values are all found before any is assigned.
    pub(super) fn simultaneous(&mut self, updates: &[Update], in_block: bool) -> Option<()> {
        // The indices come first, so that the values need not test them again.
        let mut entries = Vec::new();
        for update in updates.iter().filter(|update| update.index.is_some()) {
            let array = self.target(update, in_block);
            entries.push(self.place(array, update));
        }
        let (mut entries, mut seen) = (entries.into_iter(), HashedSet::new());
        let (mut targets, mut writes) = (Vec::new(), Vec::new());
        for update in updates {
            let name = &update.target;
            if update.index.is_some() {
                writes.push(self.pending_write(entries.next().flatten(), update));
                continue;
            } else if !seen.insert(&name.text) {
                let message = format!("`{}` is assigned twice in one statement", name.text);
                self.report.add(Diagnostic::new(name.span, message).help("keep one of them"));
            }
            let held =
                (!update.fills_array()).then(|| self.temporary(&format!("new {}", name.text)));
            let target = self.target(update, in_block);
            let place = self.place(target, update);
            targets.push((target, update));
            writes.push(match held {
                Some(held) => self.held_write(place, held, update),
                None => self.pending_write(place, update),
            });
        }
        // Indices and entries may read the old values of variables, so arrays are written first.
        let is_sound = writes.iter().all(Option::is_some);
        for is_variable in [false, true] {
            for write in &mut writes {
                if let Some((place, values)) = write
                    && matches!(place, Place::Variable(_)) == is_variable
                {
                    self.write(place, take(values));
                }
            }
        }
        for (target, update) in targets {
            self.declare(target, update, in_block);
        }
        is_sound.then_some(())
    }

    /// Finds what `update` will put into an array, and does not write it yet.
    fn pending_write(
        &mut self,
        place: Option<Place>,
        update: &Update,
    ) -> Option<(Place, Vec<Polynomial>)> {
        match (update.value.as_plain(), &place) {
            (Some(expr), _) => {
                let values = self.right_side(place.as_ref(), expr);
                place.zip(values)
            }
            (None, Some(Place::Array(_))) => {
                let message = "a choice between arrays must be a statement of its own";
                let help = format!("assign `{}` before or after the others", update.target.text);
                self.report.refuse(Diagnostic::new(update.target.span, message).help(help))
            }
            (None, _) if update.fills_array() => None,
            (None, _) => {
                let held =
                    self.temporary(&format!("new {}", SyntaxPrinter::VERBATIM.target(update)));
                self.held_write(place, held, update)
            }
        }
    }

    /// The same for a number, which waits in the temporary `held`.
    fn held_write(
        &mut self,
        place: Option<Place>,
        held: Symbol,
        update: &Update,
    ) -> Option<(Place, Vec<Polynomial>)> {
        self.assign(Some(&Place::Variable(held)), update)?;
        Some((place?, vec![Polynomial::symbol(held)]))
    }

    /// The variable or the array that `update` changes.
    fn target(&mut self, update: &Update, in_block: bool) -> Option<NameMeaning> {
        let (name, is_let) = (&update.target, update.kind == UpdateKind::Let);
        if update.index.is_some() {
            return self.array(&name.text, name.span, INDEXED).map(NameMeaning::Array);
        }
        let declared = self.scope.meaning(&name.text);
        match self.visible(&name.text) {
            _ if is_let && in_block && update.fills_array() => {
                self.graph.arrays.push(Array {
                    name: name.text.clone(),
                    length: 0,
                    is_temporary: true,
                });
                Some(NameMeaning::Array(self.graph.arrays.len() - 1))
            }
            _ if is_let && in_block => Some(NameMeaning::Variable(self.temporary(&name.text))),
            _ if is_let => declared.filter(|meaning| !matches!(meaning, NameMeaning::Parameter(_))),
            // A file declares an array by its first assignment.
            Some(array @ NameMeaning::Array(_)) if self.scope.dialect == Dialect::File => {
                Some(array)
            }
            _ => self.assignable(name),
        }
    }

    /// A `let` takes effect after its value, which may read an earlier variable of that name.
    fn declare(&mut self, target: Option<NameMeaning>, update: &Update, in_block: bool) {
        match target.filter(|_| update.kind == UpdateKind::Let) {
            Some(meaning) if in_block => self.declare_local(&update.target, meaning, false),
            Some(meaning) => _ = self.blocks.undeclared.remove(&meaning),
            None => {}
        }
    }

    /// The left side of `update`, if it suits the right side.
    fn place(&mut self, target: Option<NameMeaning>, update: &Update) -> Option<Place> {
        let Name { text: name, span } = &update.target;
        let (message, help) = match (target?, &update.index, update.fills_array()) {
            (NameMeaning::Parameter(_), ..) => return None,
            (NameMeaning::Variable(symbol), _, false) => return Some(Place::Variable(symbol)),
            (NameMeaning::Array(array), Some(expr), _) => {
                let excuse = self.begin_excuse();
                let index =
                    self.expand(expr).and_then(|index| self.tested_index(array, index, expr));
                let index = self.end_excuse(excuse, index)?;
                self.remember_index(array, &index);
                return Some(Place::Entry(array, index));
            }
            (NameMeaning::Array(array), None, true) => {
                let mut all_fit = true;
                for literal in update.value.values() {
                    all_fit &= self.fit(array, literal).is_some();
                }
                if self.graph.arrays[array].length == 0 {
                    self.blocks.reported.insert(name.clone());
                }
                return all_fit.then_some(Place::Array(array));
            }
            (NameMeaning::Variable(_), _, true) => {
                self.blocks.reported.insert(name.clone());
                (
                    format!("`{name}` is a number, so it cannot be given an array"),
                    "give the array a name of its own".to_owned(),
                )
            }
            (NameMeaning::Array(_), None, false) => (
                format!("`{name}` is an array, so it takes only entries in brackets, with `=`"),
                format!(
                    "assign one entry, as in `{name}[0] {} …`, or all, as in `{name} = [0; len({name})]`",
                    update.kind.sign()
                ),
            ),
        };
        self.report.refuse(Diagnostic::new(*span, message).help(help))
    }

    /// Gives `array` the length of `literal`, or makes sure that it has that length.
    fn fit(&mut self, array: ArrayId, literal: &Expr) -> Option<()> {
        let (length, span) = match &literal.kind {
            ExprKind::Apply(Operation::List, _, entries) => (entries.len(), literal.span),
            ExprKind::Apply(Operation::Repeat, _, parts) => {
                (self.length(&parts[1])?, parts[1].span)
            }
            ExprKind::Error => return None,
            _ => {
                let mistake = Diagnostic::new(
                    literal.span,
                    "this is no array, unlike another branch of its choice",
                );
                return self
                    .report
                    .refuse(mistake.help("write the entries of each branch in brackets"));
            }
        };
        let total: usize = self.graph.arrays.iter().map(|array| array.length).total();
        let Array { name, length: known, .. } = &mut self.graph.arrays[array];
        let (message, help) = if length == 0 {
            (
                "an array needs at least one entry".to_owned(),
                "its length is fixed, so start with all entries, as in `[0; 4]`",
            )
        } else if *known == 0 && total + length > MAX_ENTRIES {
            (
                format!(
                    "with this, the arrays have more than the limit of {MAX_ENTRIES} entries in all"
                ),
                "use a smaller array, or count how many entries are of each kind",
            )
        } else if *known == 0 || *known == length {
            *known = length;
            return Some(());
        } else {
            (
                format!("`{name}` has the length {known}, but this has another"),
                "an array keeps its length: give this one a name of its own",
            )
        };
        self.report.refuse(Diagnostic::new(span, message).help(help))
    }

    /// The `n` of `[a; n]`. Any length past the limit is given as the first such.
    fn length(&mut self, expr: &Expr) -> Option<usize> {
        let mut reads = expr.reads();
        if let Some((name, span)) =
            reads.find(|(name, _)| matches!(self.visible(name), Some(NameMeaning::Parameter(_))))
        {
            let message =
                format!("the length of an array must be constant, but `{name}` is a parameter");
            let help = "write the greatest length that you need, and use only the first entries";
            return self.report.refuse(Diagnostic::new(span, message).help(help));
        }
        // A graph of its own gives the same length whether or not a run can come here.
        let mut apart = Builder::new(self.graph.steps);
        apart.arrays.clone_from(&self.graph.arrays);
        let graph = replace(&mut self.graph, apart);
        let value =
            self.without_draws(expr, LENGTH).and_then(|value| self.without_quotient(value, expr));
        self.graph = graph;
        self.quotients.known.clear();
        let value = value?;
        let (problem, help) = match number(&value) {
            Some(length) if length.is_integer() && !length.is_negative() => {
                return length.min((MAX_ENTRIES + 1).into()).to_i64().map(|length| length as usize);
            }
            Some(length) => (
                format!("a whole number above 0, but this is {}", shortened(&length.to_string())),
                "write the number of entries",
            ),
            None => (
                format!(
                    "constant, but this depends on `{}`",
                    self.names.symbol(*value.symbols().first()?)
                ),
                "write the number itself here; elsewhere, `len(a)` gives the length of an array `a`",
            ),
        };
        let message = format!("the length of an array must be {problem}");
        self.report.refuse(Diagnostic::new(expr.span, message).help(help))
    }

    /// Lays out the choice of `update`, and in each arm the assignment to `place`.
    fn assign(&mut self, place: Option<&Place>, update: &Update) -> Option<()> {
        let excuse = self.begin_excuse();
        let assigned = self.strictly_assign(place, update);
        self.end_excuse(excuse, assigned)
    }

    fn strictly_assign(&mut self, place: Option<&Place>, update: &Update) -> Option<()> {
        let current = match place {
            Some(&Place::Variable(symbol)) => Polynomial::symbol(symbol),
            Some(Place::Entry(array, index)) if update.kind.is_compound() => {
                let entry = Value::Entry { array: *array, index: index.clone() };
                self.computed(&SyntaxPrinter::VERBATIM.target(update), entry)
            }
            Some(Place::Entry(..) | Place::Array(_)) | None => Polynomial::zero(),
        };
        let weights = self.probabilities(&update.value);
        let mut is_sound = weights.is_some();
        let arms = weights.map(|(weights, total)| self.graph.choose(weights, total));
        let (mut arms, mut joined) = (arms.into_iter().flatten(), Vec::new());
        for expr in update.value.values() {
            self.resume(arms.next().unwrap_or_default());
            let values = match update.kind.is_compound() {
                true => self.expand(expr).filter(|_| place.is_some()).and_then(|value| {
                    let value = self.combined(update.kind, &current, value, expr)?;
                    let name = format_args!("new {}", update.target.text);
                    Some(vec![self.named_without_quotient(value, &name, expr.span)?])
                }),
                false => self.right_side(place, expr),
            };
            match place.zip(values) {
                Some((place, values)) => self.write(place, values),
                None => is_sound = false,
            }
            joined.append(&mut self.graph.open);
        }
        self.resume(joined);
        is_sound.then_some(())
    }

    /// The value of `expr`, or the entries if it is an array that `place` can take.
    fn right_side(&mut self, place: Option<&Place>, expr: &Expr) -> Option<Vec<Polynomial>> {
        let entries = match (&expr.kind, place) {
            (_, Some(Place::Variable(_) | Place::Entry(..))) => std::slice::from_ref(expr),
            (ExprKind::Apply(Operation::List, _, entries), _) => entries,
            (ExprKind::Apply(Operation::Repeat, _, parts), _) => &parts[..1],
            _ => std::slice::from_ref(expr),
        };
        if let Some(inner) = entries.iter().find(|entry| entry.is_array_literal()) {
            return self.report.refuse(Mistake::NestedArray.at(inner.span));
        }
        let mut values = Vec::new();
        for entry in entries {
            values.push_all(self.node_operand(entry));
        }
        (values.len() == entries.len()).then_some(values)
    }

    fn write(&mut self, place: &Place, mut values: Vec<Polynomial>) {
        match place {
            Place::Variable(symbol) => self.graph.set(*symbol, Value::Exact(values.remove(0))),
            Place::Entry(array, index) => self.graph.store(*array, index.clone(), values.remove(0)),
            Place::Array(array) => self.graph.fill(*array, values),
        }
    }
}
