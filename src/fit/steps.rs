//! What the fits of quads and of triangles share: steps that fold no patch, and rounds of
//! refinement that keep the best surface.
//!
//! [`FoldGrid`] defines a fold. As in an interior-point method, a barrier steers each step away from a soundness of 0, and a
//! step that would still come too near is cut short. So a sound patch stays sound.

use std::rc::Rc;

use glam::DVec3;

use super::solver::Element;
use crate::Result;
use crate::design::FoldGrid;

/// The barrier starts at this agreement: a turn of 37° between nodes, or half the area. Any
/// higher, and it would flatten the rim of a thin plate.
pub(super) const ONSET: f64 = 0.8;

/// The soundness that a fit keeps to. Below it, a patch can fold between the nodes.
pub(super) const SAFE: f64 = 0.15;

/// Whether a step takes too much of a patch's soundness. A folded patch is free to move until it
/// is not.
pub(super) fn nearly_folds(before: f64, after: f64) -> bool {
    const LEAST_KEPT: f64 = 0.4;
    before > 0.0 && after < (LEAST_KEPT * before).max(before.min(SAFE))
}

/// Backtracks vertex by vertex. `take` makes a step of which each vertex takes its share, given
/// those whose shares have changed, and lists the vertices that it must hold back. Their shares are
/// multiplied by the next of `factors`.
pub(super) fn limit_step(
    mut shares: Vec<f64>,
    mut is_changed: Vec<bool>,
    factors: impl IntoIterator<Item = f64>,
    mut take: impl FnMut(&[f64], &[bool]) -> Vec<u32>,
) {
    for factor in factors {
        let held = take(&shares, &is_changed);
        is_changed.fill(false);
        for vertex in held.into_iter().map(|vertex| vertex as usize) {
            if shares[vertex] > 0.0 && !std::mem::replace(&mut is_changed[vertex], true) {
                shares[vertex] *= factor;
            }
        }
        if !is_changed.contains(&true) {
            return;
        }
    }
}

/// What a round of refinement made, and what that says of going on.
pub(super) struct Round<T> {
    pub trial: T,
    pub is_best: bool,
    pub is_progress: bool,
}

/// Makes each trial from the latest, which may be worse than the best: the way on can lead uphill.
/// `next` gets both, and the rounds since there was progress, and gives none to stop. Returns the
/// best and the latest.
pub(super) fn refine<T>(
    [mut best, mut latest]: [Rc<T>; 2],
    most_rounds: usize,
    mut next: impl FnMut([&T; 2], usize) -> Result<Option<Round<T>>>,
) -> Result<[Rc<T>; 2]> {
    let mut idle_rounds = 0;
    for _ in 0..most_rounds {
        let Some(round) = next([&best, &latest], idle_rounds)? else { break };
        latest = Rc::new(round.trial);
        if round.is_best {
            best = Rc::clone(&latest);
        }
        idle_rounds = if round.is_progress { 0 } else { idle_rounds + 1 };
    }
    Ok([best, latest])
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
