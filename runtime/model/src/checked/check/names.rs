//! Resolves a name that is read or assigned. Here the blocks of the macro limit the lives of
//! variables, and a question may read `steps`.

use super::checker::{Checker, Local, Task};
use crate::algebra::Symbol;
use crate::checked::scope::NameMeaning;
use crate::syntax::{Diagnostic, Dialect, Name, Span, closest};

impl Checker<'_> {
    /// What a name that is read stands for.
    pub(super) fn meaning(&mut self, name: &str, span: Span) -> Option<NameMeaning> {
        if let Some(local) = self.local(name) {
            return Some(NameMeaning::Variable(local.symbol));
        }
        let mistake = match (self.scope.meaning(name), self.task) {
            // The scope has reported what is wrong with the names of a loop.
            (meaning, Task::Polynomials) => return meaning,
            (None, Task::Question) if name == "steps" => {
                return Some(NameMeaning::Variable(self.graph.steps));
            }
            (None, _) => self.unknown(name, span),
            (Some(NameMeaning::Variable(symbol)), Task::Question)
                if self.scope.variables[symbol].is_temporary =>
            {
                Diagnostic::new(span, format!("`{name}` has no value when some runs end"))
                    .help(format!("give `{name}` a start value, to make it part of the state"))
            }
            (Some(NameMeaning::Variable(symbol)), _)
                if self.blocks.undeclared.contains(&symbol) =>
            {
                Diagnostic::new(span, format!("`{name}` is used before it has a value"))
                    .related(self.scope.variables[symbol].name.span, "it gets its value here")
                    .help(format!("move `let {name}` above this statement"))
            }
            (meaning, _) => return meaning,
        };
        if self.blocks.reported.insert(name.to_owned()) {
            self.report.add(mistake);
        }
        None
    }

    /// The variable that an assignment without `let` changes.
    pub(super) fn assignable(&mut self, name: &Name) -> Option<Symbol> {
        if let Some(counter) = self.local(&name.text).filter(|local| local.is_counter) {
            let message = format!("`{}` counts a `for` loop, so it cannot be assigned", name.text);
            let mistake = Diagnostic::new(name.span, message)
                .related(counter.name.span, "the loop is here")
                .help("copy it with `let`, or write the loop with `while`");
            return self.report.refuse(mistake);
        }
        match self.meaning(&name.text, name.span)? {
            NameMeaning::Variable(symbol) => Some(symbol),
            NameMeaning::Parameter(_) if self.scope.dialect == Dialect::File => None,
            NameMeaning::Parameter(_) => {
                self.report.refuse(self.scope.assignment_to_parameter(name))
            }
        }
    }

    /// Lets `name` stand for `symbol` until its block ends.
    pub(super) fn declare_local(&mut self, name: &Name, symbol: Symbol, is_counter: bool) {
        if matches!(self.scope.meaning(&name.text), Some(NameMeaning::Parameter(_))) {
            self.report.add(self.scope.assignment_to_parameter(name));
        }
        self.blocks.locals.push(Local { name: name.clone(), symbol, is_counter });
    }

    /// Ends the lives of all but the first `kept` locals.
    pub(super) fn end_locals(&mut self, kept: usize) {
        let ended = self.blocks.locals.drain(kept..);
        self.blocks.expired.extend(ended.map(|local| (local.name.text, local.name.span)));
    }

    fn local(&self, name: &str) -> Option<&Local> {
        self.blocks.locals.iter().rfind(|local| local.name.text == name)
    }

    fn unknown(&self, name: &str, span: Span) -> Diagnostic {
        let mistake = Diagnostic::new(
            span,
            format!("`{name}` is not a variable or a parameter of this program"),
        );
        if let Some(&declaration) = self.blocks.expired.get(name) {
            return Diagnostic::new(span, format!("`{name}` lives only in the block of its `let`"))
                .related(declaration, "it is declared here")
                .help(format!(
                    "write `let {name} = 0;` before that block, and assign it there without `let`"
                ));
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
