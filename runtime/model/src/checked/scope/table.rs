//! The symbol table, which says what each name stands for, and the declarations that loops and
//! programs share.

use crate::algebra::{ParameterKind, Symbol};
use crate::checked::{ArrayId, Parameter};
use crate::collections::{HashedMap, HashedSet, SortedSet, StableSort};
use crate::syntax::limits::MAX_VARIABLES;
use crate::syntax::{Declaration, Diagnostic, Dialect, Language, Name, Report, Span, closest};

/// A loop or a program as it was written, with the meaning of its names.
#[derive(Debug)]
pub struct ResolvedTree<T> {
    pub tree: T,
    pub scope: Scope,
}

/// The variables, the arrays and the parameters.
#[derive(Debug)]
pub struct Scope {
    pub dialect: Dialect,
    pub language: Language,
    pub parameters: Vec<Parameter>,
    /// In the order of their symbols.
    pub variables: Vec<VariableEntry>,
    /// In the order of their numbers. The arrays of the macro's blocks come after these.
    pub arrays: Vec<ArrayEntry>,
    /// The names that count a `for` loop of a file.
    pub counters: SortedSet<String>,
    /// The names of which a read has been reported as a mistake.
    pub misread: HashedSet<String>,
    /// Where each declared parameter is declared. These come first.
    declarations: Vec<Span>,
    meanings: HashedMap<String, NameMeaning>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NameMeaning {
    Variable(Symbol),
    Array(ArrayId),
    Parameter(usize),
}

#[derive(Debug)]
pub struct ArrayEntry {
    /// Where it is first given its entries.
    pub name: Name,
    pub is_temporary: bool,
}

#[derive(Debug)]
pub struct VariableEntry {
    /// Where it is first assigned.
    pub name: Name,
    /// The index of its start value in the tree of a loop.
    pub start: Option<usize>,
    /// The index of its update in the tree of a loop.
    pub update: Option<usize>,
    /// The parameter for its value before it is given one, if that is read.
    pub unknown_start: Option<usize>,
    pub is_temporary: bool,
    /// How many statements assign it.
    pub assignments: usize,
}

impl Scope {
    /// A scope with the `declared` parameters, unless they and the `others` are too many names.
    pub(super) fn new<'a>(
        dialect: Dialect,
        language: Language,
        declared: &'a [Declaration],
        others: Vec<(&'a str, Span)>,
        report: &mut Report,
    ) -> Option<Self> {
        let mut seen = HashedSet::new();
        let names = declared
            .iter()
            .map(|parameter| (&*parameter.name.text, parameter.name.span))
            .chain(others);
        if let Some((_, span)) = names.filter(|(name, _)| seen.insert(*name)).nth(MAX_VARIABLES) {
            let message =
                format!("a loop can have at most {MAX_VARIABLES} variables and parameters");
            let help = "leave out what the guard does not depend on";
            return report.refuse(Diagnostic::new(span, message).help(help));
        }
        let (parameters, variables, declarations, meanings) = Default::default();
        let (arrays, counters, misread) = Default::default();
        let mut scope = Self {
            dialect,
            language,
            parameters,
            variables,
            arrays,
            counters,
            misread,
            declarations,
            meanings,
        };
        for Declaration { name, kind } in declared {
            if scope.meaning(&name.text).is_none() {
                scope.add_parameter(name.text.clone(), *kind);
                scope.declarations.push(name.span);
            } else {
                let message = format!("the parameter `{}` is declared twice", name.text);
                let mistake = Diagnostic::new(name.span, message).help("remove one of them");
                report.add(scope.with_declaration(mistake, name));
            }
        }
        Some(scope)
    }

    pub fn meaning(&self, name: &str) -> Option<NameMeaning> {
        self.meanings.get(name).copied()
    }

    pub fn symbol(&self, name: &str) -> Option<Symbol> {
        match self.meaning(name)? {
            NameMeaning::Variable(symbol) => Some(symbol),
            NameMeaning::Array(_) | NameMeaning::Parameter(_) => None,
        }
    }

    /// The parameter with this name, or the unknown start of the variable with it.
    pub fn parameter_for(&self, name: &str) -> Option<usize> {
        match self.meaning(name)? {
            NameMeaning::Variable(symbol) => self.variables[symbol].unknown_start,
            NameMeaning::Array(_) => None,
            NameMeaning::Parameter(index) => Some(index),
        }
    }

