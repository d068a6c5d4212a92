//! The heap that a sample needs as it gets more runs or longer ones.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use prob_loop::Simulator;

static IN_USE: AtomicUsize = AtomicUsize::new(0);
static PEAK: AtomicUsize = AtomicUsize::new(0);

#[global_allocator]
static ALLOCATOR: Counting = Counting;

struct Counting;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        PEAK.fetch_max(IN_USE.fetch_add(layout.size(), Relaxed) + layout.size(), Relaxed);
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        IN_USE.fetch_sub(layout.size(), Relaxed);
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Prints the peak with a hundred times the runs, and the steps, of a small sample.
pub fn report<S>(simulator: &Simulator<S>) {
    let peak = |runs, steps| {
        let simulator = simulator.threads(1).without_guard(steps);
        let before = IN_USE.load(Relaxed);
        PEAK.store(before, Relaxed);
        drop(simulator.sample(runs));
        (PEAK.load(Relaxed) - before) as f64
    };
    let small = peak(2000, 50);
    println!(
        "\nPeak heap: {:.0} kB; {:.2} times that with 100 times the runs, {:.2} with 100 times the \
         steps.",
        small / 1e3,
        peak(200_000, 50) / small,
        peak(2000, 5000) / small,
    );
}
