//! Asking for memory before it is needed, so that waiting for it overlaps with arithmetic.

use fearless_simd::Simd;

/// How many bytes ahead a pass over a long list asks for it.
const AHEAD: usize = 3072;

#[derive(Clone, Copy)]
pub(crate) enum Cache {
    First,
    Second,
}

/// For a pass that has come to `item`, asks for as much further along its list.
#[inline(always)]
pub(crate) fn prefetch_after<S: Simd, T>(simd: S, item: &T) {
    prefetch(simd, Cache::First, std::ptr::from_ref(item).wrapping_byte_add(AHEAD), 1);
}

/// Asks for `count` items. Nothing need be there.
#[inline(always)]
pub(crate) fn prefetch<S: Simd, T>(simd: S, cache: Cache, items: *const T, count: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = simd.level().as_sse2() {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T1, _mm_prefetch};
        fearless_simd::kernel!(
            #[inline(always)]
            fn line(_sse2: Sse2, cache: Cache, address: *const i8) {
                match cache {
                    Cache::First => _mm_prefetch::<_MM_HINT_T0>(address),
                    Cache::Second => _mm_prefetch::<_MM_HINT_T1>(address),
                }
            }
        );
        for offset in (0..count * size_of::<T>()).step_by(64) {
            line(sse2, cache, items.wrapping_byte_add(offset).cast());
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (simd, cache, items, count);
}
