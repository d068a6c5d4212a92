//! Choosing vector instructions at run time.
//!
//! The loops over lanes are plain Rust that the compiler vectorises. Each is compiled for the
//! build's own target, which has SSE2 on x86-64 and NEON on AArch64. A release build also compiles
//! each for AVX2 and AVX-512. A debug build vectorises nothing, so it leaves those copies out.

/// The instructions to use. Only [`Isa::detect`] can ask for more than the build's target has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Isa {
    avx2: bool,
    avx512: bool,
}

impl Isa {
    pub const PORTABLE: Self = Self { avx2: false, avx512: false };

    pub fn detect() -> Self {
        #[cfg(target_arch = "x86_64")]
        {
            macro_rules! has {
                ($($feature:tt),*) => { $(is_x86_feature_detected!($feature))&&* };
            }
            let avx2 = has!("avx2", "fma", "bmi1", "bmi2", "popcnt");
            // Processors without VBMI2 lower their clock for wide vectors.
            let avx512 = has!("avx512f", "avx512bw", "avx512dq", "avx512vl", "avx512vbmi2");
            Self { avx2, avx512: avx2 && avx512 }
        }
        #[cfg(not(target_arch = "x86_64"))]
        Self::PORTABLE
    }

    /// Whether picking from a short table by masks beats looking each lane up.
    pub fn blends(self) -> bool {
        self.avx2 && !cfg!(debug_assertions)
    }

    #[inline(always)]
    #[cfg_attr(not(target_arch = "x86_64"), expect(dead_code))]
    pub fn has_avx2(self) -> bool {
        self.avx2
    }

    #[inline(always)]
    #[cfg_attr(any(debug_assertions, not(target_arch = "x86_64")), expect(dead_code))]
    pub fn has_avx512(self) -> bool {
        self.avx512
    }
}

/// Defines functions that take an [`Isa`] before the arguments shown, and run with it.
///
/// Generic parameters after a semicolon are sizes.
macro_rules! vectorized {
    ($(
        $(#[$attribute:meta])*
        $visibility:vis fn $name:ident $(<$($generic:ident: $bound:path),* $(; $($size:ident),*)?>)?
            ($($argument:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block
    )*) => {$(
        $(#[$attribute])*
        $visibility fn $name $(<$($generic: $bound,)* $($(const $size: usize),*)?>)? (
            isa: $crate::lanes::isa::Isa,
            $($argument: $type),*
        ) $(-> $result)? {
            #[inline(always)]
            fn portable $(<$($generic: $bound,)* $($(const $size: usize),*)?>)? ($($argument: $type),*) $(-> $result)? $body

            #[cfg(all(target_arch = "x86_64", not(debug_assertions)))]
            if isa.has_avx512() {
                #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi1,bmi2,popcnt")]
                fn avx512 $(<$($generic: $bound,)* $($(const $size: usize),*)?>)? ($($argument: $type),*) $(-> $result)? {
                    portable $(::<$($generic,)* $($($size),*)?>)? ($($argument),*)
                }
                // SAFETY: `Isa::detect` found these features on this processor.
                return unsafe { avx512 $(::<$($generic,)* $($($size),*)?>)? ($($argument),*) };
            }
            #[cfg(all(target_arch = "x86_64", not(debug_assertions)))]
            if isa.has_avx2() {
                #[target_feature(enable = "avx2,fma,bmi1,bmi2,popcnt")]
                fn avx2 $(<$($generic: $bound,)* $($(const $size: usize),*)?>)? ($($argument: $type),*) $(-> $result)? {
                    portable $(::<$($generic,)* $($($size),*)?>)? ($($argument),*)
                }
                // SAFETY: `Isa::detect` found these features on this processor.
                return unsafe { avx2 $(::<$($generic,)* $($($size),*)?>)? ($($argument),*) };
            }
            let _ = isa;
            portable $(::<$($generic,)* $($($size),*)?>)? ($($argument),*)
        }
    )*};
}

/// Runs a block for each of the first lanes, in a form that the compiler vectorises. The first form
/// also loads the lane's generator before the block, and stores it afterwards.
///
/// An iterator would do as well in a release build, but is several times slower in a debug build.
macro_rules! for_lanes {
    ($lane:ident < $lanes:expr, $generator:ident of $columns:ident => $body:block) => {
        let $generator = &mut { $crate::chance::Generator::EMPTY };
        $crate::lanes::isa::for_lanes!($lane < $lanes => {
            $generator.load($columns, $lane);
            $body
            $generator.store($columns, $lane);
        });
    };
    ($lane:ident < $lanes:expr => $body:block) => {
        let (lanes, most): (usize, _) = ($lanes, $crate::lanes::column::LANES);
        let (mut $lane, end) = (0_usize, if lanes < most { lanes } else { most });
        while $lane < end {
            $body
            $lane = $lane.wrapping_add(1);
        }
    };
}

/// Runs a block for each of some numbers, without a loop.
macro_rules! written_out {
    ($index:ident in [$($number:literal),*] => $body:block) => {
        $({
            let $index: usize = $number;
            $body
        })*
    };
}

pub(super) use {for_lanes, vectorized, written_out};
