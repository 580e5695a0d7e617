//! The loop over samples, a vector at a time.
//!
//! Everything here and in the files it calls is `#[inline(always)]`, and uses plain loops rather
//! than closures: only code that ends up inside the dispatched function gets its instructions.

use fearless_simd::{Simd, prelude::*};

use super::samples::{SampleCache, Samples, WIDEST};
use super::{quad, triangle};
use crate::tessellate::Vertex;
use crate::tessellate::plan::{Family, PackedNet, Piece, Plan};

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
        if room.len() >= width {
            store::<S>(&fields, &mut room[..width]);
        } else {
            let mut last = [Vertex::default(); WIDEST];
            store::<S>(&fields, &mut last[..width]);
            room.copy_from_slice(&last[..room.len()]);
        }
        start += width;
    }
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

#[inline(always)]
fn store<S: Simd>(fields: &[Lanes<S>; 6], out: &mut [Vertex]) {
    let [x, y, z, nx, ny, nz] = fields;
    for (lane, vertex) in out.iter_mut().enumerate() {
        *vertex = Vertex {
            position: [x[lane], y[lane], z[lane]],
            normal: [nx[lane], ny[lane], nz[lane]],
        };
    }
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
