//! Removes outliers, and softens sudden changes of density.

use std::collections::BinaryHeap;

use glam::DVec3;
use rayon::prelude::*;

use super::Sample;
use super::neighbours::{Neighbourhoods, Plane, Tree};
use super::thin::scattered;
use crate::Result;
use crate::scan::median;

/// Each round unmasks outliers that others had hidden.
const ROUNDS: usize = 3;
/// How many times the scatter a point may be from its neighbours' plane.
const SCATTERS: f64 = 5.0;
/// The share of the usual density below which a neighbourhood must be flat.
const SPARSE: f64 = 0.15;
/// A group with under this share of the largest one's points is dust.
const DUST: f64 = 0.002;

/// Sparseness alone does not make an outlier, since a scanner's density falls with range. An outlier
/// lies off its neighbours' plane, or is sparse and has no such plane, or is in a tiny cluster.
pub(super) fn remove_outliers(mut near: Neighbourhoods) -> Result<Neighbourhoods> {
    for _ in 0..ROUNDS {
        let is_outlier = off_surface(&near);
        near = without(near, &is_outlier)?;
    }
    let is_dust = dust(&near);
    without(near, &is_dust)
}

/// A pixel of a depth camera that sees an outline and what is behind it gets a depth between the
/// two. Such points are found in the camera's own view, so only in a cloud that has the camera at
/// its origin: one in which each line of sight from there meets the points once.
pub(super) fn remove_flying_pixels(near: Neighbourhoods) -> Result<Neighbourhoods> {
    /// In pixels' widths: a step in depth at a slope of over 80°, which no camera measures.
    const JUMP: f64 = 6.0;
    /// The pixel itself, and those round it.
    const AROUND: usize = 9;
    /// The share of the pixels that may be at a jump, in a picture.
    const MOST_AT_JUMPS: f64 = 0.3;
    let sight =
        |sample: &Sample| Sample { position: sample.position.normalize_or_zero(), ..*sample };
    let sights = Vec::from_iter(near.samples.iter().map(sight));
    let few = || scattered(sights.len(), 1000);
    let ahead = few().map(|at| sights[at].position).sum::<DVec3>().normalize_or_zero();
    if few().any(|at| sights[at].position.dot(ahead) < 0.0) {
        return Ok(near);
    }
    let Ok(picture) = Tree::new(&sights) else { return Ok(near) };
    let around = |at: usize| picture.nearest(sights[at].position, AROUND);
    // The furthest of the eight is across a corner.
    let pixel = median(few().map(|at| around(at)[AROUND - 1].distance)) / 2f64.sqrt();
    let jumps = |at: usize| {
        let range = |at: usize| near.samples[at].position.length();
        let steps =
            Vec::from_iter(around(at).iter().map(|other| range(other.index) / range(at) - 1.0));
        [-1.0, 1.0].map(|way| steps.iter().any(|step| way * step > JUMP * pixel))
    };
    if few().filter(|&at| jumps(at).contains(&true)).count() as f64
        > MOST_AT_JUMPS * few().count() as f64
    {
        return Ok(near);
    }
    // A steep wall that is sampled as closely as the rest was not seen from there.
    let width = |at: usize| near.radius(at) / near.samples[at].position.length();
    let usual = median(few().map(width));
    let is_flying = |at: usize| width(at) > 1.5 * usual && jumps(at) == [true; 2];
    let is_flying: Vec<_> = (0..sights.len()).into_par_iter().map(is_flying).collect();
    without(near, &is_flying)
}

fn without(near: Neighbourhoods, unwanted: &[bool]) -> Result<Neighbourhoods> {
    if !unwanted.contains(&true) {
        return Ok(near);
    }
    let kept = near.samples.iter().zip(unwanted).filter(|(_, unwanted)| !**unwanted);
    Neighbourhoods::new(kept.map(|(sample, _)| *sample).collect())
}

