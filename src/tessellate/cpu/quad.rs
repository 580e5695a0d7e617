//! Tensor-product patches, a vector of samples at a time. The twin of `quad.wgsl`.

use fearless_simd::{Simd, prelude::*};

use super::lanes::{Jets, Lanes, dot, splat};
use super::samples::{Parameters, Samples};
use super::weights::{FourFunctions, Weights};
use super::{blend, store};
use crate::surface::{PackedNet, Texel};
use crate::tessellate::Vertex;

/// One coordinate of a net contracted along v: the curve along u, and its derivative by v.
type Row<S> = [[Lanes<S>; 4]; 2];

/// `record` is the patch's blend, if it is `BLENDED`.
#[inline(always)]
pub(super) fn fill<S: Simd, B: FourFunctions, const BLENDED: bool>(
    simd: S,
    net: &PackedNet,
    record: &[Texel],
    samples: &Samples,
    out: &mut [Vertex],
) {
    let ([u, v, _], [u_shares, v_shares, _]) = (&samples.angles.listed, &samples.shares.listed);
    for start in (0..u.count).step_by(Lanes::<S>::LEN) {
        let u = B::weights(simd, u.load(simd, start), &net.shape[..2]);
        let v = B::weights(simd, v.load(simd, start), &net.shape[2..]);
        let [x, y, z] = &net.coordinates;
        let x = along_u::<S>(&along_v(simd, x, &v), &u);
        let y = along_u::<S>(&along_v(simd, y, &v), &u);
        let z = along_u::<S>(&along_v(simd, z, &v), &u);
        let mut jets = [x, y, z];
        if BLENDED {
            let u = blend::both_ways(simd, u_shares.load(simd, start), &u, B::PACE);
            let v = blend::both_ways(simd, v_shares.load(simd, start), &v, B::PACE);
            jets = blend::apply(simd, record, [&u, &v], jets);
        }
        store::write(simd, net, jets, &mut out[start..]);
    }
    sweep::<S, B, BLENDED>(simd, net, record, samples, &mut out[u.count..]);
}

/// Fills the grid. The net is contracted once a row, with a row in each lane; then the rows are
/// swept with a column in each lane.
#[inline(always)]
fn sweep<S: Simd, B: FourFunctions, const BLENDED: bool>(
    simd: S,
    net: &PackedNet,
    record: &[Texel],
    Samples { angles: Parameters { columns, rows, .. }, shares, .. }: &Samples,
    mut out: &mut [Vertex],
) {
    let width = Lanes::<S>::LEN;
    for first_row in (0..rows.count).step_by(width) {
        let v = B::weights(simd, rows.load(simd, first_row), &net.shape[2..]);
        let [x, y, z] = &net.coordinates;
        let contracted = [along_v(simd, x, &v), along_v(simd, y, &v), along_v(simd, z, &v)];
        let row_count = width.min(rows.count - first_row);
        // From the right, so that what spills past the end of a row is overwritten.
        for start in (0..columns.count).step_by(width).rev() {
            let u = B::weights(simd, columns.load(simd, start), &net.shape[..2]);
            let blend_u = match BLENDED {
                true => Some(blend::both_ways(simd, shares.columns.load(simd, start), &u, B::PACE)),
                false => None,
            };
            for lane in 0..row_count {
                let mut jets = on_row(simd, &contracted, lane, &u);
                if let Some(u) = &blend_u {
                    let ([t, rest], mut steps) = (shares.rows.load(simd, first_row), v);
                    for (one, all) in steps.as_flattened_mut().iter_mut().zip(v.as_flattened()) {
                        *one = splat(simd, all[lane]);
                    }
                    let share = [splat(simd, t[lane]), splat(simd, rest[lane])];
                    let v = blend::both_ways(simd, share, &steps, B::PACE);
                    jets = blend::apply(simd, record, [u, &v], jets);
                }
                store::write(simd, net, jets, &mut out[lane * columns.count + start..]);
            }
        }
        out = &mut out[row_count * columns.count..];
    }
}

/// The jets along the row that is in `lane`.
#[inline(always)]
fn on_row<S: Simd>(simd: S, rows: &[Row<S>; 3], lane: usize, u: &Weights<S>) -> Jets<S> {
    let mut jets = [[splat(simd, 0.0); 3]; 3];
    for (jets, rows) in jets.iter_mut().zip(rows) {
        let mut row = *rows;
        for (one, all) in row.as_flattened_mut().iter_mut().zip(rows.as_flattened()) {
            *one = splat(simd, all[lane]);
        }
        *jets = along_u::<S>(&row, u);
    }
    jets
}

#[inline(always)]
fn along_v<S: Simd>(simd: S, net: &[f32; 16], [v, dv]: &Weights<S>) -> Row<S> {
    let [mut curve, mut slopes] = [[splat(simd, 0.0); 4]; 2];
    for (i, &[start, a, b, c]) in net.as_chunks().0.iter().enumerate() {
        let steps = [splat(simd, a), splat(simd, b), splat(simd, c)];
        curve[i] = advance::<S>(v, [splat(simd, start), steps[0], steps[1], steps[2]]);
        slopes[i] = dot::<S, 3>(dv, &steps);
    }
    [curve, slopes]
}

/// One coordinate and its two derivatives.
#[inline(always)]
fn along_u<S: Simd>(&[curve, slopes]: &Row<S>, [u, du]: &Weights<S>) -> [Lanes<S>; 3] {
    let [_, steps @ ..] = curve;
    [advance::<S>(u, curve), dot::<S, 3>(du, &steps), advance::<S>(u, slopes)]
}

/// A start, and three weighted steps from it.
#[inline(always)]
fn advance<S: Simd>(weights: &[Lanes<S>; 3], [start, a, b, c]: [Lanes<S>; 4]) -> Lanes<S> {
    weights[2].mul_add(c, weights[1].mul_add(b, weights[0].mul_add(a, start)))
}
