//! Chooses the Rust identifier or the value that stands for each name in a call of a macro. A name
//! in a file may be a keyword of Rust.

use crate::algebra::{ParameterKind, Scalar};
use crate::checked::scope::{NameMeaning, Scope};
use crate::collections::{Consume, HashedMap, HashedSet, MapEach, PushAll};
use crate::syntax::{Language, Precedence, Printed};

/// The words that are reserved in some edition of Rust, and can be raw identifiers.
const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while yield";
const NEVER_IDENTIFIERS: [&str; 5] = ["_", "Self", "crate", "self", "super"];

pub(super) struct RustNames<'a> {
    pub scope: &'a Scope,
    /// The identifier of each variable, array and counter.
    pub variables: HashedMap<&'a str, String>,
    /// What stands for each parameter.
    pub parameters: Vec<Printed>,
    /// The parameters of the macro call.
    declared: Vec<String>,
}

impl<'a> RustNames<'a> {
    /// `meanings` has the value of each parameter that is bound.
    pub fn new(scope: &'a Scope, meanings: &[Scalar]) -> Self {
        let mut made = HashedSet::new();
        let mut fresh = |mut name: String| {
            while scope.is_taken(&name) || !made.insert(name.clone()) {
                name.push('_');
            }
            name
        };
        let names = scope.variables.iter().map(|entry| &*entry.name.text);
        let names = names.chain(scope.arrays.iter().map(|entry| &*entry.name.text));
        let mut variables: HashedMap<_, _> =
            names.map(|name| (name, identifier(name, &mut fresh))).collect();
        for counter in &scope.counters {
            variables.entry(counter).or_insert_with(|| match &**counter {
                "_" => counter.clone(),
                name => identifier(name, &mut fresh),
            });
        }
        let mut declared = Vec::new();
        let parameters = scope.parameters.iter().enumerate().map(|(index, parameter)| {
            if let Some(value) = meanings[index].as_rational() {
                let is_natural = value.is_integer() && !value.is_negative();
                let precedence = if is_natural { Precedence::Atom } else { Precedence::Sum };
                return Printed { text: value.to_string(), precedence };
            }
            // Callers of a translated loop's `with` rely on two arguments for an unknown start.
            if scope.language == Language::Loop
                && parameter.kind == ParameterKind::Real
                && !scope.is_declared(index)
            {
                let parts =
                    ["plus", "minus"].map_each(|side| fresh(format!("{}_{side}", parameter.name)));
                declared.push_all(parts.iter().cloned());
                return Printed { text: parts.join(" - "), precedence: Precedence::Sum };
            }
            let name = identifier(&parameter.name, &mut fresh);
            declared
                .push(parameter.kind.word().map_or(name.clone(), |word| format!("{name}: {word}")));
            Printed::atom(name)
        });
        Self { scope, variables, parameters: parameters.collect_vec(), declared }
    }

    pub fn name(&self, name: &str) -> Printed {
        match self.scope.meaning(name) {
            Some(NameMeaning::Parameter(index)) => self.parameters[index].clone(),
            _ => Printed::atom(&self.variables[name]),
        }
    }

    /// The `let` that gives a variable its unknown start, if it has one.
    pub fn unknown_start(&self, symbol: usize) -> Option<String> {
        let entry = &self.scope.variables[symbol];
        let (name, value) =
            (&self.variables[&*entry.name.text], &self.parameters[entry.unknown_start?]);
        Some(format!("let {name} = {}; // any real number", value.text))
    }

    /// The whole call, whose struct is named after `title`.
    pub fn call(&self, title: &str, statements: Vec<String>) -> String {
        let generics = match &*self.declared {
            [] => String::new(),
            names => format!("<{}>", names.join(", ")),
        };
        let noun = self.scope.language.noun();
        let header = [
            format!("/// A {noun} that was translated from a {noun} file."),
            format!("pub struct {}{generics};", type_name(title)),
            String::new(),
        ];
        let lines = header.into_iter().chain(statements);
        let indented = lines.map(|line| format!("    {line}").trim_end().to_owned() + "\n");
        format!("prob_loop::prob_{noun}! {{\n{}}}\n", indented.collect::<String>())
    }
}

fn identifier(name: &str, fresh: &mut impl FnMut(String) -> String) -> String {
    if NEVER_IDENTIFIERS.contains(&name) {
        fresh(format!("{name}_"))
    } else if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        format!("r#{name}")
    } else {
        name.to_owned()
    }
}

/// Any text as a type name: `2d-walk` gives `Loop2dWalk`.
fn type_name(title: &str) -> String {
    let words = title.split(|character: char| !character.is_ascii_alphanumeric());
    let name: String = words
        .filter_map(|word| word.split_at_checked(1))
        .map(|(first, rest)| first.to_uppercase() + rest)
        .collect();
    let is_valid = name.starts_with(char::is_alphabetic) && name != "Self";
    if is_valid { name } else { format!("Loop{name}") }
}
