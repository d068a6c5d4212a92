//! Small changes that take a loop off its shape, and keep it Prob-solvable.

use super::RandomTape;
use crate::reference::tree::{Assignment, Comparison, Expr, Program};

pub fn mutate(program: &mut Program, tape: &mut RandomTape) {
    let variables = program.variables();
    let position = tape.below(program.body.len());
    let later: Vec<char> = program.body[position..].iter().map(|line| line.target).collect();
    let readable: Vec<char> =
        variables.iter().copied().filter(|name| !later.contains(name)).collect();
    let mut fill = |template: &str, variables: &[char]| {
        let text = tape.fill(template);
        tape.with_variables(&text, variables)
    };
    let term = Expr::read(&fill("{term}", &readable));
    let comparison = Comparison::read(&fill("{comparison}", &variables));

    let line = &mut program.body[position];
    let branch = tape.below(line.branches.len());
    match tape.below(7) {
        0 | 1 => {
            line.branches[branch] = line.branches[branch].clone().with(tape.pick(&['+', '-']), term)
        }
        2 if variables.contains(&line.target) => {
            let scaled = Expr::read(&tape.fill("{factor}")).with('*', Expr::Name(line.target));
            let chance = Expr::read(&tape.fill("{p}"));
            // The new branch takes a share of the last one.
            let rest = line
                .probabilities
                .iter()
                .fold(Expr::read("1"), |rest, p| rest.with('-', p.clone()));
            line.probabilities
                .push(Expr::Number(rest.with('*', chance).value(&Default::default())));
            line.branches.push(scaled.with('+', term));
        }
        3 => program.guard.push(comparison),
        4 => match program.guard.first_mut() {
            Some(part) if tape.below(2) == 0 => part.relation = comparison.relation,
            _ if tape.below(4) == 3 => program.guard.clear(),
            _ => program.guard = vec![comparison],
        },
        _ => {
            let position = tape.below(variables.len());
            let value = tape.pick(&["{any}", "{draw}", "{any}", "# + {num}", "{num}*#"]);
            let text = tape.fill(&format!("{} = {value}", variables[position]));
            program.start[position] =
                Assignment::read(&tape.with_variables(&text, &variables[..position]));
        }
    }
}
