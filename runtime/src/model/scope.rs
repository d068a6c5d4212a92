//! What each name in a loop stands for.

use std::collections::{HashMap, HashSet};

use super::Parameter;
use crate::algebra::{ParameterKind, Symbol};
use crate::syntax::limits::MAX_VARIABLES;
use crate::syntax::{Diagnostic, Dialect, Loop, Name, Report, Span, UpdateKind, closest};

/// The variables and parameters of a loop.
#[derive(Debug, Default)]
pub(super) struct Scope {
    pub parameters: Vec<Parameter>,
    /// In the order of their symbols.
    pub variables: Vec<Entry>,
    meanings: HashMap<String, Meaning>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Meaning {
    Variable(Symbol),
    Parameter(usize),
}

#[derive(Debug)]
pub(super) struct Entry {
    /// Where it is first assigned.
    pub name: Name,
    /// The index of its start value in the tree.
    pub start: Option<usize>,
    /// The index of its update in the tree.
    pub update: Option<usize>,
    /// The parameter for its value before it is given one, if that is read.
    pub unknown_start: Option<usize>,
    pub is_temporary: bool,
}

/// When a name is read.
#[derive(Clone, Copy)]
enum Moment {
    Start(usize),
    Guard,
    Update(usize),
}

impl Entry {
    fn has_value_at(&self, moment: Moment) -> bool {
        match moment {
            Moment::Start(now) => self.start.is_some_and(|start| start < now),
            Moment::Guard => self.start.is_some(),
            Moment::Update(now) => self.start.is_some() || self.update.is_some_and(|own| own < now),
        }
    }
}

impl Scope {
    /// Resolves the names of a loop, unless there are too many.
    pub fn of(tree: &Loop, report: &mut Report) -> Option<Self> {
        let targets = tree.starts.iter().map(|start| &start.target);
        let targets = targets.chain(tree.updates.iter().map(|update| &update.target));
        let declared = tree.parameters.iter().chain(targets).map(|name| (&*name.text, name.span));
        let implied = reads(tree).filter(|_| tree.dialect == Dialect::File);
        let mut seen = HashSet::new();
        let all = declared.chain(implied.map(|(name, span, _)| (name, span)));
        if let Some((_, span)) = all.filter(|(name, _)| seen.insert(*name)).nth(MAX_VARIABLES) {
            let message =
                format!("a loop can have at most {MAX_VARIABLES} variables and parameters");
            let help = "leave out what the guard does not depend on";
            return report.refuse(Diagnostic::new(span, message).help(help));
        }

        let mut scope = Self::default();
        scope.declare_parameters(tree, report);
        scope.declare_variables(tree, report);
        match tree.dialect {
            Dialect::Macro => scope.require_declarations(tree, report),
            Dialect::File => scope.infer_declarations(tree),
        }
        Some(scope)
    }

    pub fn meaning(&self, name: &str) -> Option<Meaning> {
        self.meanings.get(name).copied()
    }

    pub fn symbol(&self, name: &str) -> Option<Symbol> {
        match self.meaning(name)? {
            Meaning::Variable(symbol) => Some(symbol),
            Meaning::Parameter(_) => None,
        }
    }

    /// The parameter with this name, or the unknown start of the variable with it.
    pub fn parameter_for(&self, name: &str) -> Option<usize> {
        match self.meaning(name)? {
            Meaning::Variable(symbol) => self.variables[symbol].unknown_start,
            Meaning::Parameter(index) => Some(index),
        }
    }

    /// Reports each name that means nothing, once.
    pub fn report_unknown<'a>(
        &self,
        reads: impl Iterator<Item = (&'a str, Span)>,
        report: &mut Report,
    ) {
        let mut seen = HashSet::new();
        for (name, span) in reads {
            if self.meaning(name).is_none() && seen.insert(name) && !report.is_full() {
                let help = self.suggestion(name).unwrap_or_else(|| {
                    format!("give `{name}` a start value before the loop, or make it a parameter")
                });
                let message = format!("`{name}` is not a variable or a parameter of this loop");
                report.add(Diagnostic::new(span, message).help(help));
            }
        }
    }

