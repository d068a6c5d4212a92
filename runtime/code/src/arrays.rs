//! Lays out the arrays of a run end to end in one row of entries, so that code can name any entry
//! by one position. It also finds the values that the entries start with. Where no run can tell the
//! difference, a statement that fills an array becomes its initial values, and need not be run.

use super::terms::map_slice;
use prob_loop_model::algebra::{Polynomial, Scalar, Symbol};
use prob_loop_model::checked::{Action, Location, Program, Reduction, Value};
use prob_loop_model::collections::Consume;

/// A longer array keeps its sum in a variable, if the program reads that sum.
const MAX_SUMMED: usize = 8;

/// Where an array lies among the entries of a run. The arrays of the state come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ArraySpan {
    /// The variable that stands for any entry. It is the target of each write, so the entries have
    /// its scale and keep to its limit.
    pub symbol: Symbol,
    /// The position of the first entry.
    pub first: usize,
    /// The number of entries.
    pub length: usize,
}

/// An array over numbers of type `T`.
#[derive(Clone, Debug)]
pub struct Array<T> {
    /// Where it lies.
    pub span: ArraySpan,
    /// What it holds before the first pass: one value for all entries, or one for each.
    pub initial: Vec<T>,
}

impl<T> Array<T> {
    pub(super) fn map<U>(&self, convert: &dyn Fn(&T) -> U) -> Array<U> {
        Array { span: self.span, initial: map_slice(&self.initial, convert) }
    }
}

/// The arrays of a program, in the program's order.
pub(super) fn lay_out(program: &Program) -> Vec<Array<Scalar>> {
    let (mut lasting, mut temporary) = (0, 0);
    for array in program.arrays() {
        temporary += if array.is_temporary { 0 } else { array.length };
    }
    let mut symbol = program.variables().len();
    map_slice(program.arrays(), |array| {
        let next = if array.is_temporary { &mut temporary } else { &mut lasting };
        let span = ArraySpan { symbol, first: *next, length: array.length };
        (symbol, *next) = (symbol + 1, *next + array.length);
        Array { span, initial: vec![Scalar::from(0_u64)] }
    })
}

/// Turns fills into initial values where no run can tell, and gives the locations of those fills.
/// Starting a run then takes no time for each entry.
///
/// Such a fill has constant values, and is the first use of its array. Either every run comes to it
/// before it can stop or take a step, or it lies in no loop and writes the zeros that are there.
pub(super) fn hoist_fills(program: &Program, arrays: &mut [Array<Scalar>]) -> Vec<Location> {
    let (mut is_used, mut hoisted) = (vec![false; arrays.len()], Vec::new());
    // The furthest that a run can get from the nodes so far without passing another.
    let mut furthest = 0;
    for (location, node) in program.nodes().iter().enumerate() {
        if let Action::Fill { array, values, .. } = &node.action
            && !is_used[*array]
            && let Some(constants) = values.iter().map(Polynomial::as_constant).try_collect_vec()
            && (furthest <= location
                || values.iter().all(Polynomial::is_zero)
                    && !program.loops().iter().any(|cycle| cycle.nodes.contains(&location)))
        {
            arrays[*array].initial = constants;
            hoisted.push(location);
        }
        if let Some(array) = node.action.array_read().or(node.action.array_written()) {
            is_used[array] = true;
        }
        let next =
            node.action.successors().into_iter().greatest().filter(|_| !node.action.is_step());
        furthest = furthest.max(next.unwrap_or(Location::MAX));
    }
    hoisted
}

/// For each array, whether to keep its sum up to date at each write. The entries must be whole,
/// since the rounding errors of other numbers would pile up in that sum.
pub(super) fn keep_sums(program: &Program) -> Vec<bool> {
    let mut keeps_sum = vec![false; program.arrays().len()];
    for node in program.nodes() {
        if let Action::Set { value: Value::Reduce { array, reduction: Reduction::Sum }, .. } =
            node.action
        {
            keeps_sum[array] =
                program.has_whole_entries(array) && program.arrays()[array].length > MAX_SUMMED;
        }
    }
    keeps_sum
}
