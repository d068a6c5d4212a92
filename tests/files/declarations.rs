//! The checker's rules for the macro, where every name is declared.

use prob_loop::__private::model::algebra::ParameterKind;
use prob_loop::__private::model::checked::check;
use prob_loop::__private::model::syntax::{
    Declaration, Dialect, Language, Name, Span, Statement, StatementKind, UpdateKind, read_program,
};

use crate::file;

fn declare(statement: &mut Statement, is_start: bool) {
    if let StatementKind::Update(update) = &mut statement.kind
        && (is_start || update.target.text == "s")
    {
        update.kind = UpdateKind::Let;
    }
}

/// The messages for a loop with the parameter `rate`, in which `s` is assigned with `let`.
fn mistakes(compact: &str) -> Vec<String> {
    let mut tree = read_program(&file(compact), Language::Loop).unwrap();
    tree.dialect = Dialect::Macro;
    let name = Name { text: "rate".to_owned(), span: Span::default() };
    tree.parameters.push(Declaration { name, kind: ParameterKind::Positive });
    for statement in &mut tree.statements {
        match &mut statement.kind {
            StatementKind::While(guarded) => {
                guarded.body.iter_mut().for_each(|inner| declare(inner, false))
            }
            _ => declare(statement, true),
        }
    }
    let found = check(&tree, Language::Loop).err().unwrap_or_default();
    found
        .into_iter()
        .map(|mistake| format!("{}: {}", mistake.message, mistake.help.unwrap()))
        .collect()
}

#[test]
fn declared_names_are_accepted() {
    assert_eq!(mistakes("x = rate|y = x|while x > y:|s = y|x -= s"), [""; 0]);
}

#[test]
fn each_misuse_of_a_name_is_one_mistake() {
    for (text, words) in [
        ("x = rat|while x > rat:|x = rat", "did you mean `rate`?"),
        ("count = 1|while count > 0:|count -= Count", "did you mean `count`?"),
        ("count = 1|while count > 0:|cuont -= 1", "no start value: did you mean `count`?"),
        ("while x > 0:|x -= 1", "`x` has no start value"),
        ("x = y|y = 1|while x > 0:|x = 0", "give `y` its start value above this one"),
        ("x = 1|while x > 0:|x -= s|s = 1", "move `let s` above this update"),
        ("x = 1|while s > 0:|s = 1", "a value for one iteration"),
        ("x = 1|while x > 0:|s = -s^2", "`s` is read before it has a value"),
        ("s = 1|while s > 0:|s = 0", "remove `let` to update it"),
        ("x = 1|while x > 0:|rate = 2|x -= rate", "`rate` is a parameter"),
        ("rate = 1|while rate > 0:|s = 1", "`rate` is a parameter"),
    ] {
        let found = mistakes(text);
        assert!(matches!(&*found, [only] if only.contains(words)), "{text}: {found:?}");
    }
}
