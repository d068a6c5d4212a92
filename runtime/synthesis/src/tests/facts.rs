//! Tests of how refutations are checked, and of the facts that the checker takes for granted.

use super::*;
use prob_loop_model::algebra::{Rational, SQRT_HALF_PI, Scalar};

#[test]
fn identities_are_checked() {
    let (program, meter) = (program("y = c"), Meter::new(BUDGET));
    // The first fact is `c > 0`, and the second is `c >= 0`, which does not contradict it.
    let negated_goal = [Inequality::non_negative(Poly::symbol(0))];
    let term = |weight: i64, root: Option<Poly>, facts: &[usize]| {
        RefutationTerm(Number(weight.into()), root, facts.to_vec())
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
        let verifier = Verifier::new(SymbolTable::new(&program, &meter), &mut evidence);
        assert_eq!(verifier.refutes(&[], &negated_goal), refuse(check));
    }
}

#[test]
fn atoms_and_rounding_give_only_true_facts() {
    let (program, meter, mut record) =
        (program("whole n|real r|x = n + r"), Meter::new(BUDGET), Vec::new());
    let mut evidence = prover(&meter, &mut record);
    let verifier = Verifier::new(SymbolTable::new(&program, &meter), &mut evidence);
    let (of, atom) = (|text| poly(&program, text), |atom| verifier.symbols.atom(atom).unwrap());
    let power = |base: Rational, text| atom(Atom::Power(Number(base), of(text)));
    for (value, holds) in [
        (power(2.into(), "n + 1") - of("4"), true),
        (power(2.into(), "n + 1") - of("5"), false),
        (power(2.into(), "2*n") - of("4"), true),
        (of("1/2") - power(Rational::new(1, 2), "n"), true),
        (power(Rational::new(1, 2), "n") - of("1/2"), false),
        (power(2.into(), "n/2") - of("2"), false),
        (atom(Atom::Reciprocal(of("2*n"))), true),
        (atom(Atom::Reciprocal(of("r"))), false),
        (atom(Atom::Floor(of("n/2 + 1/2"))) - of("1"), true),
        (atom(Atom::Floor(of("n/2"))) - of("1"), false),
        (atom(Atom::Floor(of("r"))) - of("r"), false),
        (of("r") - atom(Atom::Floor(of("r"))), true),
        (of("r") + atom(Atom::Floor(of("r"))), false),
        (Poly::symbol(SQRT_HALF_PI) - of("1.2533"), true),
        (Poly::symbol(SQRT_HALF_PI) - of("1.2534"), false),
        (of("1.2534") - Poly::symbol(SQRT_HALF_PI), true),
        (of("1.2533") - Poly::symbol(SQRT_HALF_PI), false),
    ] {
        assert_eq!(verifier.at_least_zero(&[], value.clone()), Ok(holds), "{value:?}");
    }
    for (fact, goal, holds) in
        [("2*n - 3", "n - 2", true), ("2*n - 3", "n - 3", false), ("r", "r - 1", false)]
    {
        assert_eq!(
            verifier.at_least_zero(&[Inequality::positive(of(fact))], of(goal)),
            Ok(holds),
            "{goal}"
        );
    }
    assert!(
        verifier
            .symbols
            .mean(&atom(Atom::Floor(verifier.symbols.fresh(
                Meaning::Draw(prob_loop_model::checked::Distribution::Uniform, true),
                false
            ))))
            .is_err()
    );
    assert_eq!(
        verifier.with_ceiling(-&Poly::one()).err(),
        refuse::<()>("the ceiling is above 0").err()
    );
}

#[test]
fn atoms_keep_their_values() {
    let program = program("whole n|real r|x = n + r");
    with_verifier(&program, |verifier| {
        let (of, atom) = (|text| poly(&program, text), |atom| verifier.symbols.atom(atom));
        let floor = |text| atom(Atom::Floor(of(text))).unwrap();
        let reciprocal = |text| atom(Atom::Reciprocal(of(text)));
        assert_eq!(floor("-7/2"), of("-4"));
        assert_eq!(floor("n + 5/2"), of("n + 2"));
        assert_eq!(floor("r + 5/2"), floor("r + 1/2") + of("2"));
        assert_eq!(reciprocal("4"), Ok(of("1/4")));
        assert_eq!(reciprocal("2*n"), reciprocal("n").map(|value| value * of("1/2")));
        let huge = Atom::Power(Number(Rational::from(2).pow(64)), of("2000"));
        assert_eq!(atom(huge), Err(Refusal::TooLarge));
        for value in ["0", "-2"] {
            assert_refused(reciprocal(value), "a divisor is above 0");
            let base = Number(of(value).constant_term());
            assert_refused(atom(Atom::Power(base, of("n"))), "the base of a power");
        }
    });
}

#[test]
fn a_quotient_of_parameters_keeps_its_value_whatever_the_sign() {
    let program = program("whole n|real r|x = n/r");
    with_verifier(&program, |verifier| {
        for divisor in [Scalar::parameter(0), Scalar::parameter(1)] {
            let of = |scalar: &Scalar| verifier.symbols.scalar(scalar).unwrap();
            let product = of(&divisor) * of(&divisor.reciprocal().unwrap());
            for half in Inequality::zero(product - Poly::one()) {
                assert_eq!(verifier.shows(&[], half), Ok(true), "{divisor:?}");
            }
        }
    });
}

#[test]
fn atoms_are_few_and_do_not_read_each_other() {
    with_verifier(&program("x = c"), |Verifier { symbols, .. }| {
        let (floor, first) = (|symbol| Atom::Floor(Poly::symbol(symbol)), symbols.first_atom());
        assert!(symbols.with_atoms(&[floor(first - 1), floor(SQRT_HALF_PI)]).is_ok());
        assert!(symbols.with_atoms(&vec![floor(0); 16]).is_ok());
        for atoms in [vec![floor(0); 17], vec![floor(first)], vec![floor(first + 1), floor(0)]] {
            assert_refused(symbols.with_atoms(&atoms), "its atoms are few");
        }
    });
}

#[test]
fn a_variable_does_not_pass_for_a_constant() {
    with_verifier(&program("x = c"), |verifier| {
        let (c, x) = (0, verifier.symbols.variable(0));
        assert!(verifier.symbols.is_fixed(&Scalar::parameter(c)));
        assert!(!verifier.symbols.is_fixed(&Scalar::parameter(x)));
        let positive = Poly::symbol(x) * Poly::symbol(x) + Poly::one();
        assert_refused(verifier.with_ceiling(positive), "the ceiling depends on parameters alone");
    });
}
