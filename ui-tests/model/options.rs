#[prob_loop::model(named = Retry)]
fn retry() {}

#[prob_loop::model(like = retry)]
struct Clock;

#[prob_loop::model]
const LIMIT: u8 = 3;

impl Clock {
    #[prob_loop::model]
    fn now(&self) {}
}

fn main() {}
