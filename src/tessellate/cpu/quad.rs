//! Tensor-product patches, a vector of samples at a time. The twin of `quad.wgsl`.
//!
//! The net holds differences, and the weights are those of [`PackedNet`]'s cumulative form.
//! Derivatives leave out a constant factor, which the unit normal does not see.

use fearless_simd::{Simd, prelude::*};

use super::kernel::{Angle, Frame, Lanes, Surface, dot, splat};
use crate::tessellate::plan::PackedNet;

/// The weights of the three differences, then their derivatives.
type Weights<S> = [[Lanes<S>; 3]; 2];

pub(super) struct Cubic;
pub(super) struct Quadratic;
pub(super) struct Rational;
pub(super) struct Bezier;

/// A trigonometric basis, which its first function fixes.
pub(super) trait Trigonometric {
    /// b0 as a function of s, and minus its derivative by s.
    fn end<S: Simd>(simd: S, s: Lanes<S>, shape: f32) -> [Lanes<S>; 2];
}

impl Trigonometric for Cubic {
    #[inline(always)]
    fn end<S: Simd>(simd: S, s: Lanes<S>, m: f32) -> [Lanes<S>; 2] {
        let fall = splat(simd, 1.0) - s;
        [fall * fall * s.mul_add(-m, 1.0), fall * s.mul_add(-3.0 * m, 2.0 + m)]
    }
}

impl Trigonometric for Quadratic {
    #[inline(always)]
    fn end<S: Simd>(simd: S, s: Lanes<S>, m: f32) -> [Lanes<S>; 2] {
        [(splat(simd, 1.0) - s) * s.mul_add(m - 1.0, 1.0), s.mul_add(2.0 * (m - 1.0), 2.0 - m)]
    }
}

impl Trigonometric for Rational {
    #[inline(always)]
    fn end<S: Simd>(simd: S, s: Lanes<S>, lambda: f32) -> [Lanes<S>; 2] {
        let [numerator, slope] = Cubic::end(simd, s, lambda);
        let reciprocal = splat(simd, 1.0) / s.mul_add(lambda, 1.0);
        let value = numerator * reciprocal;
        [value, value.mul_add(lambda, slope) * reciprocal]
    }
}

pub(super) trait FourFunctions {
    /// `shape` holds the parameters of the two ends.
    fn weights<S: Simd>(simd: S, angle: Angle<S>, shape: &[f32]) -> Weights<S>;
}

impl<T: Trigonometric> FourFunctions for T {
    #[inline(always)]
    fn weights<S: Simd>(simd: S, [s, c]: Angle<S>, shape: &[f32]) -> Weights<S> {
        let ([b0, fall], [b3, rise]) = (T::end(simd, s, shape[0]), T::end(simd, c, shape[1]));
        [[splat(simd, 1.0) - b0, s * s, b3], [fall * c, (s + s) * c, rise * s]]
    }
}

impl FourFunctions for Bezier {
    #[inline(always)]
    fn weights<S: Simd>(simd: S, [t, r]: Angle<S>, _: &[f32]) -> Weights<S> {
        let (rr, tt) = (r * r, t * t);
        [[splat(simd, 1.0) - rr * r, tt * r.mul_add(2.0, 1.0), tt * t], [rr, (t + t) * r, tt]]
    }
}

impl<B: FourFunctions> Surface for B {
    const ANGLES: usize = 2;

    #[inline(always)]
    fn frame<S: Simd>(simd: S, net: &PackedNet, [u, v, _]: [Angle<S>; 3]) -> Frame<S> {
        let u = B::weights(simd, u, &net.shape[..2]);
        let v = B::weights(simd, v, &net.shape[2..]);
        let [x, y, z] = &net.coordinates;
        [contract(simd, x, &u, &v), contract(simd, y, &u, &v), contract(simd, z, &u, &v)]
    }
}

/// One coordinate and its two derivatives.
#[inline(always)]
fn contract<S: Simd>(
    simd: S,
    net: &[f32; 16],
    [u, du]: &Weights<S>,
    [v, dv]: &Weights<S>,
) -> [Lanes<S>; 3] {
    let [mut rows, mut slopes] = [[splat(simd, 0.0); 4]; 2];
    for (i, &[start, a, b, c]) in net.as_chunks().0.iter().enumerate() {
        let steps = [splat(simd, a), splat(simd, b), splat(simd, c)];
        rows[i] = advance::<S>(v, [splat(simd, start), steps[0], steps[1], steps[2]]);
        slopes[i] = dot::<S, 3>(dv, &steps);
    }
    let [_, steps @ ..] = rows;
    [advance::<S>(u, rows), dot::<S, 3>(du, &steps), advance::<S>(u, slopes)]
}

/// A start, and three weighted steps from it.
#[inline(always)]
fn advance<S: Simd>(weights: &[Lanes<S>; 3], [start, a, b, c]: [Lanes<S>; 4]) -> Lanes<S> {
    weights[2].mul_add(c, weights[1].mul_add(b, weights[0].mul_add(a, start)))
}
