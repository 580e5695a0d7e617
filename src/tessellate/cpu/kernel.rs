//! The loop over samples, a vector at a time.
//!
//! Everything here and in the files it calls is `#[inline(always)]`, and avoids `map` and its
//! like: only code that ends up inside the dispatched function gets its instructions.

use fearless_simd::{Simd, prelude::*};

use super::samples::{SampleCache, Samples, WIDEST};
use super::{quad, triangle};
use crate::tessellate::Vertex;
use crate::tessellate::plan::{Family, PackedNet, Piece, Plan};

/// How many vertices ahead the output is fetched: long enough for memory to answer, and short
/// enough to stay in the first cache.
const AHEAD: usize = 128;

/// As many numbers as the processor works on at once.
pub(super) type Lanes<S> = <S as Simd>::f32s;

/// The sine and cosine of one angle.
pub(super) type Angle<S> = [Lanes<S>; 2];

/// For x, y and z: the coordinate, and its derivatives by the two parameters, up to a factor.
pub(super) type Frame<S> = [[Lanes<S>; 3]; 3];

/// A way to evaluate the patches of one family.
pub(super) trait Surface {
    const ANGLES: usize;

    fn frame<S: Simd>(simd: S, net: &PackedNet, angles: [Angle<S>; 3]) -> Frame<S>;
}

#[inline(always)]
pub(super) fn fill<S: Simd>(
    simd: S,
    plan: &Plan,
    pieces: &[Piece],
    cache: &mut SampleCache,
    mut out: &mut [Vertex],
) {
    for piece in pieces {
        let (net, count) = (&plan.nets[piece.patch as usize], piece.count as usize);
        let samples = cache.get(&plan.patterns, piece.pattern);
        match plan.patterns[piece.pattern as usize].family {
            Family::Cubic => sweep::<S, quad::Cubic>(simd, net, samples, count, out),
            Family::Quadratic => sweep::<S, quad::Quadratic>(simd, net, samples, count, out),
            Family::Rational => sweep::<S, quad::Rational>(simd, net, samples, count, out),
            Family::Bezier => sweep::<S, quad::Bezier>(simd, net, samples, count, out),
            Family::Triangle => sweep::<S, triangle::Triangle>(simd, net, samples, count, out),
        }
        out = &mut out[count..];
    }
}

/// Writes `count` vertices. The last vector may spill into `out` beyond them, where the next
/// piece will overwrite it.
#[inline(always)]
fn sweep<S: Simd, F: Surface>(
    simd: S,
    net: &PackedNet,
    samples: &Samples,
    count: usize,
    out: &mut [Vertex],
) {
    let width = Lanes::<S>::LEN;
    let mut start = 0;
    while start < count {
        let mut angles = [[splat(simd, 0.0); 2]; 3];
        for angle in 0..F::ANGLES {
            for k in 0..2 {
                angles[angle][k] =
                    Lanes::<S>::from_slice(simd, &samples[angle][k][start..start + width]);
            }
        }
        let fields = finish(simd, net, F::frame(simd, net, angles));
        let room = &mut out[start..];
        prefetch(simd, room.as_ptr().wrapping_add(AHEAD), width);
        if room.len() >= width {
            store(simd, fields, &mut room[..width]);
        } else {
            let mut last = [Vertex::default(); WIDEST];
            store(simd, fields, &mut last[..width]);
            room.copy_from_slice(&last[..room.len()]);
        }
        start += width;
    }
}

/// Asks for the memory of `count` vertices, so that waiting for it overlaps with arithmetic.
#[inline(always)]
fn prefetch<S: Simd>(simd: S, vertices: *const Vertex, count: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse2) = simd.level().as_sse2() {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        fearless_simd::kernel!(
            #[inline(always)]
            fn line(_sse2: Sse2, address: *const i8) {
                _mm_prefetch::<_MM_HINT_T0>(address);
            }
        );
        for offset in (0..count * size_of::<Vertex>()).step_by(64) {
            line(sse2, vertices.wrapping_byte_add(offset).cast());
        }
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = (simd, vertices, count);
}

/// The position and the unit normal, as the six fields of a vertex.
#[inline(always)]
fn finish<S: Simd>(simd: S, net: &PackedNet, frame: Frame<S>) -> [Lanes<S>; 6] {
    let mut fields = [splat(simd, 0.0); 6];
    for axis in 0..3 {
        let ([_, du_1, dv_1], [_, du_2, dv_2]) = (frame[(axis + 1) % 3], frame[(axis + 2) % 3]);
        fields[axis] = frame[axis][0].mul_add(net.size, net.origin[axis]);
        fields[3 + axis] = du_1.mul_sub(dv_2, du_2 * dv_1) + net.fallback[axis];
    }
    let [.., x, y, z] = fields;
    let scale = splat(simd, 1.0) / x.mul_add(x, y.mul_add(y, z * z)).sqrt();
    [fields[0], fields[1], fields[2], x * scale, y * scale, z * scale]
}

/// Transposes the fields to vertices in registers. Stored lane by lane, they would take as long
/// as evaluating them.
#[inline(always)]
fn store<S: Simd>(simd: S, [x, y, z, nx, ny, nz]: [Lanes<S>; 6], out: &mut [Vertex]) {
    let out: &mut [f32] = bytemuck::cast_slice_mut(out);
    // A vertex is three pairs of fields, and each pair moves as one wide lane.
    let (a, b, c) = (x.interleave(y), z.interleave(nx), ny.interleave(nz));
    let (first, second) = out.split_at_mut(3 * Lanes::<S>::LEN);
    weave(simd, [a.0.bitcast(), b.0.bitcast(), c.0.bitcast()], first);
    weave(simd, [a.1.bitcast(), b.1.bitcast(), c.1.bitcast()], second);
}

/// Writes a lane of each vector in turn.
#[inline(always)]
fn weave<S: Simd>(simd: S, vectors: [S::u64s; 3], out: &mut [f32]) {
    let width = Lanes::<S>::LEN;
    woven::<S, 0>(simd, &vectors).store_slice(&mut out[..width]);
    woven::<S, 1>(simd, &vectors).store_slice(&mut out[width..2 * width]);
    woven::<S, 2>(simd, &vectors).store_slice(&mut out[2 * width..3 * width]);
}

/// Vector `K` of a weave. With `K` a constant, this compiles to two shuffles.
#[inline(always)]
fn woven<S: Simd, const K: usize>(simd: S, vectors: &[S::u64s; 3]) -> Lanes<S> {
    let first = K * S::u64s::LEN;
    S::u64s::from_fn(
        simd,
        #[inline(always)]
        |lane| vectors[(first + lane) % 3][(first + lane) / 3],
    )
    .bitcast()
}

#[inline(always)]
pub(super) fn splat<S: Simd>(simd: S, value: f32) -> Lanes<S> {
    Lanes::<S>::splat(simd, value)
}

/// The sum of `weights` times as many `terms`.
#[inline(always)]
pub(super) fn dot<S: Simd, const N: usize>(
    weights: &[Lanes<S>; N],
    terms: &[Lanes<S>; N],
) -> Lanes<S> {
    let mut sum = weights[0] * terms[0];
    for k in 1..N {
        sum = weights[k].mul_add(terms[k], sum);
    }
    sum
}