    fn suggestion(&self, name: &str) -> Option<String> {
        let variables = self.variables.iter().map(|entry| &*entry.name.text);
        let known = variables.chain(self.parameters.iter().map(|parameter| &*parameter.name));
        closest(name, known).map(|other| format!("did you mean `{other}`?"))
    }

    fn add_parameter(&mut self, name: String, kind: ParameterKind) -> usize {
        self.meanings.insert(name.clone(), Meaning::Parameter(self.parameters.len()));
        self.parameters.push(Parameter { name, kind });
        self.parameters.len() - 1
    }

    fn declare_parameters(&mut self, tree: &Loop, report: &mut Report) {
        for name in &tree.parameters {
            if self.meaning(&name.text).is_none() {
                self.add_parameter(name.text.clone(), ParameterKind::Positive);
            } else {
                let message = format!("the parameter `{}` is declared twice", name.text);
                let mistake = Diagnostic::new(name.span, message).help("remove one of them");
                report.add(with_declaration(mistake, tree, name));
            }
        }
    }

    fn declare_variables(&mut self, tree: &Loop, report: &mut Report) {
        for (index, start) in tree.starts.iter().enumerate() {
            let name = &start.target;
            let Some(entry) = self.assigned(name, tree, report) else { continue };
            if *entry.start.get_or_insert(index) != index {
                report.add(
                    Diagnostic::new(name.span, format!("`{}` has two start values", name.text))
                        .related(entry.name.span, "the first is here")
                        .help("keep one of them, or give this one a name of its own"),
                );
            }
        }
        for (index, update) in tree.updates.iter().enumerate() {
            let name = &update.target;
            let Some(entry) = self.assigned(name, tree, report) else { continue };
            let first = *entry.update.get_or_insert(index);
            if first != index {
                let message = format!("`{}` is updated twice in one iteration", name.text);
                report.add(
                    Diagnostic::new(name.span, message)
                        .related(tree.updates[first].target.span, "the first update is here")
                        .help("merge the updates into one, or give the first result a name of its own"),
                );
            } else if update.kind == UpdateKind::Let && entry.start.is_some() {
                let message = format!("`{}` is already a variable of the loop", name.text);
                report.add(
                    Diagnostic::new(name.span, message)
                        .related(entry.name.span, "it starts here")
                        .help("remove `let` to update it, or choose another name"),
                );
            } else {
                entry.is_temporary = update.kind == UpdateKind::Let;
            }
        }
        self.variables.sort_by_key(|entry| entry.update);
        for (symbol, entry) in self.variables.iter().enumerate() {
            self.meanings.insert(entry.name.text.clone(), Meaning::Variable(symbol));
        }
    }

    /// The variable that an assignment to `name` sets, which is new the first time.
    fn assigned(&mut self, name: &Name, tree: &Loop, report: &mut Report) -> Option<&mut Entry> {
        let next = Meaning::Variable(self.variables.len());
        let meaning = *self.meanings.entry(name.text.clone()).or_insert(next);
        let Meaning::Variable(index) = meaning else {
            let message = format!("`{}` is a parameter, so it cannot be assigned", name.text);
            let help = format!("use a variable with another name that starts at `{}`", name.text);
            let mistake = Diagnostic::new(name.span, message).help(help);
            return report.refuse(with_declaration(mistake, tree, name));
        };
        if meaning == next {
            let name = name.clone();
            let entry =
                Entry { name, start: None, update: None, unknown_start: None, is_temporary: false };
            self.variables.push(entry);
        }
        self.variables.get_mut(index)
    }

