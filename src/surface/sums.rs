//! Weighted sums of control points.

use glam::DVec3;

use super::Sample;
use crate::basis::Weights;

/// The plain quad of `points`, where its bases along u and v have these weights.
#[inline(always)]
pub(super) fn tensor_product(points: &[DVec3; 16], [u, v]: &[Weights; 2]) -> Sample {
    let rows = |weights: [f64; 4]| -> [DVec3; 4] {
        std::array::from_fn(|i| weighted_sum(weights, &points[4 * i..]))
    };
    let (value, d1, d2) = (rows(v.value), rows(v.d1), rows(v.d2));
    Sample {
        position: weighted_sum(u.value, &value),
        du: weighted_sum(u.d1, &value),
        dv: weighted_sum(u.value, &d1),
        duu: weighted_sum(u.d2, &value),
        duv: weighted_sum(u.d1, &d1),
        dvv: weighted_sum(u.value, &d2),
    }
}

/// The weighted sum of the first `N` points.
#[inline(always)]
pub(crate) fn weighted_sum<const N: usize>(weights: [f64; N], points: &[DVec3]) -> DVec3 {
    (1..N).fold(weights[0] * points[0], |sum, i| sum + weights[i] * points[i])
}
