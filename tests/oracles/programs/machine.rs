//! What a program does from one step to the next, with all its outcomes.

use super::expressions::{
    Spread, Stop, applied, each, evaluate, position, stop, sure, then, truth,
};
use super::tree::{Choice, Expr, Statement};
use super::values::{Counter, Values, is_array};

/// A run is given up once it stores a larger number, or one that is closer to a whole number than
/// the reciprocal of this.
const LARGEST: f64 = (1 << 22) as f64;

/// Equal for equal states.
pub type Key = (Vec<(usize, bool)>, Vec<u64>, Option<u8>);

/// The name on the left side of an assignment, and the position of an entry.
type Place<'a> = (&'a str, Option<usize>);

fn place<'a>(target: &'a Expr, values: &Values) -> Spread<Place<'a>> {
    match target {
        Expr::Name(name) => sure((name, None)),
        Expr::Apply(_, operands) => {
            let Expr::Name(name) = &operands[0] else { panic!("only a name has entries") };
            then(position(name, &operands[1], values), |at| sure((&**name, Some(at))))
        }
        Expr::Number(_) => panic!("a number is assigned"),
    }
}

/// The entries of an array, or else the one value of `expr`.
fn numbers(expr: &Expr, values: &Values) -> Spread<Vec<f64>> {
    let all = |parts| each(parts, |part| evaluate(part, values));
    match expr {
        Expr::Apply(form, entries) if form == "list" => all(entries),
        Expr::Apply(form, parts) if form == "repeat" => {
            then(all(parts), |parts| sure(vec![parts[0]; parts[1] as usize]))
        }
        _ => all(std::slice::from_ref(expr)),
    }
}

fn chosen(choice: &Choice, values: &Values) -> Spread<Vec<f64>> {
    let written: Vec<&Expr> = choice.iter().filter_map(|(_, p)| p.as_ref()).collect();
    then(each(&written, |p| evaluate(p, values)), |mut chances| {
        chances.push(1.0 - chances.iter().sum::<f64>());
        if !chances.iter().all(|p| (0.0..=1.0).contains(p)) {
            return stop(Stop::Failed);
        }
        let branches = choice.iter().zip(chances).filter(|(_, p)| *p > 0.0);
        let branches = branches.map(|((branch, _), p)| (Ok(branch), p));
        then(branches.collect(), |branch| numbers(branch, values))
    })
}

fn can_be_stored(value: f64) -> bool {
    let excess = (value - value.round()).abs();
    value.abs() <= LARGEST && (excess == 0.0 || excess * LARGEST >= 1.0)
}

/// What is left to do, last first. A loop stays in it while its body runs, and is marked then.
type Agenda<'a> = Vec<(&'a Statement, bool)>;

/// A run that has just taken a step, or has stopped.
#[derive(Clone)]
pub struct State<'a> {
    agenda: Agenda<'a>,
    pub values: Values,
    pub stop: Option<Stop>,
}

impl<'a> State<'a> {
    pub fn start(program: &'a [Statement], n: f64) -> Self {
        Self { agenda: Vec::new(), values: Values::starting(n), stop: None }.before(program)
    }

    pub fn key(&self) -> Key {
        let address = |statement: &Statement| std::ptr::from_ref(statement).addr();
        let places = self.agenda.iter().map(|&(next, is_running)| (address(next), is_running));
        (places.collect(), self.values.bits(), self.stop.map(|stop| stop as u8))
    }

    /// The states in which the next step is taken, or the run stops.
    pub fn successors(&self) -> Vec<(Self, f64)> {
        let (mut pending, mut done) = (vec![(self.clone(), 1.0)], Vec::new());
        while let Some((state, mass)) = pending.pop() {
            for (outcome, share) in state.clone().advanced() {
                match outcome {
                    Ok((next, false)) => pending.push((next, mass * share)),
                    Ok((next, true)) => done.push((next, mass * share)),
                    Err(stop) => done.push((
                        Self { agenda: Vec::new(), values: state.values.clone(), stop: Some(stop) },
                        mass * share,
                    )),
                }
            }
        }
        done
    }

