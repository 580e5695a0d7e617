//! Blended patches, a vector of samples at a time. The twin of `shaders/blend.wgsl`.

use fearless_simd::{Simd, prelude::*};

use super::lanes::{Angle, Jets, Lanes, splat};
use super::weights::Weights;
use crate::surface::{Flag, Texel};

/// A function, and its derivatives by u and v.
type Function<S> = [Lanes<S>; 3];

/// One parameter as a corner sees it. Derivatives are by the patch's own parameter.
#[derive(Clone, Copy)]
pub(super) struct Axis<S: Simd> {
    t: Lanes<S>,
    pace: f32,
    /// The corner's share of the surface, and its derivative.
    fade: [Lanes<S>; 2],
    /// The weights of the three steps from the corner.
    steps: Weights<S>,
}

/// A parameter as seen from 0 and from 1. `steps` has the derivative of the parameter as `pace`.
#[inline(always)]
pub(super) fn both_ways<S: Simd>(
    simd: S,
    [t, rest]: Angle<S>,
    steps: &Weights<S>,
    pace: f32,
) -> [Axis<S>; 2] {
    let (one, product) = (splat(simd, 1.0), t * rest);
    let rise = t * t * t * rest.mul_add(rest.mul_add(6.0, 3.0), 1.0);
    let slope = product * product * (30.0 * pace);
    let [[a, b, c], [da, db, dc]] = *steps;
    [
        Axis { t, pace, fade: [one - rise, -slope], steps: *steps },
        Axis {
            t: rest,
            pace: -pace,
            fade: [rise, slope],
            steps: [[one - c, one - b, one - a], [-dc, -db, -da]],
        },
    ]
}

/// The blended patch of `record`, from its plain patch.
#[inline(always)]
pub(super) fn apply<S: Simd>(
    simd: S,
    record: &[Texel],
    [u, v]: [&[Axis<S>; 2]; 2],
    plain: Jets<S>,
) -> Jets<S> {
    let (mut sum, mut rest) = (plain, &record[1..]);
    for _ in 0..record[0][0] as u32 {
        let flags = rest[0][3];
        let a = &u[usize::from(Flag::FarU.is_in(flags))];
        let b = &v[usize::from(Flag::FarV.is_in(flags))];
        let own = fan(simd, &mut rest, a, b);
        let share = [a.fade[0] * b.fade[0], a.fade[1] * b.fade[0], a.fade[0] * b.fade[1]];
        for axis in 0..3 {
            let ([g, gu, gv], [p, pu, pv]) = (own[axis], plain[axis]);
            add_product::<S>(&mut sum[axis], share, [g - p, gu - pu, gv - pv]);
        }
    }
    for [first, second] in rest.as_chunks().0 {
        let a = &u[usize::from(Flag::FarU.is_in(first[3]))];
        let b = &v[usize::from(Flag::FarV.is_in(first[3]))];
        let [near, far] = match Flag::AlongV.is_in(first[3]) {
            false => shift(a, b),
            true => {
                let [[f, fv, fu], [g, gv, gu]] = shift(b, a);
                [[f, fu, fv], [g, gu, gv]]
            }
        };
        for (axis, sum) in sum.iter_mut().enumerate() {
            for k in 0..3 {
                sum[k] = near[k].mul_add(first[axis], far[k].mul_add(second[axis], sum[k]));
            }
        }
    }
    sum
}

/// The weights of a shift's two moves, with their derivatives along its side and across.
#[inline(always)]
fn shift<S: Simd>(along: &Axis<S>, across: &Axis<S>) -> [Function<S>; 2] {
    let [f, df] = faded(along, [along.steps[0][2], along.steps[1][2]]);
    let [[a, b, c], [da, db, dc]] = across.steps;
    let ([g, dg], [h, dh]) = (faded(across, [a - b, da - db]), faded(across, [b - c, db - dc]));
    [[f * g, df * g, f * dg], [f * h, df * h, f * dh]]
}

#[inline(always)]
fn faded<S: Simd>(axis: &Axis<S>, [f, df]: [Lanes<S>; 2]) -> [Lanes<S>; 2] {
    [axis.fade[0] * f, axis.fade[1].mul_add(f, axis.fade[0] * df)]
}

