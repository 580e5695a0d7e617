//! Chooses the shape parameter of each vertex.
//!
//! With the corners and tangents held, a parameter changes how the patches curve as they leave
//! its vertex. Each is moved down the same distances and seam angles as the control points are.

use super::energy::{Energy, seam_angles};
use super::network::Network;
use crate::fit::distance::{Match, side_direction};
use crate::mesh::next;
use crate::surface::{Net, Sample};

/// A step towards the lowest point of a parabola through three trials.
pub(super) fn better_shape(network: &Network, energy: &Energy, vertex: u32) -> f64 {
    const TRIAL: f64 = 0.1;
    /// Neighbours move at the same time, so whole steps would overshoot.
    const SHARE: f64 = 0.7;
    let shape = network.vertices[vertex as usize].shape;
    let [below, here, above] =
        [-TRIAL, 0.0, TRIAL].map(|change| energy_round(network, energy, vertex, shape + change));
    let curvature = (below - 2.0 * here + above).max(f64::MIN_POSITIVE);
    let step = TRIAL * (SHARE * (below - above) / (2.0 * curvature)).clamp(-1.5, 1.5);
    // Three decimals keep the file small.
    ((shape + step).clamp(0.0, 1.0) * 1e3).round() / 1e3
}

/// The part of the energy that depends on a vertex's shape parameter.
fn energy_round(network: &Network, energy: &Energy, vertex: u32, shape: f64) -> f64 {
    let mesh = &network.mesh;
    let shape_at = |v: u32| if v == vertex { shape } else { network.vertices[v as usize].shape };
    let net = |patch: u32| network.net_shaped(patch, mesh.triangle(patch).map(shape_at));
    let distances = mesh.outgoing(vertex).map(|edge| {
        let (net, patch) = (net(edge / 3), edge as usize / 3);
        let squares =
            energy.matches[patch].iter().map(|m| m.weight * cost(&net, m, energy.weights.fairness));
        energy.shares[patch] * squares.sum::<f64>()
    });
    let edges = mesh.outgoing(vertex).flat_map(|edge| [edge, next(edge)]);
    let angles = edges.filter_map(|edge| network.smooth_seam(edge)).map(|sides| {
        let angles = seam_angles(&sides.map(|side| net(side.patch)), sides);
        let mean_square = angles.iter().map(|a| a * a).sum::<f64>() / angles.len() as f64;
        energy.seam_weight(network, sides) * mean_square
    });
    distances.chain(angles).sum()
}

/// The squared distance from a matched point to the tangent plane, or to the tangent of an open or
/// sharp side; and the curvature there, or a parameter would buy a little distance with ripples.
fn cost(net: &Net, found: &Match, fairness: f64) -> f64 {
    let Sample { position, du, dv, duu, duv, dvv } = net.sample(found.at);
    let (gap, normal) = (found.point - position, du.cross(dv).normalize_or_zero());
    let distance = found.side.map_or(gap.dot(normal), |side| {
        let step = side_direction(net.shape, side);
        gap.cross((step.x * du + step.y * dv).normalize_or_zero()).length()
    });
    let along_sides = [duu, dvv, duu - 2.0 * duv + dvv];
    distance * distance + fairness * along_sides.iter().map(|d| d.dot(normal).powi(2)).sum::<f64>()
}