    /// Whether the step just taken begins an iteration of a loop that is the program's last statement.
    pub fn begins_last_loop(&self) -> bool {
        self.agenda.iter().rposition(|(_, is_running)| *is_running) == Some(0)
    }

    /// The states after one statement, and whether that took a step. A condition is first false.
    pub fn advanced(mut self) -> Spread<(Self, bool)> {
        let Some((statement, is_running)) = self.agenda.pop() else { return stop(Stop::Ended) };
        let values = &self.values;
        match statement {
            Statement::Assign(targets, choices) => {
                then(each(targets, |target| place(target, values)), |places| {
                    let new = each(choices, |choice| chosen(choice, values));
                    then(new, |new| self.written(&places, new))
                })
            }
            Statement::Combine(target, operator, choice) => {
                then(place(target, values), |(name, at)| {
                    let old = at.map_or_else(|| values.get(name), |at| values.array(name)[at]);
                    let new = then(chosen(choice, values), |by| applied(operator, &[old, by[0]]));
                    then(new, |new| self.written(&[(name, at)], vec![vec![new]]))
                })
            }
            Statement::If(condition, yes, no) => then(truth(condition, values), |holds| {
                sure((self.clone().before(if holds { yes } else { no }), false))
            }),
            Statement::While(guard, body) => then(truth(guard, values), |holds| {
                sure((
                    if holds { self.clone().inside(statement, body) } else { self.clone() },
                    holds,
                ))
            }),
            Statement::For(_, _, body) if is_running => {
                let counter = self.values.counters.pop().expect("a counter");
                self.counting(Counter { value: counter.value + 1.0, ..counter }, statement, body)
            }
            Statement::For(name, ends, body) => {
                then(each(ends, |end| evaluate(end, values)), |ends| {
                    let counter = Counter { name: *name, value: ends[0], end: ends[1] };
                    self.counting(counter, statement, body)
                })
            }
            Statement::Break | Statement::Continue => {
                let innermost =
                    self.agenda.iter().rposition(|(_, is_running)| *is_running).expect("a loop");
                self.agenda.truncate(innermost + 1);
                if let Statement::Break = statement
                    && let Some((Statement::For(..), _)) = self.agenda.pop()
                {
                    self.values.counters.pop();
                }
                sure((self, false))
            }
        }
    }

    /// The state after the `new` values go to their places, from left to right.
    fn written(&self, places: &[Place<'_>], new: Vec<Vec<f64>>) -> Spread<(Self, bool)> {
        if !new.iter().flatten().all(|&value| can_be_stored(value)) {
            return stop(Stop::GivenUp);
        }
        let mut next = self.clone();
        for (&(name, at), numbers) in places.iter().zip(new) {
            match at {
                Some(at) => next.values.array_mut(name)[at] = numbers[0],
                None if is_array(name) => *next.values.array_mut(name) = numbers,
                None => *next.values.variable_mut(name) = numbers[0],
            }
        }
        sure((next, false))
    }

    /// Enters the body of the `for` loop `statement`, unless `counter` has come to its end.
    fn counting(
        &self,
        counter: Counter,
        statement: &'a Statement,
        body: &'a [Statement],
    ) -> Spread<(Self, bool)> {
        then(applied("<", &[counter.value, counter.end]), |goes_on| {
            let mut next = self.clone();
            if goes_on == 0.0 {
                return sure((next, false));
            }
            next.values.counters.push(counter.clone());
            sure((next.inside(statement, body), true))
        })
    }

    fn inside(mut self, statement: &'a Statement, body: &'a [Statement]) -> Self {
        self.agenda.push((statement, true));
        self.before(body)
    }

    fn before(mut self, block: &'a [Statement]) -> Self {
        self.agenda.extend(block.iter().rev().map(|statement| (statement, false)));
        self
    }
}
