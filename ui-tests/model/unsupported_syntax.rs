macro_rules! twice {
    ($value:expr) => {
        2 * $value
    };
}

#[prob_loop::model]
fn mixed(count: u8) -> u8 {
    #[cfg(unix)]
    let count = count / 2;
    twice!(count) + unsafe { count.unchecked_add(1) }
}

#[prob_loop::model]
async fn later() {}

fn main() {}
