//! Gives every sample a normal, all to the same side of the surface.
//!
//! The side spreads from sample to sample, always next to the one whose oriented neighbours
//! agree most strongly. A neighbour predicts its own normal mirrored in the plane half-way
//! between the two (Xie et al. 2003), which is exact on a sphere and holds round sharp edges.

use std::collections::BinaryHeap;

use glam::DVec3;
use rayon::prelude::*;

use super::Sample;
use super::neighbours::{NEIGHBOURS, Neighbourhoods, Plane};

/// Returns whether the normals that came with the samples were good enough to keep.
pub(super) fn orient(near: &mut Neighbourhoods) -> bool {
    let is_usable = |at: usize| {
        let votes =
            near.of(at).map(|other| near.samples[at].normal.dot(near.samples[other].normal));
        votes.take(4).all(|vote| vote > 0.0)
    };
    let count = near.samples.len();
    if 2 * (0..count).filter(|&at| is_usable(at)).count() > count {
        return true;
    }
    let estimates: Vec<(DVec3, f64)> =
        (0..count).into_par_iter().map(|at| estimate(near, at)).collect();
    for (sample, (normal, _)) in near.samples.iter_mut().zip(&estimates) {
        sample.normal = *normal;
    }
    let trust: Vec<f64> = estimates.into_iter().map(|(_, trust)| trust).collect();
    let mut votes = vec![Some(0.0); count];
    for group in near.groups() {
        spread(near, &group, &trust, &mut votes);
        face_outward(near, &group);
    }
    false
}

/// The normal of the flattest of a few nested neighbourhoods, and how far to trust it. In a thin
/// wall only the smallest keeps to one side.
fn estimate(near: &Neighbourhoods, at: usize) -> (DVec3, f64) {
    let fit = |size: usize| {
        let members = near.of(at).take(size).chain([at]);
        let plane =
            Plane::fit(members.map(|at| (near.samples[at].position, near.samples[at].weight)));
        // A few points are flat by chance more often than many are.
        (plane.normal, (plane.roughness() + 0.01) * (NEIGHBOURS as f64 / size as f64).powi(2))
    };
    let flatter = |a: (DVec3, f64), b: (DVec3, f64)| if a.1 <= b.1 { a } else { b };
    let (normal, roughness) = flatter(flatter(fit(NEIGHBOURS), fit(10)), fit(6));
    (normal, 1.0 / (1.0 + 20.0 * roughness))
}

/// From −1 to 1: how surely `to` faces the same side of the surface as `from`.
fn agreement(from: &Sample, to: &Sample) -> f64 {
    let along = (to.position - from.position).normalize_or_zero();
    let mirrored = from.normal - 2.0 * from.normal.dot(along) * along;
    // A step along the normal may be noise or the far side of a wall, which disagree.
    let steepness = from.normal.dot(along).abs().max(to.normal.dot(along).abs());
    mirrored.dot(to.normal).powi(3) * (1.0 - steepness * steepness).powi(2)
}

/// `votes` holds each undecided sample's sum of agreements.
fn spread(near: &mut Neighbourhoods, group: &[usize], trust: &[f64], votes: &mut [Option<f64>]) {
    let surest = group.iter().copied().max_by(|&a, &b| trust[a].total_cmp(&trust[b]));
    // The bits of a float that is not negative sort as it does.
    let mut queue: BinaryHeap<(u64, usize)> = surest.map(|at| (0, at)).into_iter().collect();
    while let Some((strength, at)) = queue.pop() {
        let Some(vote) = votes[at].take_if(|vote| vote.abs().to_bits() == strength) else {
            continue;
        };
        near.samples[at].normal *= if vote < 0.0 { -1.0 } else { 1.0 };
        for other in near.mutual(at) {
            if let Some(vote) = &mut votes[other] {
                *vote +=
                    trust[at] * trust[other] * agreement(&near.samples[at], &near.samples[other]);
                queue.push((vote.abs().to_bits(), other));
            }
        }
    }
}

/// Turns a group so that it encloses a positive volume. One that is nearly flat, such as
/// terrain, faces along its nearest axis instead.
fn face_outward(near: &mut Neighbourhoods, group: &[usize]) {
    let area: f64 = group.iter().map(|&at| near.area(at)).sum();
    let mean = |of: &dyn Fn(&Sample) -> DVec3| {
        group.iter().map(|&at| of(&near.samples[at]) * near.area(at)).sum::<DVec3>() / area
    };
    let (centre, facing) = (mean(&|sample| sample.position), mean(&|sample| sample.normal));
    let bulge = mean(&|sample| (sample.position - centre) * sample.normal).element_sum();
    let is_flat = facing.length() > 0.85;
    if (if is_flat { facing[facing.abs().max_position()] } else { bulge }) < 0.0 {
        group.iter().for_each(|&at| near.samples[at].normal *= -1.0);
    }
}
