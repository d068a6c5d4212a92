//! Forged arguments, each with the best identities that the prover can find. Each is for a false
//! claim or breaks a rule of the format, and the test names the one check that stops it.

use super::cells::Grain;
use super::search::Search;
use super::solving::prover;
use super::{remainder, termination};
use crate::algebra::{Meter, Rational};
use crate::certificate::*;
use crate::model::{Observation, Program, Question, read};
use crate::syntax::{Language, read_expression};

const BUDGET: u64 = 2_000_000;

fn program(text: &str) -> Program {
    read(&text.replace('|', "\n"), Language::Program).unwrap()
}

fn observation(program: &Program, value: &str) -> Observation {
    let written = read_expression(&format!("mean({value})"), Language::Program).unwrap();
    let Ok(Question::Mean(observed)) = program.question(&written) else { panic!("{value}") };
    observed
}

fn poly(program: &Program, value: &str) -> Poly {
    Symbols::new(program, &Meter::new(BUDGET)).renamed(&observation(program, value).value).unwrap()
}

#[track_caller]
fn assert_refused(program: &Program, payoff: Option<&str>, part: &Part, check: &str) {
    let (meter, mut record) = (Meter::new(BUDGET), Vec::new());
    let (mut evidence, payoff) =
        (prover(&meter, &mut record), payoff.map(|own| observation(program, own).value));
    let result =
        Chain::confirm(&part.cells, Judge::new(Symbols::new(program, &meter), &mut evidence))
            .and_then(|chain| {
                let mut each = part.arguments.iter();
                each.try_for_each(|own| {
                    Findings::default().confirm(&chain, own, payoff.as_ref(), &mut evidence)
                })
            });
    assert!(
        matches!(&result, Err(Refusal::NotShown(own)) if own.starts_with(check)),
        "{check}: {result:?}"
    );
}

/// The genuine part of `text` that has its last argument, with only that.
fn genuine(text: &str) -> Part {
    let mut part = termination(&program(text), &Findings::default(), BUDGET).parts.pop().unwrap();
    part.arguments.drain(..part.arguments.len() - 1);
    part
}

/// Makes witnesses that are one polynomial in all cells but the first.
type Everywhere<'e> = &'e dyn Fn(&str) -> Witness;

/// Has a theorem refused on the program's own cells.
#[track_caller]
fn forge(text: &str, payoff: Option<&str>, check: &str, theorem: &dyn Fn(Everywhere) -> Theorem) {
    forge_with(Vec::new(), text, payoff, check, theorem);
}

#[track_caller]
fn forge_with(
    atoms: Vec<Atom>,
    text: &str,
    payoff: Option<&str>,
    check: &str,
    theorem: &dyn Fn(Everywhere) -> Theorem,
) {
    let (program, meter) = (program(text), Meter::new(BUDGET));
    let value = payoff.map(|own| observation(&program, own).value);
    let mut search = Search::new(&program, value.as_ref(), BUDGET, &meter).unwrap();
    let cells = search.partition(Grain::default()).unwrap().chain.cells.clone();
    let theorem =
        theorem(&|value| (1..cells.len()).map(|cell| (cell, poly(&program, value))).collect());
    let argument =
        Argument { atoms, ceiling: Poly::constant(100), theorem, refutations: Vec::new() };
    let part = Part {
        observes: payoff.is_some(),
        cells,
        refutations: Vec::new(),
        arguments: vec![argument],
    };
    assert_refused(&program, payoff, &part, check);
}

const DOWN: &str = "x = 3|while x > 0:|  x = x + 1 @ 1/4; x - 1";
const FAIR: &str = "x = 3|while x > 0:|  x = x + 1 @ 1/2; x - 1";
const UP: &str = "x = 3|while x > 0:|  x = x + 1 @ 3/4; x - 1";
const BETS: &str =
    "c = 0|b = 1|while c < 1:|  if bernoulli(1/2):|    c = c + b|  else:|    c = c - b|    b = 2*b";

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
        assert_refused(&program(&text.replace(from, to)), None, &genuine(text), check);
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
        (&|cells| cells[1].plan = vec![Move::Absurd], "a path that it leaves out"),
        (&|cells| cells[1].plan = vec![Move::Land(1)], "a transition follows all"),
        (&|cells| cells[2].plan[1] = Move::Pick(1), "a transition follows all"),
        (&|cells| cells[2].plan[1] = Move::Finish, "a transition follows all"),
        (&|cells| cells[2].plan[1] = Move::Then, "each move fits"),
        (&|cells| _ = cells[2].plan.pop(), "every path is followed"),
        (&|cells| cells[2].plan.push(Move::Next), "a plan ends with"),
    ];
    for (change, check) in changes {
        let mut part = genuine(DOWN);
        change(&mut part.cells);
        assert_refused(&program(DOWN), None, &part, check);
    }
}

