//! The ten-function triangle, a vector of samples at a time. The twin of `triangle.wgsl`, and of
//! `correction.wgsl`.
//!
//! The functions fall into three like groups, one a corner, and the middle one. Each group is
//! differentiated by the three angles apart; ∂/∂x is then the second less the first, and ∂/∂y the
//! third less the first.

use std::f32::consts::FRAC_2_PI;

use fearless_simd::{Simd, prelude::*};

use super::lanes::{Angle, Jets, Lanes, dot, splat};
use super::samples::{Parameters, Samples};
use super::store;
use crate::surface::{Correction, PackedNet, Texel};
use crate::tessellate::Vertex;

/// A function, then its derivatives by the three angles.
type Function<S> = [Lanes<S>; 4];

#[inline(always)]
pub(super) fn fill<S: Simd>(simd: S, net: &PackedNet, samples: &Samples, out: &mut [Vertex]) {
    for start in (0..samples.angles.listed[0].count).step_by(Lanes::<S>::LEN) {
        store::write(
            simd,
            net,
            jets(simd, net, load(simd, &samples.angles, start)),
            &mut out[start..],
        );
    }
}

/// Apart from the plain kernels, whose registers it would otherwise crowd.
#[inline(never)]
pub(super) fn fill_corrected<S: Simd>(
    simd: S,
    net: &PackedNet,
    record: &[Texel],
    samples: &Samples,
    out: &mut [Vertex],
) {
    simd.vectorize(
        #[inline(always)]
        || {
            // A sample's steps are one long chain. Taken for a block of vectors at a time, they overlap.
            let mut block = [[[splat(simd, 0.0); 3]; 3]; 4];
            let (count, width) = (samples.angles.listed[0].count, Lanes::<S>::LEN);
            for first in (0..count).step_by(block.len() * width) {
                let starts = (first..count).step_by(width);
                for (start, sum) in starts.clone().zip(&mut block) {
                    *sum = jets(simd, net, load(simd, &samples.angles, start));
                }
                for (start, sum) in starts.clone().zip(&mut block) {
                    let [[w, _], [x, _], [y, _]] = load(simd, &samples.shares, start);
                    correct(simd, record, [w, x, y], sum);
                }
                for (start, &sum) in starts.zip(&block) {
                    store::write(simd, net, sum, &mut out[start..]);
                }
            }
        },
    );
}

