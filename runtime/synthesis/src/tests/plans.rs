//! Forged cells and plans that leave out a run, which the checker must refuse.

use super::*;
use crate::certify_termination;
use prob_loop_model::algebra::Rational;

/// The part of a genuine certificate for `text` that has the last argument, without the other
/// arguments.
fn genuine(text: &str) -> Part {
    let mut part =
        certify_termination(&program(text), &Findings::default(), BUDGET).parts.pop().unwrap();
    part.arguments.drain(..part.arguments.len() - 1);
    part
}

#[test]
fn arguments_do_not_carry_over_to_look_alikes() {
    for (text, from, to, check) in [
        (DOWN, "1/4", "1/3", "the witness accounts for"),
        (DOWN, "x - 1", "x - 2", "the invariant is kept"),
        (DOWN, "x = 3", "x = 0", "the invariant is kept"),
        (DOWN, "x > 0", "x > 1", "a path that it leaves out"),
        (DOWN, "x > 0", "x >= 0", "a path that it leaves out"),
        (DOWN, "x > 0", "x != 1", "a path that it leaves out"),
        (UP, "3/4", "1/2", "the witness rises faster"),
        (FAIR, "1/2", "1/3", "the witness does not fall"),
        (
            "x = 4|while x != 0:|  if x > 0:|    x = x - 2",
            "x - 2",
            "x - 1",
            "the residues are kept",
        ),
    ] {
        assert_refused(confirm(&program(&text.replace(from, to)), None, &genuine(text)), check);
    }
}

#[test]
fn arguments_do_not_carry_over_to_other_functions_entries_or_requirements() {
    // Each program is PAST. Each look-alike is not, and has the same nodes with other polynomials.
    for (text, from, to) in [
        ("x = 9|while x > 0:|  x = x + 1 @ exp(-0.7); x - 1", "0.7", "0.69"),
        ("x = 9|while x > 0:|  x = x + 1 @ ln(1.648); x - 1", "1.648", "1.649"),
        ("x = 9|while x > 0:|  x = x + 1 @ sqrt(0.2499); x - 1", "0.2499", "0.2501"),
        ("z = 5|while z > 0:|  z = poisson(z/2)", "z/2", "2*z"),
        ("x, k = 1, 1|while x != 2:|  k = k|  x = poisson(1/k)", "k = k", "k = 2*k"),
        ("x, k = 1, 1|while x != 0:|  k = k|  x = poisson(k)", "k = k", "k = 2*k"),
        ("x, k = 5, 1|while x > 0:|  k += 1|  x -= 2^k", "2^k", "2^(-k)"),
        ("x, k, b = 5, 1, 2|while x > 0:|  k += 1|  x -= b^k", "1, 2|", "1, 1/2|"),
        ("x, k, b = 5, 1, 2|while x > 0:|  k += 1|  x -= b^k", "1, 2|", "1, -1|"),
        ("a = [1; 99]|x = 5|while x > 0:|  x = x - 1 - a[3]^2", "- a[3]", "+ a[3]"),
        // Only a whole entry that is above 0 is at least 1.
        (
            "a = [1; 99]|x = 5|while x > 0:|  y = a[3]|  x = x - y if y > 0 else 0|  a[3] = 2*y",
            "2*y",
            "y/2",
        ),
        // The draw needs `m >= 5`, which says nothing of the runs that go round it.
        (
            "whole n, m|x = m + 4|if n > 3:|  x = m|  y = discrete_uniform(5, m)|while x != 4:|  x -= 1",
            "m + 4",
            "m",
        ),
    ] {
        let (part, look_alike) = (genuine(text), program(&text.replace(from, to)));
        assert_eq!(confirm(&program(text), None, &part).unwrap().past, Some(true), "{text}");
        assert_eq!(look_alike.end(), program(text).end(), "{text}");
        assert_refused(confirm(&look_alike, None, &part), "");
    }
}

