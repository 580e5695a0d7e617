//! The four-function bases in the cumulative form of [`PackedNet`], a vector at a time.
//!
//! Derivatives leave out a constant factor, which the unit normal does not see.
//!
//! [`PackedNet`]: crate::surface::PackedNet

use fearless_simd::{Simd, prelude::*};

use super::lanes::{Angle, Lanes, splat};

/// The weights of the three differences, then their derivatives.
pub(super) type Weights<S> = [[Lanes<S>; 3]; 2];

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
    /// The derivative of the parameter itself, with the same factor left out.
    const PACE: f32;

    /// `shape` holds the parameters of the two ends.
    fn weights<S: Simd>(simd: S, angle: Angle<S>, shape: &[f32]) -> Weights<S>;
}

impl<T: Trigonometric> FourFunctions for T {
    const PACE: f32 = std::f32::consts::FRAC_2_PI;

    #[inline(always)]
    fn weights<S: Simd>(simd: S, [s, c]: Angle<S>, shape: &[f32]) -> Weights<S> {
        let ([b0, fall], [b3, rise]) = (T::end(simd, s, shape[0]), T::end(simd, c, shape[1]));
        [[splat(simd, 1.0) - b0, s * s, b3], [fall * c, (s + s) * c, rise * s]]
    }
}

impl FourFunctions for Bezier {
    const PACE: f32 = 1.0 / 3.0;

    #[inline(always)]
    fn weights<S: Simd>(simd: S, [t, r]: Angle<S>, _: &[f32]) -> Weights<S> {
        let (rr, tt) = (r * r, t * t);
        [[splat(simd, 1.0) - rr * r, tt * r.mul_add(2.0, 1.0), tt * t], [rr, (t + t) * r, tt]]
    }
}
