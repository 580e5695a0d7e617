//! The energy ∫ |r_uu|² + 2|r_uv|² + |r_vv|² of a patch, from differences of its control points.

use crate::fit::solver::{Element, Symmetric};
use crate::surface::{Net, Shape, blend};

/// Weights of the control points, whose blends' squares add up to the energy.
#[derive(Clone)]
pub(super) struct ThinPlate(Vec<[f64; 16]>);

impl ThinPlate {
    pub fn new(shape: Shape) -> Self {
        // The control points of a straight, evenly run segment are at 0, ℓ, 1 − ℓ and 1.
        let end = 1.0 / shape.side_basis(0).evaluate(0.0).d1[1].max(2.5);
        let (outer, inner) = (1.0 / end, 1.0 / (1.0 - 2.0 * end));
        let first =
            [[-outer, outer, 0.0, 0.0], [0.0, -inner, inner, 0.0], [0.0, 0.0, -outer, outer]];
        let second: [[f64; 4]; 2] = [0, 1]
            .map(|n| std::array::from_fn(|k| 2.0 * (first[n + 1][k] - first[n][k]) / (1.0 - end)));
        let product = |u: [f64; 4], v: [f64; 4], share: f64| -> [f64; 16] {
            std::array::from_fn(|n| u[n / 4] * v[n % 4] * share.sqrt())
        };
        let rows = (0..4).map(|row| std::array::from_fn(|k| f64::from(k == row)));
        let bends =
            rows.flat_map(|row| second.map(|d| [product(d, row, 0.125), product(row, d, 0.125)]));
        let twists = first.into_iter().flat_map(|u| first.map(|v| product(u, v, 2.0 / 9.0)));
        Self(bends.flatten().chain(twists).collect())
    }

    pub fn add(&self, element: &mut Element, net: &Net, weight: f64) {
        for &weights in &self.0 {
            element.add(
                &weights,
                Symmetric::IDENTITY * weight,
                -weight * blend(weights, &net.offsets),
            );
        }
    }
}
