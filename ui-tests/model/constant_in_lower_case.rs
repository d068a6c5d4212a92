#[allow(non_upper_case_globals)]
const limit: u8 = 3;

#[prob_loop::model]
#[allow(non_upper_case_globals)]
fn is_limit(count: u8) -> bool {
    matches!(count, limit)
}

fn main() {}
