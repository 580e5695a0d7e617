//! From a vector of jets to vertices in memory.

use fearless_simd::{Simd, prelude::*};

use super::lanes::{Jets, Lanes, WIDEST, splat};
use crate::surface::PackedNet;
use crate::tessellate::Vertex;
use crate::util::prefetch::{Cache, prefetch};

/// How many vertices ahead the output is fetched: more than a sweep's block of 16 rows at 16
/// segments, and far less than the second cache holds.
const AHEAD: usize = 384;

/// Writes a vertex for each lane to the start of `out`, as far as there is room. Lanes past the
/// end of a list of samples are written too, and then overwritten by whatever follows.
#[inline(always)]
pub(super) fn write<S: Simd>(simd: S, net: &PackedNet, jets: Jets<S>, out: &mut [Vertex]) {
    put(simd, finish(simd, net, jets), out);
}

/// As [`write()`], for the six fields of the vertices.
#[inline(always)]
fn put<S: Simd>(simd: S, fields: [Lanes<S>; 6], out: &mut [Vertex]) {
    let width = Lanes::<S>::LEN;
    prefetch(simd, Cache::Second, out.as_ptr().wrapping_add(AHEAD), width);
    if out.len() >= width {
        store(simd, fields, &mut out[..width]);
    } else {
        let mut last = [Vertex::default(); WIDEST];
        store(simd, fields, &mut last[..width]);
        out.copy_from_slice(&last[..out.len()]);
    }
}

/// Sets every field of `out` to `value`, with the kernels' stores and none of their arithmetic.
#[inline(always)]
pub(super) fn flood<S: Simd>(simd: S, value: f32, out: &mut [Vertex]) {
    for start in (0..out.len()).step_by(Lanes::<S>::LEN) {
        put(simd, [splat(simd, value); 6], &mut out[start..]);
    }
}

/// The position and the unit normal, as the six fields of a vertex.
#[inline(always)]
fn finish<S: Simd>(simd: S, net: &PackedNet, jets: Jets<S>) -> [Lanes<S>; 6] {
    let mut fields = [splat(simd, 0.0); 6];
    for axis in 0..3 {
        let ([_, du_1, dv_1], [_, du_2, dv_2]) = (jets[(axis + 1) % 3], jets[(axis + 2) % 3]);
        fields[axis] = jets[axis][0].mul_add(net.size, net.origin[axis]);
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
