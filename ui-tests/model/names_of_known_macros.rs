macro_rules! info {
    ($count:expr) => {
        $count += 1
    };
}

#[prob_loop::model]
fn defined_here(mut count: u32) -> u32 {
    info!(count);
    count
}

mod imported {
    use std::{panic as warn, print as assert};

    mod log {
        pub use std::panic as error;
    }

    #[prob_loop::model]
    pub fn stops() {
        if cfg!(unix) { warn!("") } else { log::error!("") }
    }

    #[prob_loop::model]
    pub fn by_another_path() {
        self::assert!("");
    }
}

fn main() {}