#[test]
fn cells_and_plans_leave_nothing_out() {
    type Change<'c> = &'c dyn Fn(&mut Vec<Cell>);
    let changes: [(Change, &str); 13] = [
        (&|cells| cells.clear(), "a path lands in a cell"),
        (&|cells| cells[0].values.push((0, Poly::one())), "the invariant is kept"),
        (&|cells| cells[1].location = 99, "each cell is at a location"),
        (&|cells| cells[1].values.push((99, Poly::one())), "only variables are given values"),
        (&|cells| cells[2].facts[0].value = Poly::symbol(99), "its polynomials use only known"),
        (
            &|cells| cells[1].residues.push((0, Number(0.into()), Number(0.into()))),
            "a modulus is above 0",
        ),
        (&|cells| cells[1].plan = vec![PathMove::Absurd], "a path that it leaves out"),
        (&|cells| cells[1].plan = vec![PathMove::Land(1)], "a transition follows all"),
        (&|cells| cells[2].plan[1] = PathMove::Pick(1), "a transition follows all"),
        (&|cells| cells[2].plan[1] = PathMove::Finish, "a transition follows all"),
        (&|cells| cells[2].plan[1] = PathMove::Then, "each move fits"),
        (&|cells| _ = cells[2].plan.pop(), "every path is followed"),
        (&|cells| cells[2].plan.push(PathMove::Next), "a plan ends with"),
    ];
    for (change, check) in changes {
        let mut part = genuine(DOWN);
        change(&mut part.cells);
        assert_refused(confirm(&program(DOWN), None, &part), check);
    }
}

#[test]
fn moves_keep_their_rules() {
    use PathMove::*;
    let half = || Poly::constant(Rational::new(1, 2));
    for (text, plan, check) in [
        ("x = 1|while true:|  x = x + 1", vec![Next, Next, Next], "each step begins in a cell"),
        ("x = uniform(0, 1)", vec![Residues(0, 2)], "remainders are taken of a whole"),
        (
            "x = discrete_uniform(0, 2)|if x != 0:|  x = 1",
            vec![Next, Next, Next, Then],
            "a path that it leaves out",
        ),
        (
            "real c|x = c*uniform(0, 1)|if x != 0:|  x = 1",
            vec![Next, Next, Next, Then],
            "a path that it leaves out",
        ),
        (
            "real c|x = uniform(0, 1)|if c*x^2 != 0:|  x = 1",
            vec![Next, Next, Next, Then],
            "a path that it leaves out",
        ),
        ("x = 1", vec![Residues(0, 0)], "remainders are taken of a whole"),
        ("x = uniform(0, 1)", vec![Next, Values], "a listed draw has few"),
        (
            "x = uniform(0, 1)",
            vec![Next, Parts(vec![Poly::constant(2)])],
            "a path that it leaves out",
        ),
        ("x = exponential(1)", vec![Next, Parts(vec![half()])], "only a uniform draw"),
        (
            "x = discrete_uniform(0, 3)",
            vec![Next, Parts(vec![half()])],
            "a discrete draw has whole",
        ),
        ("x = 2|y = 0 @ x; 1", vec![Next, Next, Then, Otherwise, Next], "runs do not fail"),
        (
            "x = uniform(0, 1)|y = 0 @ x; 1",
            vec![Next, Next, Next, Then, Then, Next],
            "no probability depends",
        ),
        (
            "x = bernoulli(1/2)|y = discrete_uniform(0, x)",
            vec![Next, Next, Next, Then, Next],
            "no law depends",
        ),
    ] {
        let cells = vec![Cell { plan, ..Cell::default() }];
        let part = Part {
            observes: false,
            scalarised: false,
            cells,
            refutations: Vec::new(),
            arguments: Vec::new(),
        };
        assert_refused(confirm(&program(text), None, &part), check);
    }
}

#[test]
fn a_residue_is_not_its_negative() {
    let program = program("x = 1");
    let residues = vec![(0, Number(3.into()), Number(2.into()))];
    let cells = vec![
        Cell { plan: vec![PathMove::Next, PathMove::Next, PathMove::Land(1)], ..Cell::default() },
        Cell { location: program.end(), residues, ..Cell::default() },
    ];
    with_verifier(&program, |verifier| {
        assert_refused(CellGraph::confirm(&cells, verifier), "the residues are kept")
    });
}