/// In the order of the corners.
#[inline(always)]
fn load<S: Simd>(
    simd: S,
    Parameters { listed: [x, y, w], .. }: &Parameters,
    start: usize,
) -> [Angle<S>; 3] {
    [w.load(simd, start), x.load(simd, start), y.load(simd, start)]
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

/// Adds the correction in `record` to the `jets` of a plain patch, at barycentric coordinates `b`.
/// `surface/correction` has the equations.
#[inline(always)]
fn correct<S: Simd>(simd: S, record: &[Texel], b: [Lanes<S>; 3], jets: &mut Jets<S>) {
    /// Keeps a quotient finite at a corner, where its numerator is zero too.
    const TINY: f32 = 1e-18;
    let ([w, x, y], zero, one) = (b, splat(simd, 0.0), splat(simd, 1.0));
    // The product of each side's two coordinates, with its derivatives by x and y.
    let pairs = [[w * x, w - x, -x], [x * y, y, x], [y * w, -y, w - y]];
    let mut squares = [splat(simd, TINY), zero, zero];
    for pair in pairs {
        for k in 0..3 {
            squares[k] = pair[0].mul_add(pair[k], squares[k]);
        }
    }
    // A side's weight is its pair times `common`. The jets' derivatives are by angles, hence 2/π.
    let inverse = one / squares[0];
    let common = pairs[1][0] * w * inverse;
    let (paced, inverse) = (common * FRAC_2_PI, inverse * FRAC_2_PI);
    let common_x = (common * -2.0).mul_add(squares[1], y * pairs[0][1]) * inverse;
    let common_y = (common * -2.0).mul_add(squares[2], x * pairs[2][2]) * inverse;

    // Each side's t and 1 − t, and the pace of 2t − 1. Their divisions overlap if they come first.
    let mut places = [[zero; 3]; 3];
    for (side, place) in places.iter_mut().enumerate() {
        let (from, to) = (b[side], b[(side + 1) % 3]);
        let inverse = one / (from + to + TINY);
        *place = [to * inverse, from * inverse, pairs[side][0] * (paced + paced) * inverse];
    }
    let [[t0, _, pace0], [t1, rest1, pace1], [_, rest2, pace2]] = places;
    let slopes = [[pace0, pace0 * t0], [-pace1 * t1, pace1 * rest1], [-pace2 * rest2, -pace2]];

    let (heads, mut tails) = record.split_at(Correction::TEXELS);
    let heads = heads.as_chunks::<{ Correction::POWERS }>().0;
    for (side, [t_x, t_y]) in slopes.into_iter().enumerate() {
        let ([t, rest, _], [pair, pair_x, pair_y]) = (places[side], pairs[side]);
        let mut sums = polynomial(simd, &heads[side], t - rest);
        if !tails.is_empty() && heads[side][0][3] > 0.0 {
            let tail = tails.split_off(..heads[side][0][3] as usize).unwrap_or_default();
            add_tail(simd, tail, t - rest, &mut sums);
        }
        let weight = pair * common;
        let (by_x, by_y) =
            (pair.mul_add(common_x, pair_x * paced), pair.mul_add(common_y, pair_y * paced));
        for ([position, dx, dy], [value, slope]) in jets.iter_mut().zip(sums) {
            *position = weight.mul_add(value, *position);
            *dx = by_x.mul_add(value, t_x.mul_add(slope, *dx));
            *dy = by_y.mul_add(value, t_y.mul_add(slope, *dy));
        }
    }
}

/// Each coordinate and its derivative, by Horner's rule.
#[inline(always)]
fn polynomial<S: Simd>(
    simd: S,
    terms: &[Texel; Correction::POWERS],
    x: Lanes<S>,
) -> [[Lanes<S>; 2]; 3] {
    let mut sums = [[x; 2]; 3];
    let [lower @ .., next, highest] = terms;
    for (axis, [value, slope]) in sums.iter_mut().enumerate() {
        *slope = splat(simd, highest[axis]);
        *value = x.mul_add(*slope, next[axis]);
    }
    // The axes take turns, since each step must wait for its own last.
    for term in lower.iter().rev() {
        for (axis, [value, slope]) in sums.iter_mut().enumerate() {
            *slope = x.mul_add(*slope, *value);
            *value = x.mul_add(*value, term[axis]);
        }
    }
    sums
}

/// Adds the Chebyshev terms that come after the polynomial's.
#[inline(always)]
fn add_tail<S: Simd>(simd: S, tail: &[Texel], x: Lanes<S>, sums: &mut [[Lanes<S>; 2]; 3]) {
    let (one, twice) = (splat(simd, 1.0), x + x);
    let mut last = [[x, one], [one, splat(simd, 0.0)]];
    for _ in 0..Correction::POWERS {
        last = next_chebyshev::<S>(twice, last);
    }
    for term in tail {
        for (axis, sums) in sums.iter_mut().enumerate() {
            *sums =
                [last[1][0].mul_add(term[axis], sums[0]), last[1][1].mul_add(term[axis], sums[1])];
        }
        last = next_chebyshev::<S>(twice, last);
    }
}

/// Moves two successive polynomials, each with its slope, on by one.
#[inline(always)]
fn next_chebyshev<S: Simd>(
    twice: Lanes<S>,
    [before, now]: [[Lanes<S>; 2]; 2],
) -> [[Lanes<S>; 2]; 2] {
    let slope = twice.mul_add(now[1], now[0].mul_sub(2.0, before[1]));
    [now, [twice.mul_sub(now[0], before[0]), slope]]
}
