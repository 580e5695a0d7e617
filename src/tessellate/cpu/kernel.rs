//! The loop over pieces, which is compiled once for each set of instructions.

use fearless_simd::Simd;

use super::samples::SampleCache;
use super::weights::{Bezier, Cubic, Quadratic, Rational};
use super::{quad, triangle};
use crate::tessellate::Vertex;
use crate::tessellate::plan::{Family, Piece, Plan};

#[inline(always)]
pub(super) fn fill<S: Simd>(
    simd: S,
    plan: &Plan,
    pieces: &[Piece],
    cache: &mut SampleCache,
    mut out: &mut [Vertex],
) {
    for piece in pieces {
        let net = &plan.nets[piece.patch as usize];
        let samples = cache.get(&plan.patterns, piece.pattern);
        match plan.patterns[piece.pattern as usize].family {
            Family::Cubic => quad::fill::<S, Cubic>(simd, net, samples, out),
            Family::Quadratic => quad::fill::<S, Quadratic>(simd, net, samples, out),
            Family::Rational => quad::fill::<S, Rational>(simd, net, samples, out),
            Family::Bezier => quad::fill::<S, Bezier>(simd, net, samples, out),
            Family::Triangle => triangle::fill(simd, net, samples, out),
        }
        out = &mut out[piece.count as usize..];
    }
}
