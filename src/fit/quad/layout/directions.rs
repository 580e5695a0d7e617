//! The directions of the cage's edges: a smooth field of crosses that follows ridges, valleys,
//! boundaries and creases.
//!
//! A cross is stored as the fourth power of any of its arms.

use glam::DVec2;

use super::atlas::{Atlas, square};
use super::fields::Request;
use super::phases::{Bond, synchronise};

/// The pull of a ridge and of a feature line, for each patch, against 1 for smoothness. Stronger
/// pulls bring more irregular vertices.
const CURVATURE_WEIGHT: f64 = 0.8;
const FEATURE_WEIGHT: f64 = 3.0;

/// One arm of the cross at each vertex.
pub(super) fn directions(atlas: &Atlas, requests: &[Request]) -> Vec<DVec2> {
    let sizes: Vec<_> = requests.iter().map(|request| request.least).collect();
    let fourth = |z| square(square(z));
    let anchor = |vertex: usize| {
        // How much more a patch bends one way than the other, as a squared angle.
        let (spread, length) = requests[vertex].bending.spread.normalize_and_length();
        let strength = (2.0 * length * sizes[vertex].powi(2)).min(1.0);
        square(spread) * (CURVATURE_WEIGHT * strength * atlas.areas[vertex] / sizes[vertex].powi(2))
    };
    let mut anchors: Vec<_> = (0..sizes.len()).map(anchor).collect();
    for link in atlas.links.iter().filter(|link| link.is_feature) {
        for (end, heading) in link.ends.into_iter().zip(link.headings) {
            anchors[end] += fourth(heading) * (FEATURE_WEIGHT * link.length / sizes[end]);
        }
    }
    let bonds = atlas.links.iter().map(|link| {
        let [from, to] = link.ends.map(|end| end as u32);
        Bond { from, to, mirrored: false, rotation: link.weight * fourth(link.transport()) }
    });
    let kept: Vec<_> = requests.iter().map(|at| at.kept.map(|old| fourth(old.axis))).collect();
    let crosses = synchronise(bonds.collect(), anchors, &kept).into_iter().zip(requests);
    let arm = |cross: DVec2| DVec2::from_angle(cross.to_angle() / 4.0);
    crosses.map(|(cross, at)| at.kept.map_or_else(|| arm(cross), |old| old.axis)).collect()
}
