//! Writing a loop in another way never flips an answer. One that only becomes unknown is counted.

use crate::campaign;
use crate::generate::RandomTape;
use crate::product::{analyse, conclusions};
use crate::reference::number;
use crate::reference::tree::{Assignment, Expr, Program};

type Rewrite = fn(Program, &mut RandomTape) -> Program;

const REWRITES: [(&str, Rewrite); 9] = [
    ("renaming", |program, _| program.renamed()),
    ("rescaling a variable", |program, tape| {
        recoded(program, tape, '*', &["2", "1/3", "10", "7/2"])
    }),
    ("negating a variable", |program, tape| recoded(program, tape, '*', &["-1"])),
    ("shifting a variable", |program, tape| recoded(program, tape, '+', &["1", "-3", "5/2"])),
    ("shifting the guard", |program, tape| {
        let term = tape.polynomial(&program.variables());
        program.with_both_sides('+', &term)
    }),
    ("rescaling the guard", |program, tape| {
        program.with_both_sides('*', &Expr::read(tape.pick(&["2", "1/3", "1000"])))
    }),
    ("reordering updates", |program, _| program.with_updates_reordered()),
    ("reordering branches", |program, _| program.with_branches_reversed()),
    ("adding an unread variable", |mut program, tape| {
        let update = tape.fill("u = {factor}*u + x @ {p}; {draw}");
        program.start.insert(0, Assignment::read(&tape.fill("u = {any}")));
        program.body.push(Assignment::read(&update));
        program
    }),
];

fn recoded(program: Program, tape: &mut RandomTape, operator: char, amounts: &[&str]) -> Program {
    let variable = tape.pick(&program.variables());
    program.recoded(variable, operator, &number(tape.pick(amounts)))
}

#[test]
fn rewriting_never_flips_an_answer() {
    let tally = campaign::run(30, |tape, tally| {
        let mut program = tape.program();
        // Few loops have independent updates, so those that do not get a second try.
        if program.clone().with_updates_reordered() == program {
            program = tape.program();
        }
        tally.about(&program);
        let original = conclusions(&analyse(&program)?)?;
        let mut known = original.clone();
        for (name, rewrite) in REWRITES {
            let variant = rewrite(program.clone(), tape);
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