    /// Reports each name that means nothing, once.
    pub fn report_unknown<'a>(
        &self,
        reads: impl Iterator<Item = (&'a str, Span)>,
        report: &mut Report,
    ) {
        let mut seen = HashedSet::new();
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

    pub fn suggestion(&self, name: &str) -> Option<String> {
        let variables = self.variables.iter().map(|entry| &*entry.name.text);
        let arrays = self.arrays.iter().map(|entry| &*entry.name.text);
        let known =
            variables.chain(arrays).chain(self.parameters.iter().map(|parameter| &*parameter.name));
        closest(name, known).map(|nearest| format!("did you mean `{nearest}`?"))
    }

    fn add_parameter(&mut self, name: String, kind: ParameterKind) -> usize {
        self.meanings.insert(name.clone(), NameMeaning::Parameter(self.parameters.len()));
        self.parameters.push(Parameter { name, kind });
        self.parameters.len() - 1
    }

    /// Whether the parameter with this index is declared, and not just implied by its use.
    pub fn is_declared(&self, parameter: usize) -> bool {
        parameter < self.declarations.len()
    }

    /// The variable that an assignment to `name` sets, which is new the first time.
    pub(super) fn assigned(
        &mut self,
        name: &Name,
        report: &mut Report,
    ) -> Option<&mut VariableEntry> {
        let next = NameMeaning::Variable(self.variables.len());
        let meaning = *self.meanings.entry(name.text.clone()).or_insert(next);
        let index = match meaning {
            NameMeaning::Variable(index) => index,
            NameMeaning::Array(_) => return None,
            NameMeaning::Parameter(_) => return report.refuse(self.assignment_to_parameter(name)),
        };
        if meaning == next {
            let (name, start, update, unknown_start) = (name.clone(), None, None, None);
            let entry = VariableEntry {
                name,
                start,
                update,
                unknown_start,
                is_temporary: false,
                assignments: 0,
            };
            self.variables.push(entry);
        }
        self.variables[index].assignments += 1;
        self.variables.get_mut(index)
    }

    /// Makes `name` an array, unless it already has a meaning.
    pub(super) fn filled(&mut self, name: &Name, report: &mut Report) {
        match self.meaning(&name.text) {
            None => {
                self.meanings.insert(name.text.clone(), NameMeaning::Array(self.arrays.len()));
                self.arrays.push(ArrayEntry { name: name.clone(), is_temporary: false });
            }
            Some(NameMeaning::Parameter(_)) => report.add(self.assignment_to_parameter(name)),
            Some(NameMeaning::Variable(_) | NameMeaning::Array(_)) => {}
        }
    }

    /// Whether `name` means something, at least inside some loop of a file.
    pub fn is_taken(&self, name: &String) -> bool {
        self.meaning(name).is_some() || self.counters.contains(name)
    }

    pub fn assignment_to_parameter(&self, name: &Name) -> Diagnostic {
        let message = format!("`{}` is a parameter, so it cannot be assigned", name.text);
        let help = format!("use a variable with another name that starts at `{}`", name.text);
        self.with_declaration(Diagnostic::new(name.span, message).help(help), name)
    }

    /// The variable that a file reads by `name`. A name that means nothing yet becomes a positive
    /// parameter.
    pub(super) fn read_in_file(&mut self, name: &str) -> Option<Symbol> {
        if self.meaning(name).is_none() {
            self.add_parameter(name.to_owned(), ParameterKind::Positive);
        }
        self.symbol(name)
    }

    /// A variable that a file reads before it has a value has an unknown start, and so is part of
    /// the state. Any other variable is a temporary, unless `is_state` says otherwise.
    pub(super) fn classify_in_file(&mut self, symbol: Symbol, is_read_early: bool, is_state: bool) {
        if is_read_early {
            self.leave_start_open(symbol);
        }
        self.variables[symbol].is_temporary = !is_read_early && !is_state;
    }

    /// Makes the start of a variable a parameter that can be any real.
    fn leave_start_open(&mut self, symbol: Symbol) {
        let mut name = format!("{}_start", self.variables[symbol].name.text);
        while self.is_taken(&name) {
            name.push('_');
        }
        self.variables[symbol].unknown_start = Some(self.add_parameter(name, ParameterKind::Real));
    }

    /// Puts the variables that the body leaves alone first, and the others in the order of their updates.
    pub(super) fn sort_by_update(&mut self) {
        self.variables.stable_sort_by_key(|entry| entry.update);
        for (symbol, entry) in self.variables.iter().enumerate() {
            self.meanings.insert(entry.name.text.clone(), NameMeaning::Variable(symbol));
        }
    }

    fn with_declaration(&self, mistake: Diagnostic, parameter: &Name) -> Diagnostic {
        match self.parameter_for(&parameter.text).and_then(|index| self.declarations.get(index)) {
            Some(&span) => mistake.related(span, "it is declared here"),
            None => mistake,
        }
    }
}
