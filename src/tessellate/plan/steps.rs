//! A patch's control points as the differences that a [`PackedNet`](super::PackedNet) holds.

use fearless_simd::{Simd, f32x8, f32x16, prelude::*};
use glam::DVec3;

use crate::util::wide::{self, Wide};

type Four<S> = [Wide<S>; 4];

/// Every difference is taken in double precision, and only then rounded.
pub(super) struct Steps<S: Simd> {
    /// The first point.
    pub start: Wide<S>,
    /// All x, all y and all z.
    pub coordinates: [f32x16<S>; 3],
    /// Two rounded [`Wide`]s across the patch, whose cross product is toward its front.
    pub spans: f32x8<S>,
}

impl<S: Simd> Steps<S> {
    #[inline(always)]
    pub fn of_quad(simd: S, indices: &[u32], points: &[DVec3]) -> Self {
        let (a, b) = (four(simd, indices, points), four(simd, &indices[4..], points));
        let (c, d) = (four(simd, &indices[8..], points), four(simd, &indices[12..], points));
        let rows = [mixed([a[0]; 4], a), mixed(a, b), mixed(b, c), mixed(c, d)];
        let spans = (d[3] - a[0]).narrow(a[3] - d[0]);
        Self { start: a[0], coordinates: transposed(rows), spans }
    }

    #[inline(always)]
    pub fn of_triangle(simd: S, indices: &[u32], points: &[DVec3]) -> Self {
        let (a, b) = (four(simd, indices, points), four(simd, &indices[4..], points));
        let c = four(simd, &[indices[8], indices[9], indices[0], indices[0]], points);
        let (a, b, c, start) = (less(a, [a[0]; 4]), less(b, [a[0]; 4]), less(c, [a[0]; 4]), a[0]);
        let rows = [rounded(a), rounded(b), rounded(c), f32x16::splat(simd, 0.0)];
        Self { start, coordinates: transposed(rows), spans: a[3].narrow(b[2]) }
    }

    #[inline(always)]
    pub fn largest(&self) -> f32 {
        let [x, y, z] = self.coordinates;
        x.abs().max(y.abs()).max(z.abs()).reduce_max()
    }
}

/// The points of the first four `indices`.
#[inline(always)]
fn four<S: Simd>(simd: S, indices: &[u32], points: &[DVec3]) -> Four<S> {
    // A model's indices are in range. Clamping them spares a branch for each.
    let last = points.len().checked_sub(1).expect("a model has points");
    let at = |place: usize| &points[last.min(indices[place] as usize)];
    [
        wide::load(simd, at(0)),
        wide::load(simd, at(1)),
        wide::load(simd, at(2)),
        wide::load(simd, at(3)),
    ]
}

/// The differences along v of the differences between two rows.
#[inline(always)]
fn mixed<S: Simd>(from: Four<S>, to: Four<S>) -> f32x16<S> {
    let [a, b, c, d] = less(to, from);
    rounded([a, b - a, c - b, d - c])
}

#[inline(always)]
fn less<S: Simd>(a: Four<S>, b: Four<S>) -> Four<S> {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]]
}

#[inline(always)]
fn rounded<S: Simd>([a, b, c, d]: Four<S>) -> f32x16<S> {
    a.combine(b).narrow(c.combine(d))
}

#[inline(always)]
fn transposed<S: Simd>([a, b, c, d]: [f32x16<S>; 4]) -> [f32x16<S>; 3] {
    let (first, second) = (a.deinterleave(b), c.deinterleave(d));
    let (y, z) = first.1.deinterleave(second.1);
    [first.0.unzip_low(second.0), y, z]
}
