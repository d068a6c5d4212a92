//! Takes a run past a test that is undecided, where its outcome does not matter.
//!
//! `max(x, y)` is a test of `x - y`, and no precision decides that if both hold the same irrational
//! number. But both arms then give all but the same value, and one error bound covers the two.

use super::arithmetic::RunArithmetic;
use super::interpreter::Interpreter;
use prob_loop_code::{Code, Destination, JumpKind, Operation};

impl<A: RunArithmetic> Interpreter<A> {
    /// Follows both `arms` of a test to where they meet, and returns that place. `None` unless they only
    /// assign polynomials on the way, whose values the arithmetic cannot tell apart.
    pub(super) fn merge_arms(
        &mut self,
        code: &Code<A::Number>,
        mut arms: [Destination; 2],
    ) -> Option<Destination> {
        let (mut values, mut targets) = ([self.values.clone(), self.values.clone()], Vec::new());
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
                values[side][update.target] = self.evaluate(update.value(), &values[side]);
                targets.push(update.target);
            }
            arms[side] = block.jump.destinations[0];
        }
        let mut merged = self.values.clone();
        for target in targets {
            merged[target] = self.arithmetic.either([&values[0][target], &values[1][target]])?;
        }
        self.values = merged;
        Some(arms[0])
    }
}
