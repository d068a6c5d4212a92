//! Writing a loop in another way never flips an answer. One that only becomes unknown is counted.

use crate::campaign;
use crate::generate::Dice;
use crate::product::{analyse, conclusions};
use crate::reference::number;
use crate::reference::tree::{Assignment, Expr, Program};

type Rewrite = fn(Program, &mut Dice) -> Program;

const REWRITES: [(&str, Rewrite); 9] = [
    ("renaming", |program, _| program.renamed()),
    ("rescaling a variable", |program, dice| {
        recoded(program, dice, '*', &["2", "1/3", "10", "7/2"])
    }),
    ("negating a variable", |program, dice| recoded(program, dice, '*', &["-1"])),
    ("shifting a variable", |program, dice| recoded(program, dice, '+', &["1", "-3", "5/2"])),
    ("shifting the guard", |program, dice| {
        let term = dice.polynomial(&program.variables());
        program.with_both_sides('+', &term)
    }),
    ("rescaling the guard", |program, dice| {
        program.with_both_sides('*', &Expr::read(dice.pick(&["2", "1/3", "1000"])))
    }),
    ("reordering updates", |program, _| program.with_updates_reordered()),
    ("reordering branches", |program, _| program.with_branches_reversed()),
    ("adding an unread variable", |mut program, dice| {
        let update = dice.fill("u = {factor}*u + x @ {p}; {draw}");
        program.start.insert(0, Assignment::read(&dice.fill("u = {any}")));
        program.body.push(Assignment::read(&update));
        program
    }),
];

fn recoded(program: Program, dice: &mut Dice, operator: char, amounts: &[&str]) -> Program {
    let variable = dice.pick(&program.variables());
    program.recoded(variable, operator, &number(dice.pick(amounts)))
}

#[test]
fn rewriting_never_flips_an_answer() {
    let tally = campaign::run(30, |dice, tally| {
        let mut program = dice.program();
        // Few loops have independent updates, so those that do not get a second try.
        if program.clone().with_updates_reordered() == program {
            program = dice.program();
        }
        tally.about(&program);
        let original = conclusions(&analyse(&program)?)?;
        let mut known = original.clone();
        for (name, rewrite) in REWRITES {
            let variant = rewrite(program.clone(), dice);
            if variant != program {
                let rewritten = conclusions(&analyse(&variant)?)?;
                known.learn(format_args!("{name}: {variant:#}"), &rewritten)?;
                let outcome = if rewritten.class == original.class {
                    "same"
                } else {
                    "known on one side only"
                };
                tally.count(format!("{name}: {outcome}"));
            }
        }
        Ok(())
    });
    for (name, _) in REWRITES {
        tally.require(format!("{name}: same"), if name == "reordering updates" { 5 } else { 50 });
    }
}