    /// In the macro, every name is declared before it is read.
    fn require_declarations(&self, tree: &Loop, report: &mut Report) {
        self.report_unknown(reads(tree).map(|(name, span, _)| (name, span)), report);
        let mut reported = HashSet::new();
        for entry in
            self.variables.iter().filter(|entry| entry.start.is_none() && !entry.is_temporary)
        {
            let Name { text, span } = &entry.name;
            if reported.insert(&**text) && !report.is_full() {
                let declare = format!(
                    "add `let {text} = 0;` before the loop, or write `let` here for a value that lives one iteration"
                );
                let help = match self.suggestion(text) {
                    Some(suggestion) => format!("{suggestion} Otherwise {declare}"),
                    None => declare,
                };
                report
                    .add(Diagnostic::new(*span, format!("`{text}` has no start value")).help(help));
            }
        }
        for (name, span, moment) in reads(tree) {
            let Some(entry) = self.symbol(name).map(|symbol| &self.variables[symbol]) else {
                continue;
            };
            if entry.has_value_at(moment) || !reported.insert(name) {
                continue;
            }
            let help = match moment {
                Moment::Start(_) if !entry.is_temporary => {
                    format!("give `{name}` its start value above this one")
                }
                Moment::Update(now) if entry.update != Some(now) => {
                    format!("move `let {name}` above this update")
                }
                _ => format!(
                    "`let` in the body makes a value for one iteration: to keep `{name}`, give it a start value and update it without `let`"
                ),
            };
            report.add(
                Diagnostic::new(span, format!("`{name}` is read before it has a value"))
                    .related(entry.name.span, "it gets its value here")
                    .help(help),
            );
        }
    }

    /// In a file, the way a name is used declares it.
    fn infer_declarations(&mut self, tree: &Loop) {
        let mut is_read_early = vec![false; self.variables.len()];
        for (name, _, moment) in reads(tree) {
            match self.meaning(name) {
                None => _ = self.add_parameter(name.to_owned(), ParameterKind::Positive),
                Some(Meaning::Parameter(_)) => {}
                Some(Meaning::Variable(symbol)) => {
                    is_read_early[symbol] |= !self.variables[symbol].has_value_at(moment);
                }
            }
        }
        for (symbol, is_read_early) in is_read_early.into_iter().enumerate() {
            if is_read_early {
                let mut name = format!("{}_start", self.variables[symbol].name.text);
                while self.meaning(&name).is_some() {
                    name.push('_');
                }
                self.variables[symbol].unknown_start =
                    Some(self.add_parameter(name, ParameterKind::Real));
            }
            let entry = &mut self.variables[symbol];
            entry.is_temporary = entry.start.is_none() && !is_read_early;
        }
    }
}

/// Every read of a name, in running order.
fn reads(tree: &Loop) -> impl Iterator<Item = (&str, Span, Moment)> {
    let starts = tree.starts.iter().enumerate().flat_map(|(index, start)| {
        start.value.reads().map(move |(name, span)| (name, span, Moment::Start(index)))
    });
    let sides = tree.guard.iter().flat_map(|comparison| [&comparison.left, &comparison.right]);
    let guard = sides.flat_map(|side| side.reads()).map(|(name, span)| (name, span, Moment::Guard));
    let updates = tree.updates.iter().enumerate().flat_map(|(index, update)| {
        let is_compound = !matches!(update.kind, UpdateKind::Let | UpdateKind::Assign);
        let own = is_compound.then_some((&*update.target.text, update.target.span));
        let all = own.into_iter().chain(update.value.reads());
        all.map(move |(name, span)| (name, span, Moment::Update(index)))
    });
    starts.chain(guard).chain(updates)
}

fn with_declaration(mistake: Diagnostic, tree: &Loop, parameter: &Name) -> Diagnostic {
    match tree.parameters.iter().find(|declared| declared.text == parameter.text) {
        Some(declared) => mistake.related(declared.span, "it is declared here"),
        None => mistake,
    }
}
