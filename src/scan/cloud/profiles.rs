//! A cloud of profiles: dense curves, too far apart for any neighbourhood to span two.
//!
//! Each point is joined to the nearest on the profile to either side, and points are added along
//! those lines. What is then reconstructed runs straight from one profile to the next.

use glam::DVec3;
use rayon::prelude::*;

use super::neighbours::{Neighbourhoods, Plane};
use super::thin::{average, scattered};
use super::{Cloud, Sample};
use crate::scan::median;
use crate::surface::Bounds;

/// Enough to follow the curves, and few enough to compare each with every other.
const MOST_SAMPLES: usize = 6000;
/// A step this many times the usual one leads to another object.
const BREAK: f64 = 2.5;
/// About the most points to add.
const MOST_ADDED: f64 = 60_000.0;

/// The cloud with the space between its profiles filled, if it is one of profiles.
pub(super) fn fill(cloud: &Cloud) -> Option<Cloud> {
    let near = curves(cloud)?;
    let samples = &near.samples;
    let mut curve_of = vec![0; samples.len()];
    for (curve, members) in near.groups().into_iter().enumerate() {
        members.into_iter().for_each(|sample| curve_of[sample] = curve);
    }
    let spacing = near.median(|at| near.radius(at)) / 8.0;
    let steps_from = |at: usize| {
        let along = (samples[near.of(at).last()?].position - samples[at].position).normalize();
        let steps = samples.iter().zip(&curve_of).filter(|(_, curve)| **curve != curve_of[at]);
        let steps = steps.map(|(other, _)| other.position - samples[at].position);
        // Not along the curve, which may be in pieces.
        let across = steps.filter(|step| step.dot(along).abs() < 0.7 * step.length());
        let shorter = |a: &DVec3, b: &DVec3| a.length_squared().total_cmp(&b.length_squared());
        let first = across.clone().min_by(shorter)?;
        Some([
            Some(first),
            across
                .filter(|step| step.dot(first) < -0.5 * step.length() * first.length())
                .min_by(shorter),
        ])
    };
    let steps: Vec<_> =
        (0..samples.len()).into_par_iter().map(|at| steps_from(at).unwrap_or_default()).collect();
    let gap = median(steps.iter().filter_map(|steps| Some(steps[0]?.length())));
    if gap < 4.0 * spacing {
        return None;
    }
    let spacing = spacing.max(gap * samples.len() as f64 / MOST_ADDED);
    let mut points: Vec<DVec3> = samples.iter().map(|sample| sample.position).collect();
    for (sample, steps) in samples.iter().zip(steps) {
        // Half-way, where the line from the other side ends too.
        for step in steps.into_iter().flatten().filter(|step| step.length() < BREAK * gap) {
            let count = (step.length() / spacing).ceil() as usize;
            points
                .extend((1..=count / 2).map(|k| sample.position + step * k as f64 / count as f64));
        }
    }
    Some(Cloud { points, normals: Vec::new() })
}

/// Evenly spaced samples of the cloud, if nearly all their neighbourhoods are lines.
fn curves(cloud: &Cloud) -> Option<Neighbourhoods> {
    let points = scattered(cloud.points.len(), 8 * MOST_SAMPLES).map(|at| cloud.points[at]);
    let few = Cloud { points: points.collect(), normals: Vec::new() };
    let diagonal = Bounds::of(few.points.iter().copied()).diagonal();
    // The finest cell is above the noise of any scanner that can show a profile.
    let cells = std::iter::successors(Some(diagonal / 1000.0), |cell| Some(1.3 * cell));
    let is_few = |samples: &Vec<Sample>| samples.len() <= MOST_SAMPLES;
    let near =
        Neighbourhoods::new(cells.take(30).map(|cell| average(&few, cell)).find(is_few)?).ok()?;
    let is_line = |&at: &usize| {
        Plane::fit(near.of(at).map(|other| (near.samples[other].position, 1.0))).is_line()
    };
    (10 * (0..near.samples.len()).filter(is_line).count() > 8 * near.samples.len()).then_some(near)
}