fn off_surface(near: &Neighbourhoods) -> Vec<bool> {
    let samples = &near.samples;
    let others =
        |at: usize| near.of(at).map(|other| (samples[other].position, samples[other].weight));
    let planes: Vec<Plane> =
        (0..samples.len()).into_par_iter().map(|at| Plane::fit(others(at))).collect();
    let density = |at: usize| others(at).map(|(_, weight)| weight).sum::<f64>() / near.area(at);
    let noise = near.median(|at| planes[at].scatter());
    let usual_density = near.median(density);
    let is_outlier = |(at, plane): (usize, &Plane)| {
        let height = (samples[at].position - plane.centre).dot(plane.normal).abs();
        // Without noise, curvature alone lifts a point a little; a corner, by half the radius.
        let allowed = (SCATTERS * plane.scatter().max(noise)).max(0.1 * near.radius(at));
        height > allowed.min(0.6 * near.radius(at))
            || (density(at) < SPARSE * usual_density && plane.roughness() > 0.1)
    };
    planes.par_iter().enumerate().map(is_outlier).collect()
}

fn dust(near: &Neighbourhoods) -> Vec<bool> {
    let groups = near.groups();
    let size = |group: &Vec<usize>| group.iter().map(|&at| near.samples[at].weight).sum::<f64>();
    let least = DUST * groups.iter().map(size).fold(0.0, f64::max);
    let mut is_dust = vec![false; near.samples.len()];
    for group in groups.iter().filter(|group| group.len() < 20 || size(group) < least) {
        group.iter().for_each(|&at| is_dust[at] = true);
    }
    is_dust
}

/// A step is where a neighbourhood is this many times as wide as one in it. At the corner of an
/// even sampling the ratio reaches 2.
const STEP: f64 = 2.2;
/// How fast the width of neighbourhoods may fall with distance.
const SLOPE: f64 = 0.3;
/// Samples this share of a width apart make neighbourhoods of about that width.
const APART: f64 = 0.3;

/// Beside a dense patch, all the nearest samples of a sparse one lie on that side, as they do at
/// the edge of a scan. So the dense side is thinned, less and less with the distance from the step.
pub(super) fn even_out(near: Neighbourhoods) -> Neighbourhoods {
    let (count, position) = (near.samples.len(), |at: usize| near.samples[at].position);
    let mut widths: Vec<f64> = (0..count).map(|at| near.radius(at)).collect();
    let is_step = |&at: &usize| near.of(at).any(|other| widths[at] > STEP * widths[other]);
    // The bits of a float that is not negative sort as it does.
    let mut queue: BinaryHeap<_> =
        (0..count).filter(is_step).map(|at| (widths[at].to_bits(), at)).collect();
    let mut widened = Vec::new();
    while let Some((bits, at)) = queue.pop() {
        if bits != widths[at].to_bits() {
            continue;
        }
        widened.extend((widths[at] > near.radius(at)).then_some(at));
        for other in near.of(at) {
            let width = widths[at] - SLOPE * position(at).distance(position(other));
            if width > widths[other] {
                widths[other] = width;
                queue.push((width.to_bits(), other));
            }
        }
    }
    if widened.is_empty() {
        return near;
    }

    // In order of falling width, each sample absorbs the weight of those too near it.
    let mut samples = near.samples.clone();
    let mut is_taken = vec![false; count];
    for at in widened {
        if !std::mem::replace(&mut is_taken[at], true) {
            let found = near.tree.nearest(position(at), 100).into_iter();
            for other in found.take_while(|other| other.distance < APART * widths[at]) {
                if !std::mem::replace(&mut is_taken[other.index], true) {
                    samples[at].weight += std::mem::take(&mut samples[other.index].weight);
                }
            }
        }
    }
    samples.retain(|sample| sample.weight > 0.0);
    Neighbourhoods::new(samples).unwrap_or(near)
}
