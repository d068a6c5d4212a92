// The compiler still sees the refused function: it finds the mistake in it, and the call of it.
#[prob_loop::model]
fn delay(attempt: u32) -> u64 {
    let base: u64 = attempt;
    unsafe { base.unchecked_add(1) }
}

fn main() {
    delay(1u8);
}
