// Each "defined here" is where go-to-definition leads.
prob_loop::prob_loop! {
    struct Walk;

    let x = 10;
    while x > 0 {
        x -= 1;
    }
}

fn takes(_: Walk<u8>, _: WalkState<u8>, _: WalkAnalysis<u8>) {}

fn main() {}
