//! Chooses between two values without a branch. Runs that take different paths can then share one
//! SIMD instruction, which a branch would prevent.

/// One of two values. The compiler is kept from joining several such choices into a branch.
#[inline(always)]
pub fn select<T: Copy>(condition: bool, then: T, otherwise: T) -> T {
    // The hint is a call in a debug build.
    #[cfg(debug_assertions)]
    return if condition { then } else { otherwise };
    #[cfg(not(debug_assertions))]
    std::hint::select_unpredictable(condition, then, otherwise)
}
