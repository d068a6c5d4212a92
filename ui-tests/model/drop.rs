#[prob_loop::model]
struct Permit<'a>(&'a mut u32);

impl Drop for Permit<'_> {
    fn drop(&mut self) {
        *self.0 += 1;
    }
}

fn main() {}
