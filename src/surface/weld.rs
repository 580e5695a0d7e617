//! Finds the control points on patch boundaries that coincide.
//!
//! Points are sorted along one oblique direction, so only close neighbours in that order need
//! comparing. Unlike rounding to a grid, this never parts two points that straddle a cell wall.

use glam::DVec3;
use rayon::prelude::*;

use super::Model;

/// Points closer than this share of the diagonal are one. It is far above the rounding of a
/// computed net, such as sin 2π for 0, and far below any intended gap.
const COINCIDENT: f64 = 1e-10;

/// A unit vector to which no row of a regular grid is square.
const OBLIQUE: DVec3 = DVec3::new(0.463_721_935, 0.551_982_647, 0.693_019_9);

/// For each control point, the index of the one that stands for all at its position; or nothing,
/// if all patches are settled. A settled patch's cage has said who its neighbours are.
pub(super) fn weld(model: &Model, is_settled: &[bool]) -> Vec<u32> {
    if !is_settled.contains(&false) {
        return Vec::new();
    }
    let (points, bounds) = (model.points(), model.net_bounds());
    // Far from zero, rounding alone can exceed that share.
    let rounding = 4.0 * f64::EPSILON * bounds.centre().abs().max_element();
    let reach = rounding.max(COINCIDENT * bounds.diagonal());

    let mut on_boundary = vec![false; points.len()];
    for (patch, _) in model.patches().iter().zip(is_settled).filter(|(_, settled)| !**settled) {
        let indices = patch.indices();
        for &place in patch.shape().sides().as_flattened() {
            on_boundary[indices[place] as usize] = true;
        }
    }
    let mut order: Vec<(f64, u32)> = (0..points.len())
        .filter(|&index| on_boundary[index])
        .map(|index| ((points[index] - bounds.min).dot(OBLIQUE), index as u32))
        .collect();
    order.par_sort_unstable_by_key(|&(depth, index)| (depth.to_bits(), index));

    let mut welded: Vec<u32> = (0..points.len() as u32).collect();
    let mut distinct = 0;
    for next in 0..order.len() {
        let (depth, index) = order[next];
        let twin = order[..distinct]
            .iter()
            .rev()
            .take_while(|(other_depth, _)| depth - other_depth <= reach)
            .find(|(_, other)| points[*other as usize].distance(points[index as usize]) <= reach);
        if let Some(&(_, twin)) = twin {
            welded[index as usize] = twin;
        } else {
            order[distinct] = order[next];
            distinct += 1;
        }
    }
    welded
}
