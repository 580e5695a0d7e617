//! Removes the points that are not on the surface.
//!
//! Sparseness alone does not make a stray, since a scanner's density falls with range. A stray
//! stands off its neighbours' plane, or is sparse and has no such plane, or is one of a few that
//! are near nothing else.

use rayon::prelude::*;

use super::neighbours::Neighbourhoods;
use super::plane::Plane;
use crate::Result;

/// Each round unmasks strays that others had hidden.
const ROUNDS: usize = 3;
/// How many times the scatter a point may be from its neighbours' plane.
const SCATTERS: f64 = 5.0;
/// The share of the usual density below which a neighbourhood must be flat.
const SPARSE: f64 = 0.15;
/// A group with under this share of the largest one's points is dust.
const DUST: f64 = 0.002;

pub(super) fn remove(mut near: Neighbourhoods) -> Result<Neighbourhoods> {
    for _ in 0..ROUNDS {
        let is_stray = off_surface(&near);
        near = without(near, &is_stray)?;
    }
    let is_dust = dust(&near);
    without(near, &is_dust)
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
    let is_stray = |(at, plane): (usize, &Plane)| {
        let height = (samples[at].position - plane.centre).dot(plane.normal).abs();
        // Without noise, curvature alone lifts a point a little; a corner, by half the radius.
        let allowed = (SCATTERS * plane.scatter().max(noise)).max(0.1 * near.radius(at));
        height > allowed.min(0.6 * near.radius(at))
            || (density(at) < SPARSE * usual_density && plane.roughness() > 0.1)
    };
    planes.par_iter().enumerate().map(is_stray).collect()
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