#[test]
fn moves_keep_their_rules() {
    use Move::*;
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
        let part = Part { observes: false, cells, refutations: Vec::new(), arguments: Vec::new() };
        assert_refused(&program(text), None, &part, check);
    }
}

#[test]
fn bounds_need_a_sign_or_quiet_noise() {
    let bound = |upper, formula: i64, witness, noise| {
        Theorem::Bound(Bound { upper, formula: vec![Poly::constant(formula)], witness, noise })
    };
    forge(UP, None, "the witness is at least 0", &|of| bound(true, 0, of("-2*x"), None));
    forge(DOWN, None, "the formula holds", &|of| bound(true, 5, of("2*x"), None));
    forge(DOWN, None, "the noise of a lower bound", &|of| bound(false, 6, of("2*x"), None));
    forge(DOWN, None, "the formula holds", &|of| bound(false, 7, of("2*x"), Some(of("9*x"))));
    forge(DOWN, None, "the witness accounts", &|of| bound(false, 9, of("3*x"), Some(of("9*x"))));
    forge(FAIR, Some("x - 1"), "the value at the end", &|of| bound(true, 9, of("x"), None));
    forge(FAIR, Some("x"), "the noise of the witness", &|of| {
        bound(false, 3, of("x"), Some(of("x")))
    });
    forge(FAIR, Some("x"), "the witness is at least 0", &|of| {
        bound(false, 3, of("x"), Some(of("-x^2")))
    });
    forge(BETS, Some("c"), "the noise of the witness", &|of| {
        bound(true, 0, of("c"), Some(of("100")))
    });
    forge(DOWN, None, "the formula depends", &|of| {
        Theorem::Bound(Bound {
            upper: true,
            formula: vec![of("x + 6")[&1].clone()],
            witness: of("2*x"),
            noise: None,
        })
    });
}

#[test]
fn what_pays_for_the_noise_has_a_mean() {
    // The value is `2^n` or `-2^n`, which has a mean of 0 for each `n`, but none over all of them.
    let text = "n = geometric(1/2) + 1|y = 1|while n > 0:|  n = n - 1|  y = 2*y|y = y @ 1/2; -y";
    let program = program(text);
    let power = Poly::symbol(program.variables().len());
    let atoms = vec![Atom::Power(Number(2.into()), poly(&program, "n"))];
    forge_with(atoms, text, Some("y"), "a mean is taken only of polynomials", &|of| {
        let noise = of("y").into_iter().map(|(cell, own)| (cell, own * &power)).collect();
        let (formula, witness) = (vec![Poly::zero()], Witness::new());
        Theorem::Bound(Bound { upper: true, formula, witness, noise: Some(noise) })
    });
}

#[test]
fn ending_needs_a_fall_or_a_move() {
    let past = |witness| Theorem::Past { escapes: Vec::new(), witness };
    forge(FAIR, None, "the witness falls by 1", &|of| past(of("x")));
    forge(UP, None, "the witness is at least 0", &|of| past(of("-2*x")));
    forge(UP, None, "the witness is at least 0", &|of| Theorem::Ast(vec![Round::Settle(of("-x"))]));
    forge(UP, None, "the witness does not rise", &|of| Theorem::Ast(vec![Round::Settle(of("x"))]));
    forge(UP, None, "the logarithm of", &|of| Theorem::Ast(vec![Round::SettleLogarithm(of("x"))]));
    forge(UP, None, "the witness is at least 1", &|of| {
        Theorem::Ast(vec![Round::SettleLogarithm(of("-x"))])
    });
    for text in [
        "x = 1|while x > 0:|  x = x/2",
        "x = 1|while x > 0:|  x = x*uniform(1/2, 3/2)",
        "x = 1|k = 2|while x > 0:|  x = x - 1 @ 1/k^2; x|  k = k + 1",
    ] {
        forge(text, None, "the loop ends", &|of| Theorem::Ast(vec![Round::Settle(of("x"))]));
    }
}

