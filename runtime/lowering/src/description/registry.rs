//! The types and functions with `#[model]` in the running binary, found by their names.
//!
//! A function is here if it needs no type from its caller. That lets a call find it by the type of
//! a value alone, as one through a trait bound must. Other functions have twins.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Registered;
use super::type_names::{FunctionPath, enclosing_path, is_same_type, without_generics};

/// A struct or an enum.
pub struct Definition {
    /// Gives the name of a type that is declared in a `const _` beside it.
    pub marker: fn() -> &'static str,
    /// Its name.
    pub name: &'static str,
    /// Whether it is an enum. A struct has one variant, with the struct's name.
    pub is_enum: bool,
    /// The variants, in order.
    pub variants: &'static [Variant],
    /// The traits that it derives.
    pub derives: &'static [&'static str],
    /// For an enum without fields, what `as` gives for each variant.
    pub discriminants: &'static [i128],
}

/// One variant of a [`Definition`].
pub struct Variant {
    /// Its name.
    pub name: &'static str,
    /// The names of its fields, which are numbers in a tuple.
    pub fields: &'static [&'static str],
    /// If a derived `Default` gives this variant, the types of its fields where they are not generic.
    pub default: Option<&'static [fn() -> &'static str]>,
}

/// What some paths `Type::name` mean where no trait is in sight.
pub struct Meanings {
    /// Gives the name of the type.
    pub owner: fn() -> &'static str,
    /// Gives the names of the functions. They belong to a trait if the type has none of its own.
    pub functions: fn() -> Vec<&'static str>,
}

static MEANINGS: Mutex<Vec<&Meanings>> = Mutex::new(Vec::new());
static DEFINITIONS: Mutex<Vec<&Definition>> = Mutex::new(Vec::new());
static FUNCTIONS: Mutex<Vec<&Registered>> = Mutex::new(Vec::new());

fn locked<T>(list: &Mutex<T>) -> MutexGuard<'_, T> {
    list.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Has the loader register an entry of one of these lists before `main` starts, as it runs the
/// constructors of C++. The crate `inventory` does the same, but its macro names systems that
/// compilers do not know yet, which gives users a warning that cannot be allowed.
#[macro_export]
macro_rules! register_before_main {
    ($kind:ident $fields:tt) => {
        #[used]
        #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func,mod_init_funcs"))]
        #[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
        #[cfg_attr(not(any(target_vendor = "apple", windows)), unsafe(link_section = ".init_array"))]
        static __REGISTER: extern "C" fn() = {
            static __ENTRY: $crate::description::$kind = $crate::description::$kind $fields;
            extern "C" fn __register() {
                __ENTRY.register();
            }
            __register
        };
    };
}

impl Registered {
    /// Adds it to the registry.
    pub fn register(&'static self) {
        locked(&FUNCTIONS).push(self);
    }
}

impl Meanings {
    /// Adds them to the registry.
    pub fn register(&'static self) {
        locked(&MEANINGS).push(self);
    }
}

/// Whether an inherent method with this name has been found for `owner`.
pub fn has_inherent(owner: &str, name: &str) -> bool {
    for meanings in &*locked(&MEANINGS) {
        if is_same_type((meanings.owner)(), owner) {
            for function in (meanings.functions)() {
                let path = FunctionPath::new(function);
                if path.name == name && path.trait_name.is_empty() {
                    return true;
                }
            }
        }
    }
    false
}

const fn variant(name: &'static str, fields: &'static [&'static str]) -> Variant {
    Variant { name, fields, default: None }
}

const fn standard(name: &'static str, variants: &'static [Variant]) -> Definition {
    let derives = &["Clone", "PartialEq", "PartialOrd", "Ord"];
    Definition { marker: || "", name, is_enum: true, variants, derives, discriminants: &[] }
}

pub(crate) static OPTION: Definition = standard(
    "Option",
    &[Variant { default: Some(&[]), ..variant("None", &[]) }, variant("Some", &["0"])],
);
pub static RESULT: Definition =
    standard("Result", &[variant("Ok", &["0"]), variant("Err", &["0"])]);
pub static ORDERING: Definition = Definition {
    discriminants: &[-1, 0, 1],
    ..standard("Ordering", &[variant("Less", &[]), variant("Equal", &[]), variant("Greater", &[])])
};

impl Definition {
    /// Adds it to the registry.
    pub fn register(&'static self) {
        locked(&DEFINITIONS).push(self);
    }

    /// The index of the variant with this name.
    pub(crate) fn variant_named(&self, name: &str) -> Option<usize> {
        self.variants.iter().position(|variant| variant.name == name)
    }
}

/// The definition of the type with this name, unless there is none, or several share the name.
pub fn definition_of(type_name: &str) -> Option<&'static Definition> {
    let path = without_generics(type_name);
    let (module, name) = path.rsplit_once("::")?;
    match &*path {
        "core::option::Option" => return Some(&OPTION),
        "core::result::Result" => return Some(&RESULT),
        "core::cmp::Ordering" => return Some(&ORDERING),
        _ => {}
    }
    let mut found = None;
    for &definition in &*locked(&DEFINITIONS) {
        if definition.name == name
            && enclosing_path((definition.marker)()).as_deref() == Some(module)
            && found.replace(definition).is_some()
        {
            return None;
        }
    }
    found
}

/// All registered functions with this name.
pub fn functions_named(name: &str) -> Vec<&'static Registered> {
    let mut found = Vec::new();
    for &function in &*locked(&FUNCTIONS) {
        if function.name == name {
            found.push(function);
        }
    }
    found
}
