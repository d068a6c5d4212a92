//! What is proved with parameters holds for sampled admissible values.

use num_traits::Signed;
use prob_loop::{Loop, Rational, Rule};

use crate::campaign;
use crate::generate::RandomTape;
use crate::knowledge::Class;
use crate::product::{analyse, analysis_of, answers, conclusions, load};
use crate::reference::Number;
use crate::reference::interpreter::State;
use crate::reference::tree::{Expr, Program};

/// Whether the parameter `name` can have this value. See `product::KINDS`.
fn admits(name: char, value: &Number) -> bool {
    match name {
        'r' => true,
        'j' => !value.is_negative(),
        'w' => value.is_positive() && value.is_integer(),
        _ => value.is_positive(),
    }
}

/// Turns up to two numbers into parameters of any kinds, and perhaps leaves a start value unknown.
/// Also returns the values that give back the original.
pub fn generalise(mut program: Program, tape: &mut RandomTape) -> (Program, State) {
    let mut original = State::new();
    if let (7, Expr::Number(value)) = (tape.below(8), &program.start[0].branches[0]) {
        let name = program.start[0].target;
        let is_read_at_start = program.start.iter().any(|line| line.reads().contains(&name));
        if !is_read_at_start {
            original.insert(name, value.clone());
            program.start.remove(0);
        }
    }
    let names = tape.pick(&["cd", "rc", "jc", "wd", "rj", "jw"]);
    for name in names.chars().take(1 + tape.below(2)) {
        let fits = |node: &&Expr| matches!(node, Expr::Number(value) if admits(name, value));
        let numbers: Vec<Expr> = program
            .expressions()
            .flat_map(|e| e.nodes().into_iter().filter(fits).cloned())
            .collect();
        if numbers.is_empty() {
            break;
        }
        let (chosen, everywhere) = (tape.below(numbers.len()), tape.below(2) == 1);
        let (mut candidate, mut position) = (program.clone(), 0);
        for expression in candidate.expressions() {
            expression.edit(&mut |node| {
                if fits(&&*node) {
                    if position == chosen || everywhere && *node == numbers[chosen] {
                        *node = Expr::Name(name);
                    }
                    position += 1;
                }
            });
        }
        // Some arguments of draws must be numbers.
        if load(&candidate).is_ok() {
            original.insert(name, numbers[chosen].value(&State::new()));
            program = candidate;
        }
    }
    (program, original)
}

/// Binds `values` in the library, which refuses those that are not admissible.
pub fn bind(general: &Loop, values: &State) -> Option<Loop> {
    let pair = |(name, value): (&char, &Number)| {
        (name.to_string(), value.to_string().parse::<Rational>().expect("a fraction"))
    };
    general.with(values.iter().map(pair)).ok()
}

fn resample(original: &State, tape: &mut RandomTape) -> State {
    let sample = |(&name, old): (&char, &Number)| {
        let holes: &[&str] = match name {
            'c' | 'd' => &["{pos}", "{p}", "{far}", "1/20", "30", "1"],
            'j' => &["0", "0", "{pos}", "1/20", "30"],
            'w' => &["1", "1", "2", "3", "30"],
            _ => &["0", "{num}", "-{far}", "{far}", "-1/20", "30"],
        };
        let hole = tape.pick(holes);
        (name, if tape.below(4) == 0 { old.clone() } else { tape.number(hole) })
    };
    original.iter().map(sample).collect()
}

#[test]
fn an_answer_with_parameters_holds_for_their_values() {
    let tally = campaign::run(30, |tape, tally| {
        let (program, original) = generalise(tape.program(), tape);
        tally.about(&program);
        let general = load(&program)?;
        let analysis = analysis_of(&general);
        let (verdict, claimed) = (analysis.termination(), conclusions(&analysis)?);
        let proofs: Vec<_> =
            Rule::ALL.iter().filter_map(|rule| analysis.apply(*rule).ok()).collect();

        for values in [resample(&original, tape), resample(&original, tape), original] {
            let Some(bound) = bind(&general, &values) else { continue };
            let concrete = program.clone().bound(&values);
            let in_case = |fault| format!("{concrete:#}\n{fault}");
            let mut known = conclusions(&analyse(&concrete)?).map_err(in_case)?;
            known
                .learn("binding the values", &conclusions(&analysis_of(&bound))?)
                .map_err(in_case)?;
            // A "no" may assume that the loop is entered, but must say so.
            let applies =
                |proof: &&prob_loop::Proof| proof.assumptions.is_empty() || concrete.is_entered();
            for proof in proofs.iter().filter(applies) {
                known
                    .learn(proof, &answers(proof.claim.ast(), proof.claim.past()))
                    .map_err(in_case)?;
            }
            if verdict.proofs().iter().all(|proof| applies(&proof)) {
                known.learn(&verdict, &claimed).map_err(in_case)?;
                tally.count(format!("class in {:?}", claimed.class));
                values.keys().for_each(|name| tally.count(format!("parameter {name}")));
            }
        }
        Ok(())
    });
    "cjrw".chars().for_each(|name| tally.require(format!("parameter {name}"), 10));
    for class in [Class::Past, Class::NotAst] {
        tally.require(format!("class in {:?}", [class; 2]), 20);
    }
}
