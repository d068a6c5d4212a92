//! Small changes that take a loop off its shape, and keep it Prob-solvable.

use super::Dice;
use crate::reference::tree::{Assignment, Comparison, Expr, Program};

pub fn mutate(program: &mut Program, dice: &mut Dice) {
    let variables = program.variables();
    let position = dice.below(program.body.len());
    let later: Vec<char> = program.body[position..].iter().map(|line| line.target).collect();
    let readable: Vec<char> =
        variables.iter().copied().filter(|name| !later.contains(name)).collect();
    let mut fill = |template: &str, variables: &[char]| {
        let text = dice.fill(template);
        dice.with_variables(&text, variables)
    };
    let term = Expr::read(&fill("{term}", &readable));
    let comparison = Comparison::read(&fill("{comparison}", &variables));

    let line = &mut program.body[position];
    let branch = dice.below(line.branches.len());
    match dice.below(7) {
        0 | 1 => {
            line.branches[branch] = line.branches[branch].clone().with(dice.pick(&['+', '-']), term)
        }
        2 if variables.contains(&line.target) => {
            let own = Expr::read(&dice.fill("{factor}")).with('*', Expr::Name(line.target));
            let chance = Expr::read(&dice.fill("{p}"));
            // The new branch takes a share of the last one.
            let rest = line
                .probabilities
                .iter()
                .fold(Expr::read("1"), |rest, p| rest.with('-', p.clone()));
            line.probabilities
                .push(Expr::Number(rest.with('*', chance).value(&Default::default())));
            line.branches.push(own.with('+', term));
        }
        3 => program.guard.push(comparison),
        4 => match program.guard.first_mut() {
            Some(part) if dice.below(2) == 0 => part.relation = comparison.relation,
            _ if dice.below(4) == 3 => program.guard.clear(),
            _ => program.guard = vec![comparison],
        },
        _ => {
            let position = dice.below(variables.len());
            let value = dice.pick(&["{any}", "{draw}", "{any}", "# + {num}", "{num}*#"]);
            let text = dice.fill(&format!("{} = {value}", variables[position]));
            program.start[position] =
                Assignment::read(&dice.with_variables(&text, &variables[..position]));
        }
    }
}