#[test]
fn routes_are_short_and_likely() {
    use Move::*;
    let escape = |text: &str, rank: &str, moves: &[Move], check| {
        forge(text, None, check, &|of| {
            Theorem::Ast(vec![Round::Escape(Route {
                cell: 1,
                rank: of(rank)[&1].clone(),
                moves: moves.to_vec(),
            })])
        });
    };
    let far = Split(Inequality::positive(poly(&program(UP), "x - 1")));
    let down = |last: Move| {
        [far.clone(), Next, Pick(1), Next, Then, last, Next, Pick(1), Next, Otherwise, Finish]
    };
    escape(UP, "x", &down(Land(1)), "a way out has a bounded length");
    escape(UP, "0", &down(Land(1)), "a route comes nearer");
    escape(UP, "x - 9", &down(Land(1)), "a route comes nearer");
    escape(UP, "0", &down(Finish), "a way out leaves");
    escape(UP, "0", &down(Arrive(1)), "each move fits");
    let within = |low: i64, high: i64| Within(Number(low.into()), Number(high.into()));
    let drawn = "x = 1|while x > 0:|  x = exponential(1)";
    escape(drawn, "0", &[Next, within(-2, -1)], "a path that it leaves out");
    escape(drawn, "0", &[Next, within(0, 0)], "each move fits");
    let rolled = "x = 1|while 2*x != 1:|  x = discrete_uniform(0, 3)";
    escape(rolled, "0", &[Next, Exactly(Poly::constant(4))], "a path that it leaves out");
    escape(
        rolled,
        "0",
        &[Next, Exactly(Poly::constant(Rational::new(1, 2)))],
        "a discrete draw takes",
    );
    let fading = "k = 2|while true:|  k = k + 1|  if bernoulli(1/k^2):|    break";
    escape(fading, "0", &[Next, Next, Then, Next, Then, Then, Pick(0)], "a route is likely enough");
}

#[test]
fn traps_are_reached_and_quiet() {
    use Move::*;
    let arrive = |cell| {
        vec![Route {
            cell,
            rank: Poly::zero(),
            moves: [&[Next, Next, Then][..3 - 3 * cell], &[Arrive(1)]].concat(),
        }]
    };
    let not_ast = |witness, shift: i64, fall: Rational, reach| Theorem::NotAst {
        witness,
        shift: Poly::constant(shift),
        fall: Number(fall),
        reach,
    };
    let half = || Rational::new(1, 2);
    forge(UP, None, "a route begins at the start", &|of| not_ast(of("x"), 1, half(), arrive(1)));
    forge(DOWN, None, "the witness is above 0", &|of| not_ast(of("-x"), 1, half(), arrive(0)));
    forge(DOWN, None, "the shift is above 0", &|of| not_ast(of("x"), 0, half(), arrive(0)));
    forge(DOWN, None, "the greatest fall", &|of| not_ast(of("x"), 1, 3.into(), arrive(0)));
    // A drift of 1/(2x + 1) is too weak, and a drift of 1 does not outrun falls to 0.
    let weak = "x = 3|while x > 0:|  x = x - 1 @ x/(2*x + 1); x + 1";
    let plunging = "x = 3|while x > 0:|  x = 0 @ 1/4; 2*x";
    for text in [FAIR, weak, plunging] {
        forge(text, None, "the witness rises faster", &|of| not_ast(of("x"), 1, half(), arrive(0)));
    }
    let not_past = |witness, afterwards| Theorem::NotPast { witness, afterwards, reach: arrive(0) };
    forge(plunging, None, "the noise of the witness", &|of| not_past(of("x"), Witness::new()));
    forge(DOWN, None, "the time that remains", &|of| not_past(Witness::new(), of("3*x")));
    forge(plunging, None, "the time that remains", &|of| not_past(Witness::new(), of("x")));
}

