//! A box that holds a blended patch.
//!
//! The patch is a weighted mean of its corners' functions, so it lies within their boxes. Each
//! of those comes from a convex hull, and can be twice as wide as it need be.

use glam::{DVec2, DVec3};

use super::{Blended, Corner, monomials, place_from};
use crate::surface::{Bounds, weighted_sum};

impl Blended<'_> {
    /// `points` is the net, whose basis has no negative function.
    pub(in crate::surface) fn bounds(&self, points: &[DVec3; 16]) -> Bounds {
        let mut all = Bounds::EMPTY;
        let mut net = *points;
        for (k, corner, vectors) in self.blend.corners() {
            let vectors = &self.vectors[vectors];
            match *corner {
                Corner::Regular { shifts } => {
                    let rows = (0..2).filter(|&axis| shifts[axis]);
                    let places = rows.flat_map(|axis| [1, 2].map(|j| place_from(k, axis, 3, j)));
                    places.zip(vectors).for_each(|(place, &by)| net[place] += by);
                    all = all.union(Bounds::of(std::mem::replace(&mut net, *points)));
                }
                Corner::Fan { chart, rim, .. } => {
                    let mut q = [DVec3::ZERO; 9];
                    q[..vectors.len()].copy_from_slice(vectors);
                    let rim = rim.map_or(Bounds::of([points[place_from(k, 0, 0, 0)]]), |axis| {
                        let curve = (0..4).map(|i| points[place_from(k, axis.into(), i, 0)]);
                        let [linear, square] = along(chart.spoke(axis.into()), &q);
                        let own = [DVec3::ZERO, linear / 2.0, linear + square];
                        sum(Bounds::of(curve), Bounds::of(own.map(|point| -q[0] - point)))
                    });
                    all = all.union(sum(rim, over_slice(chart.reach(), &q)));
                }
            }
        }
        all
    }
}

/// The terms in t and in t² of a fan's function at t times `spoke`.
pub(super) fn along(spoke: DVec2, q: &[DVec3; 9]) -> [DVec3; 2] {
    let [_, x, y, xx, xy, yy, r, rx, ry] = monomials(1.0, [spoke.x, spoke.y, 1.0]);
    [
        weighted_sum([x, y, r], &[q[1], q[2], q[6]]),
        weighted_sum([xx, xy, yy, rx, ry], &[3, 4, 5, 7, 8].map(|n| q[n])),
    ]
}

/// The box of a fan's function where 0 ≤ x ≤ `reach.x` and |y| ≤ `reach.y`.
fn over_slice(reach: DVec2, q: &[DVec3; 9]) -> Bounds {
    // The Bézier coefficients of a coordinate and of its square.
    let (x, y) = (reach.x, reach.y);
    let along_x = [[0.0, 0.0], [x / 2.0, 0.0], [x, x * x]];
    let along_y = [[-y, y * y], [0.0, -y * y], [y, y * y]];
    let net = along_x.iter().flat_map(|&[x, xx]| along_y.map(|[y, yy]| [1.0, x, y, xx, x * y, yy]));
    let corners = [[0.0, -y], [0.0, y], [x, -y], [x, y]];
    let cone = corners.map(|[x, y]| std::f64::consts::SQRT_2 * weighted_sum([1.0, x, y], &q[6..]));
    let cone = Bounds::of(cone.into_iter().chain([DVec3::ZERO]));
    sum(Bounds::of(net.map(|weights| weighted_sum(weights, q))), cone)
}

/// The box of the sums of a point of each.
fn sum(a: Bounds, b: Bounds) -> Bounds {
    Bounds { min: a.min + b.min, max: a.max + b.max }
}
