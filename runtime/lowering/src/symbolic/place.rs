//! Places: the parts of cells that code reads, assigns and borrows.

use prob_loop_model::collections::{Consume, PushAll};

use super::numeric::constant;
use super::value::{CellId, Shape, Step, Value};
use crate::flow::Term;

/// A part of one cell.
#[derive(Clone)]
pub struct Location {
    pub cell: CellId,
    pub steps: Vec<Step>,
    /// The operands of the steps, in order.
    pub operands: Vec<Term>,
}

/// One of some locations, which a tag selects by their keys. Nearly always there is just one.
#[derive(Clone)]
pub struct Place {
    pub tag: Term,
    pub options: Vec<(usize, Location)>,
}

impl Location {
    pub fn reference(&self) -> Value {
        let operands = self.operands.iter().cloned().map(Value::size).collect_vec();
        Value::record(Shape::Reference(self.cell, self.steps.as_slice().into()), operands)
    }

    /// Takes away a last step to a slice, and gives its start.
    fn leave_slice(&mut self) -> Term {
        if self.steps.last() != Some(&Step::Slice) {
            return Term::zero();
        }
        self.steps.pop();
        self.operands.pop();
        self.operands.pop().unwrap_or_default()
    }
}

impl Place {
    pub fn cell(cell: CellId) -> Self {
        let location = Location { cell, steps: Vec::new(), operands: Vec::new() };
        Self { tag: constant(0), options: vec![(0, location)] }
    }

    /// What `value` points to, if it is a mutable reference.
    pub fn behind(value: &Value) -> Option<Self> {
        let (tag, references) = value.variants();
        let mut options = Vec::new();
        for (key, reference) in references {
            let Value::Record(Shape::Reference(cell, steps), fields) = reference else {
                return None;
            };
            let mut operands = Vec::new();
            for field in &*fields {
                let Value::Number(number) = field else { return None };
                operands.push(number.term.clone());
            }
            options.push((key, Location { cell, steps: steps.to_vec(), operands }));
        }
        Some(Self { tag, options })
    }

    /// The part that a step without operands leads to.
    pub fn part(&self, step: Step) -> Self {
        self.changed(&|location| location.steps.push(step))
    }

    pub fn field(&self, index: usize) -> Self {
        self.part(Step::Field(index))
    }

    /// The entry at an index that is in range.
    pub fn entry(&self, index: &Term) -> Self {
        self.changed(&|location| {
            let start = location.leave_slice();
            location.steps.push(Step::Index);
            location.operands.push(start + index);
        })
    }

    /// The part of a sequence with a start and a length that are in range.
    pub fn slice(&self, start: &Term, length: &Term) -> Self {
        self.changed(&|location| {
            let start = location.leave_slice() + start;
            location.steps.push(Step::Slice);
            location.operands.push_all([start, length.clone()]);
        })
    }

    /// Whether it may be only a part of a sequence.
    pub fn is_slice(&self) -> bool {
        self.options.iter().any(|option| option.1.steps.last() == Some(&Step::Slice))
    }

    fn changed(&self, change: &dyn Fn(&mut Location)) -> Self {
        let mut place = self.clone();
        for (_, location) in &mut place.options {
            change(location);
        }
        place
    }
}
