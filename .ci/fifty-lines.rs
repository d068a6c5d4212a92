fn serve(capacity: u32, rounds: u32, rng: &mut impl rand::Rng) -> (u32, u64) {
    use rand::RngExt;
    use std::time::Duration;

    let mut queues = [0u32; 4];
    let mut dropped = 0;
    let mut waited = Duration::ZERO;
    let mut failures = 0u32;
    for round in 0..rounds {
        // Each request joins the shorter of two queues.
        if rng.random_bool(0.8) {
            let first = rng.random_range(0..queues.len());
            let second = rng.random_range(0..queues.len());
            let shorter = if queues[first] <= queues[second] { first } else { second };
            if queues[shorter] < capacity {
                queues[shorter] += 1;
            } else {
                dropped += 1;
            }
        }

        let server = round as usize % queues.len();
        if queues[server] == 0 {
            continue;
        }
        match rng.random_range(0..10) {
            0 => {
                failures = failures.saturating_add(1);
                let ceiling = (100u64 << failures.min(5)).min(2_000);
                waited += Duration::from_millis(rng.random_range(0..=ceiling));
            }
            1 | 2 => waited += Duration::from_millis(50),
            _ => {
                queues[server] -= 1;
                failures = 0;
            }
        }
        if failures > 6 {
            break;
        }
    }

    let left: u32 = queues.iter().sum();
    let longest = queues.iter().copied().max().unwrap_or(0);
    assert!(longest <= capacity);
    if left > 0 && waited.is_zero() {
        return (dropped, 0);
    }
    (dropped + left, waited.as_millis() as u64)
}
