//! The entry point: from a description and the arguments of `program` to checked programs.

use std::rc::Rc;

use prob_loop_model::checked::{self, OverflowPrograms, Program};
use prob_loop_model::syntax::{Language, SyntaxTree};

use crate::description::type_names::referent;
use crate::description::{Constant, Description, Instance, Node};
use crate::flow::{self, Exit, Flow, Operation, Origin, Purpose};
use crate::language::RECURSION;
use crate::symbolic::{Lowered, Machine, Stop, Value};

/// The lowering recurses through the syntax of all callers at once, with the large frames of a
/// debug build. Only the part that it uses takes memory.
const STACK_SIZE: usize = 256 << 20;

/// What a function becomes.
pub struct Programs {
    /// The program whose variables hold the result. Its integers never run out of room.
    pub result: Program,
    /// Its statements as text.
    pub listing: String,
    /// There are none if ranges show that nothing overflows. The first have every check. Any second
    /// leave out those of sums, and so have far fewer states.
    pub overflow: Vec<OverflowPrograms>,
    /// What is assumed of the functions with `like`.
    pub assumptions: Vec<String>,
}

/// The programs of a function with these arguments.
///
/// # Errors
/// If some part cannot be translated, a message that starts with its file and line.
pub fn lower(description: Description, arguments: Vec<Constant>) -> Result<Programs, String> {
    let thread = std::thread::Builder::new().stack_size(STACK_SIZE);
    let running = thread.spawn(move || lower_here(description, &arguments));
    let running = running.map_err(|error| format!("no thread could be started: {error}"))?;
    running.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

fn lower_here(description: Description, arguments: &[Constant]) -> Result<Programs, String> {
    let function = Rc::new(Instance { root: Node::unpack(description.code), description });
    let mut machine = Machine::new(function.clone(), RECURSION);
    machine.origin_index();
    match run(&mut machine, function, arguments) {
        Ok(()) => machine.flow.blocks[machine.path.block].exit = Exit::End,
        // No run returns, so the result has no form. A plain `result` can still be asked about.
        Err(Stop::Diverged) if machine.flow.results.is_empty() => {
            _ = machine.result_variable("result", true, 0)
        }
        Err(Stop::Diverged) => {}
        Err(Stop::Refused(message)) => return Err(message),
    }
    let flow = &machine.flow;
    let tree = flow::program(flow.clone(), Purpose::Result);
    let (result, listing, overflow) =
        (check(flow, &tree)?, tree.to_string(), overflow_programs(flow)?);
    let mut assumptions = Vec::new();
    for assumption in machine.assumptions {
        if !assumptions.iter().any(|known| known == assumption) {
            assumptions.push(assumption.to_owned());
        }
    }
    Ok(Programs { result, listing, overflow, assumptions })
}

fn overflow_programs(flow: &Flow) -> Result<Vec<OverflowPrograms>, String> {
    let (mut without_sums, mut has_sum, mut has_other) = (flow.clone(), false, false);
    for block in &mut without_sums.blocks {
        block.instructions.retain(|instruction| {
            let Operation::Fits { is_of_sum, .. } = instruction.operation else { return true };
            (has_sum, has_other) = (has_sum || is_of_sum, has_other || !is_of_sum);
            !is_of_sum
        });
    }
    let mut pairs = Vec::new();
    for flow in
        [flow, &without_sums].into_iter().take(usize::from(has_sum) + usize::from(has_other))
    {
        let program = |purpose| check(flow, &flow::program(flow.clone(), purpose));
        pairs.push(OverflowPrograms {
            flagged: program(Purpose::OverflowChance)?.into(),
            failing: program(Purpose::OverflowRun)?,
        });
    }
    Ok(pairs)
}

fn run(machine: &mut Machine, function: Rc<Instance>, arguments: &[Constant]) -> Lowered<()> {
    let mut values = Vec::new();
    for (index, argument) in arguments.iter().enumerate() {
        let mut value: Value = machine.constant_value(argument, true)?;
        let mut type_name = function.type_at(1 + index);
        while let Some(target) = referent(type_name).filter(|_| type_name.starts_with("&mut ")) {
            let place = machine.allocate(Some(function.root.children[index].text), value);
            (value, type_name) = (machine.borrow(&place)?, target);
        }
        values.push(value);
    }
    let result = machine.call_described(function, values)?;
    machine.publish(&result, "result")
}

fn check(flow: &Flow, tree: &SyntaxTree) -> Result<Program, String> {
    checked::check(tree, Language::Program).map_err(|mistakes| {
        let mistake = &mistakes[0];
        let Origin { file, line, source } = flow.origins[mistake.span.start];
        format!("{file}:{line}: `{source}`: {}\nhelp: this is a limit of the programs that can be analysed", mistake.message)
    })
}
