//! The ten-function triangle, a vector of samples at a time. The twin of `triangle.wgsl`.
//!
//! The functions fall into three like groups, one a corner, and the middle one. Each group is
//! differentiated by the three angles apart; ∂/∂x is then the second less the first, and ∂/∂y the
//! third less the first.

use fearless_simd::Simd;
use fearless_simd::prelude::*;

use super::lanes::{Angle, Jets, Lanes, dot, splat};
use super::samples::Parameters;
use super::store;
use crate::surface::PackedNet;
use crate::tessellate::Vertex;

/// A function, then its derivatives by the three angles.
type Function<S> = [Lanes<S>; 4];

#[inline(always)]
pub(super) fn fill<S: Simd>(simd: S, net: &PackedNet, samples: &Parameters, out: &mut [Vertex]) {
    let [v, w, u] = &samples.listed;
    for start in (0..u.count).step_by(Lanes::<S>::LEN) {
        let angles = [u.load(simd, start), v.load(simd, start), w.load(simd, start)];
        store::write(simd, net, jets(simd, net, angles), &mut out[start..]);
    }
}

#[inline(always)]
fn jets<S: Simd>(simd: S, net: &PackedNet, [u, v, w]: [Angle<S>; 3]) -> Jets<S> {
    // The first point is zero in a packed net, so T300 is not needed.
    let [_, t210, t201] = corner::<S, 0>(simd, [u, v, w], net.shape[0]);
    let [t030, t021, t120] = corner::<S, 1>(simd, [v, w, u], net.shape[1]);
    let [t003, t102, t012] = corner::<S, 2>(simd, [w, u, v], net.shape[2]);
    let ([su, cu], [sv, cv], [sw, cw]) = (u, v, w);
    let (vw, twice_u) = ((sv + sv) * sw, su + su);
    let t111 = [su * vw, cu * vw, twice_u * (cv * sw), twice_u * (sv * cw)];

    let functions = [t210, t120, t030, t021, t012, t003, t102, t201, t111];
    let [mut value, mut dx, mut dy] = [[splat(simd, 0.0); 9]; 3];
    for (k, [function, du, dv, dw]) in functions.into_iter().enumerate() {
        (value[k], dx[k], dy[k]) = (function, dv - du, dw - du);
    }
    let [x, y, z] = &net.coordinates;
    let weights = [value, dx, dy];
    [contract(simd, x, &weights), contract(simd, y, &weights), contract(simd, z, &weights)]
}

/// The functions of corner `K`: its own, and those toward the next corner and the one before.
/// `angles` starts with the corner's own.
#[inline(always)]
fn corner<S: Simd, const K: usize>(simd: S, angles: [Angle<S>; 3], shape: f32) -> [Function<S>; 3] {
    let [[s, c], [s1, c1], [s2, c2]] = angles;
    let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
    let (rise, reciprocal) = (one - c, one / c.mul_add(shape, 1.0));
    let gain = reciprocal * (2.0 + 2.0 * shape);
    let (near, near_slope) = (rise * gain, s * gain * (reciprocal * (1.0 + shape)));
    let own = rise * rise * c.mul_add(-shape, 1.0) * reciprocal;
    let own_slope =
        own.mul_add(shape, rise * c.mul_add(-3.0 * shape, 2.0 + shape)) * reciprocal * s;
    let (next, before) = (s1 * c2, c1 * s2);
    let (straight, crossed) = (near * (c1 * c2), -(near * (s1 * s2)));
    let mut functions = [
        [own, own_slope, zero, zero],
        [near * next, near_slope * next, straight, crossed],
        [near * before, near_slope * before, crossed, straight],
    ];
    for function in &mut functions {
        let [value, derivatives @ ..] = *function;
        *function =
            [value, derivatives[(3 - K) % 3], derivatives[(4 - K) % 3], derivatives[(5 - K) % 3]];
    }
    functions
}

#[inline(always)]
fn contract<S: Simd>(simd: S, net: &[f32; 16], weights: &[[Lanes<S>; 9]; 3]) -> [Lanes<S>; 3] {
    let mut points = [splat(simd, 0.0); 9];
    for (point, &coordinate) in points.iter_mut().zip(&net[1..]) {
        *point = splat(simd, coordinate);
    }
    let [value, dx, dy] = weights;
    [dot::<S, 9>(value, &points), dot::<S, 9>(dx, &points), dot::<S, 9>(dy, &points)]
}
