//! Keeps patches of any kind from folding, as [`FoldGrid`] defines it.
//!
//! As in an interior-point method, a barrier steers each step away from a soundness of 0, and a
//! step that would still come too near is cut short. So a sound patch stays sound.

use glam::DVec3;

use super::solver::Element;
use crate::design::FoldGrid;

/// The barrier starts at this agreement: a turn of 37° between nodes, or half the area. Any
/// higher, and it would flatten the rim of a thin plate.
pub(super) const ONSET: f64 = 0.8;

/// The soundness that a fit keeps to. Below it, a patch can fold between the nodes.
pub(super) const SAFE: f64 = 0.15;

/// The least soundness that a step may leave to a patch that has `now`. A folded patch is free to
/// move until it is not.
pub(super) fn floor(now: f64) -> f64 {
    if now <= 0.0 { -2.0 } else { (0.4 * now).max(now.min(SAFE)) }
}

/// Adds `weight` · (ONSET − q)² / q for the lowest agreements q of a patch. `weights` gives the
/// weights of the element's terms in the two tangents at a node.
pub(super) fn add_barrier<W: AsRef<[f32]>>(
    element: &mut Element,
    grid: &FoldGrid,
    tangents: &[[DVec3; 2]],
    weights: impl Fn(usize) -> [W; 2],
    weight: f64,
) {
    /// A patch has too few ways to move for more pairs to steer it better.
    const MOST_PAIRS: usize = 16;
    let mut low: Vec<_> = grid.agreements(tangents).zip(&grid.pairs).collect();
    low.retain(|pair| pair.0 < ONSET);
    low.sort_by(|a, b| a.0.total_cmp(&b.0));
    for &(q, nodes) in low.iter().take(MOST_PAIRS) {
        let (tangents, weights) = (nodes.map(|node| tangents[node]), nodes.map(&weights));
        let areas = tangents.map(|[du, dv]| du.cross(dv));
        let squares = (areas[0].length_squared() + areas[1].length_squared()).max(1e-40);
        let mut gradient = vec![DVec3::ZERO; weights[0][0].as_ref().len()];
        for end in [0, 1] {
            let ([du, dv], by_area) = (tangents[end], 2.0 * (areas[1 - end] - q * areas[end]));
            for (weights, by) in weights[end].iter().zip([dv.cross(by_area), by_area.cross(du)]) {
                let parts = gradient.iter_mut().zip(weights.as_ref());
                parts.for_each(|(part, &weight)| *part += f64::from(weight) / squares * by);
            }
        }
        // In a fold the barrier is behind us: a steady push takes its place.
        let clearance = q.max(SAFE);
        let ratio = (ONSET / clearance).powi(2);
        let push = weight * (ratio - 1.0);
        element.add_scalar(&gradient, 2.0 * weight * ratio / clearance, push);
        // q is far from linear in the difference of the tangents, so a change of that is damped.
        for axis in [0, 1] {
            let lever: f64 = tangents.iter().map(|pair| pair[1 - axis].length_squared()).sum();
            let [a, b] = [0, 1].map(|end| weights[end][axis].as_ref());
            let difference: Vec<f32> = a.iter().zip(b).map(|(a, b)| a - b).collect();
            element.add_spring(&difference, push * lever / squares, DVec3::ZERO);
        }
    }
}
