//! The syntax of a described function, and the reader of the string that the macro packs it into.
//!
//! A node is packed as its kind, its first note, its line, its text and its source, each ended by
//! U+001F, and then its children and a `)`.

use std::rc::Rc;

/// An expression, a statement or a pattern.
#[derive(Clone)]
pub struct Node {
    pub kind: Kind,
    /// A name, an operator, a label or a literal, as its kind says.
    pub text: &'static str,
    /// The index of the first of its notes in the description.
    pub note: usize,
    pub line: u32,
    /// How the user wrote it, for messages. This is empty if it can neither fail nor be shown.
    pub source: &'static str,
    pub children: Rc<[Node]>,
}

macro_rules! kinds {
    ($($(#[$doc:meta])* $kind:ident,)*) => {
        /// The forms of a node. Each says what its text, its children and its notes are.
        #[derive(Clone, Copy, PartialEq, Eq)]
        pub enum Kind {
            $($(#[$doc])* $kind,)*
        }

        fn kind_named(name: &str) -> Kind {
            match name {
                $(stringify!($kind) => Kind::$kind,)*
                _ => unreachable!("the macro packs no `{name}`"),
            }
        }
    };
}

kinds! {
    /// A part that is left out, such as an `else`.
    Absent,
    /// The traits that it may name, a pattern for each parameter, and the body. Notes: the types of
    /// the result, of each parameter, of `Self`, and in a trait those of the function itself and of `Self::name`.
    Function,
    /// Decimal digits. Notes: the type.
    Integer,
    /// A decimal. Notes: the type.
    Float,
    /// `true` or `false`.
    Bool,
    /// A string literal.
    Text,
    /// The name of a variable.
    Local,
    /// A `const`, a `static` or a function, by its last name. Notes: the type, and the value.
    Constant,
    /// A variant, a unit struct or a constructor, by its last name. Notes: the type.
    Name,
    /// The parts, in an expression or a pattern.
    Tuple,
    /// The entries of an array, a `vec!` or a slice pattern.
    Array,
    /// `[value; N]`, with the value. Notes: the type. Or with the text `vec`, the value and the length.
    Repeat,
    /// Members, and in an expression perhaps a base. The text is the last name of its path. Notes
    /// of an expression: the type.
    Struct,
    /// The name of a field, and its value or pattern.
    Member,
    /// `..` or `..=`, and the two ends.
    Range,
    /// `-e`
    Negate,
    /// `!e`
    Not,
    /// `*e`. Notes: the type of `e`.
    Deref,
    /// `&e`, or a pattern with `&` or `&mut`.
    Borrow,
    /// `&mut e`
    BorrowMut,
    /// An operator and two operands.
    Binary,
    /// A place and a value. The text is empty, or the operator of a compound assignment, and
    /// then the notes are the types of the place and the value, and whether the first is concrete.
    Assign,
    /// `e as T`. Notes: `T`.
    Cast,
    /// The name of a field, and its owner.
    Field,
    /// A sequence and an index.
    Index,
    /// The arguments of a call by a path. Notes: the type of the function, that of the result, the
    /// function's twin, and the value if it is a `const fn` of constants.
    Call,
    /// A closure and its arguments.
    CallValue,
    /// A name, the receiver and the arguments. Notes: the types of the receiver and the result, the
    /// method's twin, and whether the receiver's type is concrete.
    Method,
    /// A pattern for each parameter, and the body. The text may be `move`. Notes: the result's type.
    Closure,
    /// A label, and statements of which the last gives the value.
    Block,
    /// A pattern, a value and an `else`.
    Let,
    /// An expression with a semicolon.
    Discard,
    /// A condition and two branches.
    If,
    /// `let pattern = value` in a condition.
    Test,
    /// A value and arms.
    Match,
    /// A pattern, a guard and a body.
    Arm,
    /// A label, a condition and a body. A `loop` has no condition.
    While,
    /// A label, a pattern, what is iterated and a body.
    For,
    /// A label and a value.
    Break,
    /// A label.
    Continue,
    /// A value.
    Return,
    /// `e?`. Notes: the type of `e`.
    Try,
    /// A condition. The text is `debug` if a release build leaves it out.
    Assert,
    /// `panic!` or one of its kin.
    Panic,
    /// The arguments of a macro that prints or logs. The text is `format` if it gives a string.
    Log,
    /// `_`
    Wild,
    /// `..` in a pattern.
    Rest,
    /// The name of a new variable, and perhaps a pattern after `@`.
    Bind,
    /// The same with `mut` or `ref`, which never gives a mutable reference.
    BindValue,
    /// The same with `ref mut`.
    BindMut,
    /// The last name of a variant or a tuple struct, and patterns for its fields.
    Variant,
    /// Alternative patterns.
    Or,
}

impl Node {
    /// Reads what the macro packed.
    pub fn unpack(mut code: &'static str) -> Self {
        Self::read(&mut code)
    }

    fn read(code: &mut &'static str) -> Self {
        let mut word = || {
            let (word, rest) = code.split_once('\u{1f}').expect("the macro ends each word");
            *code = rest;
            word
        };
        let (kind, note, line, text, source) = (word(), word(), word(), word(), word());
        let mut children = Vec::new();
        while !code.starts_with(')') {
            children.push(Self::read(code));
        }
        *code = &code[1..];
        Self {
            kind: kind_named(kind),
            text,
            note: note.parse().unwrap_or(0),
            line: line.parse().unwrap_or(0),
            source,
            children: children.into(),
        }
    }

    /// The child at `index`, unless it is left out.
    pub fn optional(&self, index: usize) -> Option<&Self> {
        self.children.get(index).filter(|child| child.kind != Kind::Absent)
    }

    /// Whether this is a pattern that declares a variable.
    pub fn is_binding(&self) -> bool {
        matches!(self.kind, Kind::Bind | Kind::BindValue | Kind::BindMut)
    }

    /// Adds the texts of the nodes at any depth that pass `test`, each once.
    pub fn collect_texts(&self, test: fn(&Self) -> bool, texts: &mut Vec<&'static str>) {
        if test(self) && !texts.contains(&self.text) {
            texts.push(self.text);
        }
        for child in &*self.children {
            child.collect_texts(test, texts);
        }
    }
}