#[test]
fn identities_are_checked() {
    let (program, meter) = (program("y = c"), Meter::new(BUDGET));
    // The first fact is `c > 0`, and the second is `c >= 0`, which does not contradict it.
    let doubt = [Inequality::non_negative(Poly::symbol(0))];
    let term = |weight: i64, root: Option<Poly>, facts: &[usize]| {
        Term(Number(weight.into()), root, facts.to_vec())
    };
    for (line, check) in [
        (vec![term(1, None, &[0]), term(-1, None, &[1])], "the weights of an identity are above 0"),
        (vec![term(0, None, &[0])], "the weights of an identity are above 0"),
        (vec![term(1, Some(Poly::zero()), &[0])], "an identity ends in a contradiction"),
        (vec![term(1, None, &[0, 1])], "an identity ends in a contradiction"),
        (vec![term(1, None, &[2])], "an identity uses only known facts"),
        (Vec::new(), "an identity ends in a contradiction"),
    ] {
        let mut evidence = |_: &[Inequality]| Ok(vec![line.clone()]);
        let judge = Judge::new(Symbols::new(&program, &meter), &mut evidence);
        assert_eq!(judge.refutes(&[], &doubt), refuse(check));
    }
}

#[test]
fn atoms_and_rounding_give_only_true_facts() {
    let (program, meter, mut record) =
        (program("whole n|real r|x = n + r"), Meter::new(BUDGET), Vec::new());
    let mut evidence = prover(&meter, &mut record);
    let judge = Judge::new(Symbols::new(&program, &meter), &mut evidence);
    let (of, atom) = (|text| poly(&program, text), |atom| judge.symbols.atom(atom).unwrap());
    let power = |base: Rational, text| atom(Atom::Power(Number(base), of(text)));
    for (value, holds) in [
        (power(2.into(), "n + 1") - of("4"), true),
        (power(2.into(), "n + 1") - of("5"), false),
        (of("1/2") - power(Rational::new(1, 2), "n"), true),
        (power(Rational::new(1, 2), "n") - of("1/2"), false),
        (power(2.into(), "n/2") - of("2"), false),
        (atom(Atom::Reciprocal(of("2*n"))), true),
        (atom(Atom::Reciprocal(of("r"))), false),
        (atom(Atom::Floor(of("n/2 + 1/2"))) - of("1"), true),
        (atom(Atom::Floor(of("n/2"))) - of("1"), false),
        (atom(Atom::Floor(of("r"))) - of("r"), false),
    ] {
        assert_eq!(judge.at_least_zero(&[], value.clone()), Ok(holds), "{value:?}");
    }
    for (fact, goal, holds) in
        [("2*n - 3", "n - 2", true), ("2*n - 3", "n - 3", false), ("r", "r - 1", false)]
    {
        assert_eq!(
            judge.at_least_zero(&[Inequality::positive(of(fact))], of(goal)),
            Ok(holds),
            "{goal}"
        );
    }
    assert!(
        judge
            .symbols
            .mean(&atom(Atom::Floor(
                judge
                    .symbols
                    .fresh(Meaning::Draw(crate::model::Distribution::Uniform, true), false)
            )))
            .is_err()
    );
    assert_eq!(
        judge.with_ceiling(-&Poly::one()).err(),
        refuse::<()>("the ceiling is above 0").err()
    );
}

#[test]
fn what_remains_is_bounded_at_any_state() {
    let (down, mut known) = (program(DOWN), Findings::default());
    let head = down.loops()[0].nodes.start;
    known.ast = Some(true);
    let steps = remainder(&down, None, &known, BUDGET);
    assert_eq!(steps.at(head, &[50.into()]), [Some(100.into()), Some(100.into())]);
    assert_eq!(steps.at(head, &[0.into()]), [Some(0.into()), Some(0.into())]);

    // The chance to end is (1/3)^x.
    let up = program(UP);
    known.ast = Some(false);
    let [_, most] =
        remainder(&up, Some(&observation(&up, "1")), &known, BUDGET).at(head, &[20.into()]);
    let truth = Rational::new(1, 3).pow(20);
    assert!((truth.clone()..truth * Rational::from(2)).contains(&most.unwrap()));
}
