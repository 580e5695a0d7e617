//! A point in one vector register, for the passes that every frame of an animation repeats.
//!
//! The arithmetic is that of [`DVec3`], lane by lane, so it gives the same bits on any processor.
//! Whatever handles a [`Wide`] is `#[inline(always)]`, closures too: only code that ends up inside
//! the dispatched function gets its instructions.

use fearless_simd::{Simd, f64x2, f64x4, prelude::*};
use glam::DVec3;

/// x, y, y and z: two halves that overlap in memory, and so touch nothing beside the point.
pub(crate) type Wide<S> = f64x4<S>;

#[inline(always)]
pub(crate) fn load<S: Simd>(simd: S, point: &DVec3) -> Wide<S> {
    let xyz: &[f64; 3] = point.as_ref();
    f64x2::from_slice(simd, &xyz[..2]).combine(f64x2::from_slice(simd, &xyz[1..]))
}

/// The zero that changes no sum, so that adding to it costs nothing.
#[inline(always)]
pub(crate) fn zero<S: Simd>(simd: S) -> Wide<S> {
    Wide::splat(simd, -0.0)
}

#[inline(always)]
pub(crate) fn store<S: Simd>(wide: Wide<S>, point: &mut DVec3) {
    let (xyz, (low, high)): (&mut [f64; 3], _) = (point.as_mut(), wide.split());
    low.store_slice(&mut xyz[..2]);
    high.store_slice(&mut xyz[1..]);
}
