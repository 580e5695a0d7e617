//! Gives every sample a normal, all to the same side of the surface.
//!
//! The side spreads from sample to sample, always next to the one whose oriented neighbours
//! agree most strongly. A neighbour predicts its own normal mirrored in the plane half-way
//! between the two (Xie et al. 2003), which is exact on a sphere and holds round sharp edges.

use std::collections::BinaryHeap;

use glam::DVec3;
use rayon::prelude::*;

use super::Sample;
use super::neighbours::{Neighbourhoods, Plane};
use super::thin::scattered;
use crate::scan::median;

/// Returns what is wrong with the normals that came with the samples, unless they were kept.
pub(super) fn orient(near: &mut Neighbourhoods) -> Option<&'static str> {
    let is_usable = |at: usize| {
        let votes =
            near.of(at).map(|other| near.samples[at].normal.dot(near.samples[other].normal));
        votes.take(4).all(|vote| vote > 0.0)
    };
    let count = near.samples.len();
    let agree = 2 * (0..count).filter(|&at| is_usable(at)).count() > count;
    if agree && are_square_to_the_points(near) {
        return None;
    }
    let given = Vec::from_iter(near.samples.iter().map(|sample| sample.normal));
    let estimates: Vec<(DVec3, f64)> =
        (0..count).into_par_iter().map(|at| near.flattest_plane(at)).collect();
    for (sample, (normal, _)) in near.samples.iter_mut().zip(&estimates) {
        sample.normal = *normal;
    }
    let trust: Vec<f64> = estimates.into_iter().map(|(_, trust)| trust).collect();
    let mut votes = vec![Some(0.0); count];
    for group in near.groups() {
        spread(near, &group, &trust, &mut votes);
        if !agree {
            face_outward(near, &group);
        } else if group.iter().map(|&at| near.samples[at].normal.dot(given[at])).sum::<f64>() < 0.0
        {
            group.iter().for_each(|&at| near.samples[at].normal *= -1.0);
        }
    }
    Some(if agree { "are not square to the surface" } else { "disagree with each other" })
}

/// Some scanners write the line of sight for a normal. It tells the side, but not the slope.
fn are_square_to_the_points(near: &Neighbourhoods) -> bool {
    /// The scatter about a true normal's plane is hardly more than about the best plane.
    const MOST_EXCESS: f64 = 2.5;
    /// In radii: a slope of a degree or so, which does no harm.
    const NEGLIGIBLE: f64 = 0.01;
    let excess = |at: usize| {
        let points = near.of(at).map(|other| (near.samples[other].position, 1.0));
        let plane = Plane::fit(points.clone());
        let height = |(point, _): (DVec3, f64)| (point - plane.centre).dot(near.samples[at].normal);
        let squares = points.map(height).map(|height| height * height).sum::<f64>();
        (squares / near.of(at).count() as f64).sqrt()
            / plane.scatter().max(NEGLIGIBLE * near.radius(at))
    };
    median(scattered(near.samples.len(), 2000).map(excess)) < MOST_EXCESS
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
