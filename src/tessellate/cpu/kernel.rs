//! The loop over pieces, which is compiled once for each set of instructions.

use fearless_simd::Simd;

use super::samples::{SampleCache, Samples};
use super::weights::{Bezier, Cubic, FourFunctions, Quadratic, Rational};
use super::{quad, triangle};
use crate::surface::BasisKind;
use crate::tessellate::Vertex;
use crate::tessellate::plan::{Packed, Piece, Plan};

#[inline(always)]
pub(super) fn fill<S: Simd>(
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
            BasisKind::Triangle => triangle::fill(simd, &packed.nets[patch], &samples.angles, out),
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
    if samples.is_blended {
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
        || quad::fill::<S, B, true>(simd, &packed.nets[patch], packed.blend(patch), samples, out),
    );
}
