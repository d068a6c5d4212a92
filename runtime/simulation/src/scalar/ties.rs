//! Takes a run past a test that is undecided, where its outcome does not matter.
//!
//! `max(x, y)` is a test of `x - y`, and no precision decides that if both hold the same irrational
//! number. But both arms then give all but the same value, and one error bound covers the two.

use super::arithmetic::RunArithmetic;
use prob_loop_code::{Code, Coefficient, Destination, JumpKind, Operation, Sum};

/// Gives a polynomial at some values of the variables.
type Evaluate<'a, N> = &'a dyn Fn(&Sum<Coefficient<N>>, &[N]) -> N;

/// The place where both `arms` of a test meet, and the values there. `None` unless the arms only assign
/// polynomials on the way, whose values the arithmetic cannot tell apart.
pub(super) fn merged_arms<A: RunArithmetic>(
    code: &Code<A::Number>,
    mut arms: [Destination; 2],
    before: &[A::Number],
    arithmetic: &A,
    evaluate: Evaluate<A::Number>,
) -> Option<(Destination, Vec<A::Number>)> {
    let (mut values, mut targets) = ([before.to_vec(), before.to_vec()], Vec::new());
    while arms[0] != arms[1] {
        // A pass only goes forwards, so the arm that is behind moves on.
        let (side, block) = match arms {
            [Destination::Block(left), Destination::Block(right)] if right < left => (1, right),
            [Destination::Block(left), _] => (0, left),
            [_, Destination::Block(right)] => (1, right),
            _ => return None,
        };
        let block = &code.blocks[block];
        (block.jump.kind == JumpKind::Always).then_some(())?;
        for update in &block.updates {
            (update.operation == Operation::Copy).then_some(())?;
            values[side][update.target] = evaluate(update.value(), &values[side]);
            targets.push(update.target);
        }
        arms[side] = block.jump.destinations[0];
    }
    let mut merged = before.to_vec();
    for target in targets {
        merged[target] = arithmetic.either([&values[0][target], &values[1][target]])?;
    }
    Some((arms[0], merged))
}
