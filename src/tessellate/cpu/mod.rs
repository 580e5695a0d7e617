//! Fills a plan on the processor, with the vector instructions that it turns out to have.
//!
//! Corners, sides and short rows go into one list of samples, so vectors stay full at any rate;
//! long rows are swept. The basis is worked out in the lanes from tabulated sines, so a patch
//! with shape parameters of its own costs nothing extra.

mod blend;
mod lanes;
mod quad;
mod samples;
mod store;
mod triangle;
mod weights;

use fearless_simd::{Level, Simd, dispatch};
use rayon::prelude::*;

use super::Vertex;
use super::plan::{Band, Piece, Plan, Span, batches, total};
use crate::surface::{BasisKind, Packed};
use samples::{SampleCache, Samples};
use weights::{Bezier, Cubic, FourFunctions, Quadratic, Rational};

/// The vector instructions to use.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instructions {
    pub name: &'static str,
    pub(super) level: Level,
}

impl Instructions {
    /// All that this processor can run, from the portable code to the fastest.
    pub fn available() -> Vec<Self> {
        #[allow(unused_variables, reason = "some architectures have only the portable code")]
        let best = Level::new();
        let levels = [
            ("scalar", Some(Level::fallback())),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("sse2", best.as_sse2().map(Level::Sse2)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("avx2", best.as_avx2().map(Level::Avx2)),
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            ("avx512", best.as_avx512().map(Level::Avx512)),
            #[cfg(target_arch = "aarch64")]
            ("neon", best.as_neon().map(Level::Neon)),
        ];
        levels.into_iter().filter_map(|(name, level)| Some(Self { name, level: level? })).collect()
    }

    pub fn fastest() -> Self {
        let available = Self::available();
        available[available.len() - 1]
    }

    /// Sets every field of `out` to `value`, in the way that the kernels write their results.
    pub fn flood(self, value: f32, out: &mut [Vertex]) {
        dispatch!(self.level, simd => store::flood(simd, value, out));
    }
}

/// One thread's evaluator, which remembers the patterns that it has met.
pub(crate) struct Worker {
    instructions: Instructions,
    cache: SampleCache,
}

impl Worker {
    pub fn new(instructions: Instructions) -> Self {
        Self { instructions, cache: SampleCache::default() }
    }

    /// Writes the vertices of `pieces` one after another.
    pub fn vertices(&mut self, plan: &Plan, pieces: &[Piece], out: &mut [Vertex]) {
        let cache = &mut self.cache;
        dispatch!(self.instructions.level, simd => fill(simd, plan, pieces, cache, out));
        for pin in plan.pins.among(pieces) {
            out[pin.vertex as usize].normal = pin.normal;
        }
    }
}

/// Writes the triangles of `bands` one after another.
pub(super) fn triangles(plan: &Plan, bands: &[Band], mut out: &mut [[u32; 3]]) {
    for band in bands {
        let (own, rest) = out.split_at_mut(band.count as usize);
        plan.grids[band.patch as usize].write(band.strips.clone(), own);
        out = rest;
    }
}

pub(super) fn all_vertices(instructions: Instructions, plan: &Plan, out: &mut [Vertex]) {
    shares(&plan.pieces, out).for_each_init(
        || Worker::new(instructions),
        |worker, (pieces, out)| worker.vertices(plan, pieces, out),
    );
}

pub(super) fn all_triangles(plan: &Plan, out: &mut [[u32; 3]]) {
    shares(&plan.bands, out).for_each(|(bands, out)| triangles(plan, bands, out));
}

/// Divides jobs and their output among the threads.
fn shares<'a, J: Span + Sync, T: Send>(
    jobs: &'a [J],
    mut out: &'a mut [T],
) -> impl ParallelIterator<Item = (&'a [J], &'a mut [T])> {
    // Enough shares to even out the threads, each long enough to repay building its patterns.
    let capacity = (out.len() / (8 * rayon::current_num_threads())).max(1 << 16);
    let share = |jobs| {
        let (own, rest) = std::mem::take(&mut out).split_at_mut(total(jobs));
        out = rest;
        (jobs, own)
    };
    batches(jobs, capacity).map(share).collect::<Vec<_>>().into_par_iter()
}

/// The loop over pieces, which is compiled once for each set of instructions.
#[inline(always)]
fn fill<S: Simd>(
    simd: S,
    plan: &Plan,
    pieces: &[Piece],
    cache: &mut SampleCache,
    mut out: &mut [Vertex],
) {
    for piece in pieces {
        let (packed, patch) = (&plan.packed, piece.patch as usize);
        let samples = cache.get(&plan.patterns, piece.pattern);
        match plan.patterns[piece.pattern as usize].kind {
            BasisKind::Cubic => fill_quad::<S, Cubic>(simd, packed, patch, samples, out),
            BasisKind::Quadratic => fill_quad::<S, Quadratic>(simd, packed, patch, samples, out),
            BasisKind::Rational => fill_quad::<S, Rational>(simd, packed, patch, samples, out),
            BasisKind::Bezier => fill_quad::<S, Bezier>(simd, packed, patch, samples, out),
            BasisKind::Triangle if samples.has_record => {
                triangle::fill_corrected(
                    simd,
                    &packed.nets[patch],
                    packed.record(patch),
                    samples,
                    out,
                );
            }
            BasisKind::Triangle => triangle::fill(simd, &packed.nets[patch], samples, out),
        }
        out = &mut out[piece.count as usize..];
    }
}

#[inline(always)]
fn fill_quad<S: Simd, B: FourFunctions>(
    simd: S,
    packed: &Packed,
    patch: usize,
    samples: &Samples,
    out: &mut [Vertex],
) {
    let net = &packed.nets[patch];
    if samples.has_record {
        fill_blended::<S, B>(simd, packed, patch, samples, out);
    } else {
        quad::fill::<S, B, false>(simd, net, &[], samples, out);
    }
}

/// Apart from the plain kernels, whose registers it would otherwise crowd.
#[inline(never)]
fn fill_blended<S: Simd, B: FourFunctions>(
    simd: S,
    packed: &Packed,
    patch: usize,
    samples: &Samples,
    out: &mut [Vertex],
) {
    simd.vectorize(
        #[inline(always)]
        || quad::fill::<S, B, true>(simd, &packed.nets[patch], packed.record(patch), samples, out),
    );
}
