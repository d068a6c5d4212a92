//! Taking words from the generators of all lanes.

use super::column::Column;
use super::isa::{for_lanes, vectorized};
use crate::chance::next_word;

vectorized! {
    /// Takes a word for each of some columns in turn.
    pub(super) fn next_words<; N>(
        generators: &mut [Column<u32>; 4],
        words: &mut [Column<u32>; N],
        lanes: usize,
    ) {
        #[cfg(not(all(debug_assertions, target_arch = "x86_64", target_pointer_width = "64")))]
        let done = 0;
        #[cfg(all(debug_assertions, target_arch = "x86_64", target_pointer_width = "64"))]
        let done = words.iter_mut().fold(0, |_, words| in_fours(generators, words, lanes));

        let [a, b, c, d] = generators;
        for_lanes!(rest < lanes - done => {
            let lane = done + rest;
            let (a, b, c, d) = (&mut a.0[lane], &mut b.0[lane], &mut c.0[lane], &mut d.0[lane]);
            for_lanes!(index < N => { words[index].0[lane] = next_word(a, b, c, d); });
        });
    }
}

/// Does [`next_word`] in as many of the first lanes as fill vectors, and says how many those are.
///
/// A debug build would spend a third of its time here, and only assembly is compiled well there.
#[cfg(all(debug_assertions, target_arch = "x86_64", target_pointer_width = "64"))]
fn in_fours([a, b, c, d]: &mut [Column<u32>; 4], words: &mut Column<u32>, lanes: usize) -> usize {
    let done = lanes / 4 * 4;
    let [a, b, c, d, words] = [a, b, c, d, words].map(|column| column.0[..done].as_mut_ptr());
    // SAFETY: it reads and writes only the first `done` lanes of these columns, which are aligned.
    unsafe {
        std::arch::asm!(
            "jmp 3f",
            "2:",
            "movdqa {a}, [{at_a} + 4*{lane}]; movdqa {b}, [{at_b} + 4*{lane}]",
            "movdqa {c}, [{at_c} + 4*{lane}]; movdqa {d}, [{at_d} + 4*{lane}]",
            // The word is `a + d`, rotated by 7, plus `a`.
            "movdqa {x}, {a}; paddd {x}, {d}",
            "movdqa {y}, {x}; pslld {x}, 7; psrld {y}, 25; por {x}, {y}",
            "paddd {x}, {a}; movdqa [{words} + 4*{lane}], {x}",
            // The new state.
            "movdqa {x}, {b}; pslld {x}, 9",
            "pxor {c}, {a}; pxor {d}, {b}; pxor {b}, {c}; pxor {a}, {d}; pxor {c}, {x}",
            "movdqa {y}, {d}; pslld {d}, 11; psrld {y}, 21; por {d}, {y}",
            "movdqa [{at_a} + 4*{lane}], {a}; movdqa [{at_b} + 4*{lane}], {b}",
            "movdqa [{at_c} + 4*{lane}], {c}; movdqa [{at_d} + 4*{lane}], {d}",
            "3:",
            "sub {lane}, 4; jae 2b",
            lane = inout(reg) done => _, words = in(reg) words,
            at_a = in(reg) a, at_b = in(reg) b, at_c = in(reg) c, at_d = in(reg) d,
            a = out(xmm_reg) _, b = out(xmm_reg) _, c = out(xmm_reg) _, d = out(xmm_reg) _,
            x = out(xmm_reg) _, y = out(xmm_reg) _,
            options(nostack),
        );
    }
    done
}
