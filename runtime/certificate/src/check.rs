//! A whole certificate: its parts, their arguments, and what they show together.

use super::chain::Chain;
use super::format::{Argument, Atom, Certificate, Poly, Refutation, Theorem};
use super::judge::{Evidence, Judge};
use super::refusal::{Checked, Refusal, ensure, refuse};
use super::symbols::Symbols;
use super::{bounds, ending, routes, traps};
use prob_loop_model::algebra::{Meter, Polynomial};
use prob_loop_model::checked::{Observation, Program};

/// What checked arguments show, for all admissible parameters. Runs almost surely do not fail.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// Whether the program is AST, if that is known.
    pub ast: Option<bool>,
    /// Whether it is PAST.
    pub past: Option<bool>,
    bounds: Vec<Confirmed>,
}

/// A bound on the mean of the steps, or of the observed value, where an endless run counts as 0.
#[derive(Clone, Debug)]
pub struct Confirmed {
    pub is_upper: bool,
    pub is_of_steps: bool,
    /// The bound is the greatest of these, which are in the parameters and these atoms.
    pub formula: Vec<Poly>,
    pub atoms: Vec<Atom>,
    /// The symbol of the first atom.
    pub first_atom: usize,
    needs_ast: bool,
}

impl Findings {
    /// The bounds that hold, which for some takes AST.
    pub fn bounds(&self) -> impl Iterator<Item = &Confirmed> {
        self.bounds.iter().filter(|bound| !bound.needs_ast || self.ast == Some(true))
    }

    /// Checks `argument`, and adds what it shows. `payoff` is the value that the chain observes.
    pub fn confirm(
        &mut self,
        chain: &Chain,
        argument: &Argument,
        payoff: Option<&Polynomial>,
        evidence: Evidence,
    ) -> Checked<()> {
        chain.symbols.meter.charge(chain.cells.len() as u64)?;
        let symbols = chain.symbols.declaring(&argument.atoms)?;
        let ceiling = chain.entries[0].value(&argument.ceiling, &symbols)?;
        let judge = &Judge::new(symbols, evidence).with_ceiling(ceiling)?;
        match &argument.theorem {
            Theorem::Bound(bound) => {
                bounds::confirm(chain, bound, payoff, judge)?;
                if payoff.is_none() && bound.noise.is_none() {
                    (self.ast, self.past) = (Some(true), Some(true));
                }
                self.bounds.push(Confirmed {
                    is_upper: bound.upper,
                    is_of_steps: payoff.is_none(),
                    formula: bound.formula.clone(),
                    atoms: argument.atoms.clone(),
                    first_atom: chain.symbols.first_atom(),
                    needs_ast: bound.noise.is_some(),
                });
            }
            Theorem::Past { escapes, witness } => {
                ending::past(chain, escapes, witness, judge)?;
                (self.ast, self.past) = (Some(true), Some(true));
            }
            Theorem::Ast(rounds) => {
                ending::ast(chain, rounds, judge)?;
                self.ast = Some(true);
            }
            Theorem::NotPast { witness, afterwards, reach } => {
                traps::not_past(chain, witness, afterwards, judge)?;
                routes::reach(chain, reach, witness, judge)?;
                self.past = Some(false);
            }
            Theorem::NotAst { witness, shift, fall, reach } => {
                traps::not_ast(chain, witness, shift, &fall.0, judge)?;
                routes::reach(chain, reach, witness, judge)?;
                (self.ast, self.past) = (Some(false), Some(false));
            }
        }
        Ok(())
    }
}

/// What `certificate` shows of `program`. `observed` is the value that its question asks about.
pub fn check(
    program: &Program,
    observed: Option<&Observation>,
    certificate: &Certificate,
    meter: &Meter,
) -> Checked<Findings> {
    if !certificate.is_for(program) {
        return Err(Refusal::Foreign);
    }
    ensure(!certificate.parts.is_empty(), "runs do not fail")?;
    let mut findings = Findings::default();
    for part in &certificate.parts {
        let (program, payoff) = match observed.filter(|_| part.observes) {
            Some(observed) => (&observed.program, Some(&observed.value)),
            None if part.observes => return refuse("its question observes a value"),
            None => (program, None),
        };
        meter.charge(program.variables().len() as u64)?;
        let chain = replay(&part.refutations, |evidence| {
            Chain::confirm(&part.cells, Judge::new(Symbols::new(program, meter), evidence))
        })?;
        for argument in &part.arguments {
            replay(&argument.refutations, |evidence| {
                findings.confirm(&chain, argument, payoff, evidence)
            })?;
        }
    }
    Ok(findings)
}

/// Does `work` with `refutations` as the evidence, in order.
fn replay<T>(refutations: &[Refutation], work: impl FnOnce(Evidence) -> Checked<T>) -> Checked<T> {
    let mut left = refutations.iter();
    let missing = || refuse("each obligation has its identity");
    let result = work(&mut |_| left.next().cloned().map_or_else(missing, Ok))?;
    ensure(left.next().is_none(), "each identity has its obligation")?;
    Ok(result)
}
