//! Resolves a name that is read or assigned. Here the blocks of the macro limit the lives of
//! variables, and a question may read `steps`. That name stands for the number of steps of a run. A
//! name that cannot be used at its place is reported with advice.

use super::checker::{Checker, Local, Task};
use crate::algebra::Polynomial;
use crate::checked::ArrayId;
use crate::checked::scope::{NameMeaning, counter_outside_loop};
use crate::collections::Consume;
use crate::syntax::{Diagnostic, Dialect, Expr, ExprKind, Name, Operation, RESULT, Span, closest};

/// The use of an array that reads or writes one entry.
pub(super) const INDEXED: &str = "be indexed";

/// The most parts of a function's result that a message lists.
const MAX_LISTED: usize = 24;

impl Checker<'_> {
    /// What a name that is read stands for.
    pub(super) fn meaning(&mut self, name: &str, span: Span) -> Option<NameMeaning> {
        if let Some(local) = self.local(name) {
            // An array without a length has a mistake where it is declared.
            return Some(local.meaning).filter(|&meaning| !self.lacks_entries(meaning));
        }
        let mistake = match (self.scope.meaning(name), self.task) {
            // The scope has reported what is wrong with the names of a loop.
            (meaning, Task::Polynomials) => return meaning,
            (None, Task::Question) if name == "steps" => {
                return Some(NameMeaning::Variable(self.graph.steps));
            }
            (None, _) => self.unknown(name, span),
            (Some(NameMeaning::Array(array)), Task::Question)
                if self.scope.arrays[array].is_temporary =>
            {
                Diagnostic::new(span, format!("`{name}` has no entries when some runs end")).help(
                    format!("give `{name}` its entries at the top, to make it part of the state"),
                )
            }
            (Some(meaning @ NameMeaning::Array(array)), _) if self.lacks_entries(meaning) => {
                Diagnostic::new(span, format!("`{name}` is used before it has entries"))
                    .related(self.scope.arrays[array].name.span, "it gets them here")
                    .help("move that statement above this one")
            }
            (Some(NameMeaning::Variable(symbol)), Task::Question)
                if self.scope.variables[symbol].is_temporary =>
            {
                Diagnostic::new(span, format!("`{name}` has no value when some runs end"))
                    .help(format!("give `{name}` a start value, to make it part of the state"))
            }
            (Some(NameMeaning::Variable(symbol)), _)
                if self.blocks.undeclared.contains(&NameMeaning::Variable(symbol)) =>
            {
                Diagnostic::new(span, format!("`{name}` is used before it has a value"))
                    .related(self.scope.variables[symbol].name.span, "it gets its value here")
                    .help(format!("move `let {name}` above this statement"))
            }
            (meaning, _) => return meaning,
        };
        self.refuse_once(name, mistake)
    }

    /// The array that `name` stands for. `usage` says what is done with it, as in "be indexed".
    pub(super) fn array(&mut self, name: &str, span: Span, usage: &str) -> Option<ArrayId> {
        let is_undeclared = match self.meaning(name, span)? {
            NameMeaning::Array(array) => return Some(array),
            NameMeaning::Variable(_) => false,
            // A file takes any name that it never assigns for a parameter.
            NameMeaning::Parameter(index) => !self.scope.is_declared(index),
        };
        let (declaration, choice) = match self.scope.dialect {
            Dialect::Macro => (format!("let {name} = [0; 4];"), "a [p] b"),
            Dialect::File => (format!("{name} = [0]*4"), "a @ p; b"),
        };
        let mut help = format!("an array gets its entries first, as in `{declaration}`");
        if usage == INDEXED {
            help += &format!("; a choice is written `{choice}`");
        }
        let arrays = self.scope.arrays.iter().map(|array| &*array.name.text);
        if let Some(nearest) = closest(name, arrays).filter(|_| is_undeclared) {
            help = format!("did you mean `{nearest}`?");
        }
        let what = if is_undeclared { "is never given entries" } else { "is a number" };
        let message = format!("`{name}` {what}, and only an array can {usage}");
        self.refuse_once(name, Diagnostic::new(span, message).help(help))
    }

    /// The variable with a name such as `result[2]`, which only the program of a function has.
    pub(super) fn part_of_result(&self, path: &str) -> Option<Polynomial> {
        self.scope.symbol(path).filter(|_| self.task == Task::Question).map(Polynomial::symbol)
    }

    /// Whether `expr` is the name of an array. That of a function's result may be `result[1]`.
    pub(super) fn names_array(&self, expr: &Expr) -> bool {
        matches!(expr.kind, ExprKind::Name(_) | ExprKind::Apply(Operation::Index, ..))
            && matches!(self.visible(&expr.to_string()), Some(NameMeaning::Array(_)))
    }

    /// What `name` stands for here, whether or not it has a value yet.
    pub(super) fn visible(&self, name: &str) -> Option<NameMeaning> {
        self.local(name).map(|local| local.meaning).or_else(|| self.scope.meaning(name))
    }

    fn lacks_entries(&self, meaning: NameMeaning) -> bool {
        let NameMeaning::Array(array) = meaning else { return false };
        self.blocks.undeclared.contains(&meaning)
            || self.graph.arrays.get(array).is_none_or(|array| array.length == 0)
    }

    /// Reports the first misuse of each name.
    fn refuse_once<T>(&mut self, name: &str, mistake: Diagnostic) -> Option<T> {
        if self.blocks.reported.insert(name.to_owned()) {
            self.report.add(mistake);
        }
        None
    }

    /// The variable or the array that an assignment without `let` changes.
    pub(super) fn assignable(&mut self, name: &Name) -> Option<NameMeaning> {
        if let Some(counter) = self.local(&name.text).filter(|local| local.is_counter) {
            let message = format!("`{}` counts a `for` loop, so it cannot be assigned", name.text);
            let mistake = Diagnostic::new(name.span, message)
                .related(counter.name.span, "the loop is here")
                .help("copy it to a variable, or write the loop with `while`");
            return self.report.refuse(mistake);
        }
        match self.meaning(&name.text, name.span)? {
            meaning @ (NameMeaning::Variable(_) | NameMeaning::Array(_)) => Some(meaning),
            NameMeaning::Parameter(_) if self.scope.dialect == Dialect::File => None,
            NameMeaning::Parameter(_) => {
                self.report.refuse(self.scope.assignment_to_parameter(name))
            }
        }
    }

    /// Lets `name` have this `meaning` until its block ends.
    pub(super) fn declare_local(&mut self, name: &Name, meaning: NameMeaning, is_counter: bool) {
        if matches!(self.scope.meaning(&name.text), Some(NameMeaning::Parameter(_))) {
            self.report.add(self.scope.assignment_to_parameter(name));
        }
        self.blocks.locals.push(Local { name: name.clone(), meaning, is_counter });
    }

    /// Ends the lives of all but the first `kept` locals.
    pub(super) fn end_locals(&mut self, kept: usize) {
        for local in self.blocks.locals.split_off(kept) {
            self.blocks.expired.insert(local.name.text.clone(), local);
        }
    }

    fn local(&self, name: &str) -> Option<&Local> {
        self.blocks.locals.iter().rfind(|local| local.name.text == name)
    }

    fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        let mistake = Diagnostic::new(
            span,
            format!("`{name}` is not a variable or a parameter of this program"),
        );
        if let Some(Local { name: Name { span: declaration, .. }, meaning, is_counter }) =
            self.blocks.expired.get(name)
        {
            if *is_counter {
                return counter_outside_loop(name, span).related(*declaration, "the loop is here");
            }
            let start = match meaning {
                NameMeaning::Array(array) => format!("[0; {}]", self.graph.arrays[*array].length),
                NameMeaning::Variable(_) | NameMeaning::Parameter(_) => "0".to_owned(),
            };
            return Diagnostic::new(span, format!("`{name}` lives only in the block of its `let`"))
                .related(*declaration, "it is declared here")
                .help(format!(
                    "write `let {name} = {start};` before that block, and assign it there without `let`"
                ));
        }
        if self.scope.counters.contains(&name.to_owned()) {
            return counter_outside_loop(name, span);
        }
        let parts = self.scope.variables.iter().map(|entry| &*entry.name.text);
        let parts: Vec<&str> =
            parts.filter(|part| part.starts_with(RESULT)).take(MAX_LISTED).collect_vec();
        if self.task == Task::Question
            && name.starts_with(RESULT)
            && parts.iter().any(|part| part.contains(['.', '[']))
        {
            return mistake.help(format!("a question can read `{}`", parts.join("`, `")));
        }
        let locals = self.blocks.locals.iter().map(|local| &*local.name.text);
        let others = locals.chain((self.task == Task::Question).then_some("steps"));
        let nearby = closest(name, others).map(|nearest| format!("did you mean `{nearest}`?"));
        mistake.help(self.scope.suggestion(name).or(nearby).unwrap_or_else(|| {
            match self.task {
                Task::Question => {
                    "a question reads the variables of the top level, the parameters and `steps`"
                        .to_owned()
                }
                _ => format!("declare it with `let {name} = …;`, or make it a parameter"),
            }
        }))
    }
}
