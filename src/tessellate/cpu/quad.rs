//! Tensor-product patches, a vector of samples at a time. The twin of `quad.wgsl`.
//!
//! Derivatives leave out the factor π/2, which the unit normal does not see.

use fearless_simd::{Simd, prelude::*};

use super::kernel::{Angle, Frame, Lanes, Surface, dot, splat};
use crate::tessellate::plan::PackedNet;

/// The four functions, then their derivatives.
type Weights<S> = [[Lanes<S>; 4]; 2];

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
        let (minus_d0, d3) = (fall * c, rise * s);
        [
            [b0, c.mul_sub(c, b0), s.mul_sub(s, b3), b3],
            [-minus_d0, minus_d0 - (s + s) * c, (s + s) * c - d3, d3],
        ]
    }
}

impl FourFunctions for Bezier {
    #[inline(always)]
    fn weights<S: Simd>(_: S, [t, r]: Angle<S>, _: &[f32]) -> Weights<S> {
        let (rr, tt, tr) = (r * r, t * t, t * r);
        [[rr * r, rr * t * 3.0, tt * r * 3.0, tt * t], [-rr, rr - (tr + tr), tr + tr - tt, tt]]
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
    for (i, &[a, b, c, d]) in net.as_chunks().0.iter().enumerate() {
        let row = [splat(simd, a), splat(simd, b), splat(simd, c), splat(simd, d)];
        (rows[i], slopes[i]) = (dot::<S, 4>(v, &row), dot::<S, 4>(dv, &row));
    }
    [dot::<S, 4>(u, &rows), dot::<S, 4>(du, &rows), dot::<S, 4>(u, &slopes)]
}
