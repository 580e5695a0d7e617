//! Vectors of samples: what the evaluators take and give.
//!
//! Everything that handles these is `#[inline(always)]`, and avoids `map` and its like: only code
//! that ends up inside the dispatched function gets its instructions.

use fearless_simd::{Simd, prelude::*};

/// The lanes of the widest vector.
pub(super) const WIDEST: usize = 16;

/// As many numbers as the processor works on at once.
pub(super) type Lanes<S> = <S as Simd>::f32s;

/// The sine and cosine of one angle.
pub(super) type Angle<S> = [Lanes<S>; 2];

/// For x, y and z: the coordinate, and its derivatives by the two parameters, up to a factor.
pub(super) type Jets<S> = [[Lanes<S>; 3]; 3];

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
