//! Gives a crease the scan's angle. Distances alone leave a patch free to curl at its very edge.

use glam::{DVec3, Vec3};
use rayon::prelude::*;

use super::network::Network;
use crate::design::FoldGrid;
use crate::fit::distance::side_direction;
use crate::fit::solver::{Element, Symmetric};
use crate::fit::target::{Stretch, Target};
use crate::surface::Net;

/// Adds the squared slope of a patch against the scan, along each of its sharp sides. With a
/// `weight` of 0.01 for each node, a slope costs about five times the distance that it would make.
pub(super) fn add_creases(
    element: &mut Element,
    target: &Target,
    network: &Network,
    patch: usize,
    net: &Net,
    weight: f64,
) {
    let wanted = wanted_normals(target, network, patch, net);
    let tangents = if wanted.is_empty() { return } else { network.tangents(patch) };
    for (node, normal) in wanted {
        let stiffness = Symmetric::outer(normal) * weight;
        for (weights, tangent) in
            network.tables[patch].at_node(node).into_iter().zip(tangents[node])
        {
            element.add(weights, stiffness, stiffness * -tangent);
        }
    }
}

/// The patches that lean from the scan by over `most` radians at a sharp side.
pub(super) fn leaning(target: &Target, network: &Network, most: f64) -> Vec<usize> {
    if network.layout.creases.is_empty() {
        return Vec::new();
    }
    let (model, nodes) = (network.model(), &FoldGrid::of(network.shape).nodes);
    let leans = |&patch: &usize| {
        let net = model.net(patch);
        let mut wanted = wanted_normals(target, network, patch, &net).into_iter();
        wanted.any(|(node, normal)| net.normal(nodes[node]).dot(normal) < most.cos())
    };
    (0..network.count()).into_par_iter().filter(leans).collect()
}

/// The nodes of the fold grid that are on a sharp side, each with the normal of the scan there.
fn wanted_normals(
    target: &Target,
    network: &Network,
    patch: usize,
    net: &Net,
) -> Vec<(usize, DVec3)> {
    /// Nearer to a corner, the next crease could be taken for this one.
    const CLEAR: f64 = 0.15;
    let first = network.features.partition_point(|side| (side.patch as usize) < patch);
    let sides = network.features[first..].iter().take_while(|side| side.patch as usize == patch);
    let mut wanted = Vec::new();
    for side in sides.filter(|_| !network.layout.creases.is_empty()).map(|side| side.side) {
        let (start, along) = (net.shape.on_side(side.into(), 0.0), side_direction(net.shape, side));
        let nodes = FoldGrid::of(net.shape).nodes.iter().enumerate();
        for (node, at) in nodes.filter(|(_, at)| along.perp_dot(**at - start) < 0.01) {
            let sample =
                net.sample(start + along * along.dot(at - start).clamp(CLEAR, 1.0 - CLEAR));
            let heading = along.x * sample.du + along.y * sample.dv;
            let normal = sample.du.cross(sample.dv).normalize_or_zero().as_vec3();
            let ends = [sample.position, sample.position + heading];
            let like = Stretch { ends, normal, is_sharp: true };
            let hit = target.features.closest_like(&like, heading.length() / 2.0);
            let crease = hit.map(|hit| target.features.stretches[hit.triangle]);
            let crease = crease.filter(|crease| crease.is_sharp && crease.normal != Vec3::ZERO);
            wanted.extend(crease.map(|crease| (node, crease.normal.as_dvec3())));
        }
    }
    wanted
}