/// The function of the fan at the start of `record`, which is moved on past it.
#[inline(always)]
fn fan<S: Simd>(simd: S, record: &mut &[Texel], a: &Axis<S>, b: &Axis<S>) -> Jets<S> {
    let q = take::<6>(record);
    let (flags, weights) = (q[0][3], [q[1][3], q[2][3], q[3][3], q[4][3]]);
    let [[x, xu, xv], [y, yu, yv], r] = match Flag::Polar.is_in(flags) {
        true => polar_chart(simd, weights, a, b),
        false => fan_chart(simd, weights, a, b),
    };
    let mut own = [[x; 3]; 3];
    for (k, own) in own.iter_mut().enumerate() {
        let half_x = x.mul_add(q[3][k], y.mul_add(q[4][k], q[1][k]));
        let half_y = y.mul_add(q[5][k], q[2][k]);
        let dx = x.mul_add(q[3][k], half_x);
        let dy = x.mul_add(q[4][k], y.mul_add(q[5][k], half_y));
        let value = x.mul_add(half_x, y.mul_add(half_y, q[0][k]));
        *own = [value, dx.mul_add(xu, dy * yu), dx.mul_add(xv, dy * yv)];
    }
    if Flag::Sharp.is_in(flags) {
        let [one, by_x, by_y] = take::<3>(record);
        for (k, own) in own.iter_mut().enumerate() {
            let value = x.mul_add(by_x[k], y.mul_add(by_y[k], one[k]));
            let (du, dv) = (xu.mul_add(by_x[k], yu * by_y[k]), xv.mul_add(by_x[k], yv * by_y[k]));
            add_product::<S>(own, r, [value, du, dv]);
        }
    }
    if Flag::Rim.is_in(flags) {
        let [first, second, third, linear, square] = take::<5>(record);
        let is_along_v = Flag::AlongV.is_in(flags);
        let Axis { t, pace, steps: [s, ds], .. } = *if is_along_v { b } else { a };
        for (k, own) in own.iter_mut().enumerate() {
            let curve = s[0].mul_add(first[k], s[1].mul_add(second[k], s[2] * third[k]));
            let slope = ds[0].mul_add(first[k], ds[1].mul_add(second[k], ds[2] * third[k]));
            own[0] += curve - t * t.mul_add(square[k], linear[k]);
            let slope = slope - t.mul_add(2.0 * square[k], linear[k]) * pace;
            if is_along_v { own[2] += slope } else { own[1] += slope }
        }
    }
    own
}

/// x, y and r. At the vertex itself, the derivatives are right only for a plain quadric over three
/// quads or more; the plan pins the other normals.
#[inline(always)]
fn fan_chart<S: Simd>(simd: S, weights: [f32; 4], a: &Axis<S>, b: &Axis<S>) -> [Function<S>; 3] {
    let [sum, product, difference, squares] = weights;
    let square = a.t.mul_add(a.t, b.t * b.t);
    let inverse = splat(simd, 1.0) / (square + 1e-30).sqrt();
    let (p, q) = (a.t * inverse, b.t * inverse);
    let (pp, qq) = (p * p, q * q);
    let x = [
        (a.t * q).mul_add(product, (a.t + b.t) * sum),
        (qq * q).mul_add(product * a.pace, sum * a.pace),
        (pp * p).mul_add(product * b.pace, sum * b.pace),
    ];
    let y = if squares == 0.0 {
        let paces = [splat(simd, -difference * a.pace), splat(simd, difference * b.pace)];
        [(b.t - a.t) * difference, paces[0], paces[1]]
    } else {
        let (da, db) = (p * qq.mul_add(3.0, pp), q * pp.mul_add(3.0, qq));
        [(b.t - a.t) * (p + q) * squares, da * (-squares * a.pace), db * (squares * b.pace)]
    };
    [x, y, [square * inverse, p * a.pace, q * b.pace]]
}

#[inline(always)]
fn polar_chart<S: Simd>(simd: S, w: [f32; 4], a: &Axis<S>, b: &Axis<S>) -> [Function<S>; 3] {
    let (s, outward) = (b.t - 0.5, a.t * b.pace);
    let square = s * s;
    let (x, y) = (square.mul_add(w[1], w[0]), s * square.mul_add(w[3], w[2]));
    [
        [a.t * x, x * a.pace, outward * s * (2.0 * w[1])],
        [a.t * y, y * a.pace, outward * square.mul_add(3.0 * w[3], w[2])],
        [a.t, splat(simd, a.pace), splat(simd, 0.0)],
    ]
}

#[inline(always)]
fn add_product<S: Simd>(sum: &mut Function<S>, [f, fu, fv]: Function<S>, [g, gu, gv]: Function<S>) {
    *sum = [
        f.mul_add(g, sum[0]),
        f.mul_add(gu, fu.mul_add(g, sum[1])),
        f.mul_add(gv, fv.mul_add(g, sum[2])),
    ];
}

#[inline(always)]
fn take<'a, const N: usize>(record: &mut &'a [Texel]) -> &'a [Texel; N] {
    let (taken, rest) = record.split_first_chunk().expect("a record holds what its flags say");
    *record = rest;
    taken
}
