//! Converts between two units of work. A user's budget counts *steps*, each about one operation on
//! fractions. Much of the work in this crate is cheaper than that, so it is counted in *ticks*,
//! each about one operation on machine words.

use prob_loop_model::algebra::Meter;

/// The ticks in one step of a budget, which is an operation on fractions.
pub const TICKS_PER_STEP: u64 = 8;

/// Runs `work` on a meter of steps, and pays for it from a meter of ticks.
pub fn in_steps<T>(ticks: &Meter, work: impl FnOnce(&Meter) -> T) -> T {
    let allowed = ticks.left() / TICKS_PER_STEP;
    let steps = Meter::new(allowed);
    let result = work(&steps);
    pay(ticks, (allowed - steps.left()) * TICKS_PER_STEP);
    result
}

/// Runs `work` on a meter of ticks, and pays for it from a meter of steps.
pub fn in_ticks<T>(steps: &Meter, work: impl FnOnce(&Meter) -> T) -> T {
    let allowed = steps.left().saturating_mul(TICKS_PER_STEP);
    let ticks = Meter::new(allowed);
    let result = work(&ticks);
    pay(steps, (allowed - ticks.left()) / TICKS_PER_STEP);
    result
}

/// Pays for work that is already done, as far as the meter allows.
pub fn pay(meter: &Meter, amount: u64) {
    let _ = meter.charge(amount.min(meter.left()));
}
