//! Averages points in the cells of a grid, just coarse enough for neighbourhoods to be flat.
//!
//! That one step removes duplicates, evens out scan lines, averages noise that is larger than
//! the spacing, and bounds the work that follows.

use glam::DVec3;
use rayon::prelude::*;

use super::neighbours::{NEIGHBOURS, Plane, Tree};
use super::{Cloud, Sample, no_surface};
use crate::Result;
use crate::scan::median;

const MOST_SAMPLES: usize = 300_000;
const PROBES: usize = 2000;
/// With fewer, neighbourhoods get rougher again, from the surface's own curvature.
const FEWEST_SAMPLES: usize = 400;
/// The roughness at which normals are good to a few degrees.
const FLAT: f64 = 0.06;
/// The roughness at which they mean nothing.
const SHAPELESS: f64 = 0.35;

pub(super) fn thin(cloud: &Cloud) -> Result<Vec<Sample>> {
    let mut cell = first_cell(cloud)?;
    let mut best: Option<(f64, Vec<Sample>)> = None;
    loop {
        let samples = average(cloud, cell);
        let count = samples.len();
        if count <= MOST_SAMPLES {
            if count < FEWEST_SAMPLES && best.is_some() {
                break;
            }
            let (roughness, spacing) = survey(&samples, probes(cloud))?;
            if roughness <= FLAT {
                return Ok(samples);
            }
            best = best.filter(|(least, _)| *least <= roughness).or(Some((roughness, samples)));
            cell = cell.max(0.7 * spacing);
        }
        cell *= (count as f64 / MOST_SAMPLES as f64).sqrt().max(1.3);
    }
    best.filter(|(roughness, _)| *roughness < SHAPELESS)
        .map(|(_, best)| best)
        .ok_or_else(no_surface)
}

/// A cell that merges only near twins, or that leaves about the most samples allowed.
fn first_cell(cloud: &Cloud) -> Result<f64> {
    let count = cloud.points.len();
    let at =
        |index: usize| Sample { position: cloud.points[index], normal: DVec3::ZERO, weight: 1.0 };
    let mut few: Vec<Sample> = scattered(count, 20_000).map(at).collect();
    few.sort_unstable_by_key(|sample| sample.position.to_array().map(f64::to_bits));
    few.dedup_by_key(|sample| sample.position);
    let area =
        survey(&few, few.iter().step_by(few.len() / PROBES + 1).map(|s| s.position))?.1.powi(2)
            * few.len() as f64;
    // A sloping surface passes through half as many cells again as its area spans.
    let cells = if count <= MOST_SAMPLES { 16.0 * count as f64 } else { MOST_SAMPLES as f64 / 1.7 };
    Ok((area / cells).sqrt().max(1e-100))
}

/// Up to `most` indices below `count`, in no step with any scan pattern.
pub(super) fn scattered(count: usize, most: usize) -> impl Iterator<Item = usize> {
    let stride = count.div_ceil(most).max(1);
    let jitter =
        move |k: usize| ((k as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 33) as usize % stride;
    (0..count / stride).map(move |k| k * stride + jitter(k))
}

/// Taken from the points, since averaging leaves the outliers a far larger share of the samples.
fn probes(cloud: &Cloud) -> impl Iterator<Item = DVec3> {
    scattered(cloud.points.len(), PROBES).map(|index| cloud.points[index])
}

/// The median roughness of the neighbourhoods of some places, and the median spacing in them.
fn survey(samples: &[Sample], places: impl Iterator<Item = DVec3>) -> Result<(f64, f64)> {
    let tree = Tree::new(samples)?;
    let probe = |place: DVec3| {
        let near = tree.nearest(place, NEIGHBOURS + 1);
        let points = near.iter().map(|n| (samples[n.index].position, samples[n.index].weight));
        let spacing = near[NEIGHBOURS].distance * (std::f64::consts::PI / NEIGHBOURS as f64).sqrt();
        (Plane::fit(points).roughness(), spacing)
    };
    let (roughness, spacing): (Vec<_>, Vec<_>) = places.map(probe).unzip();
    Ok((median(roughness), median(spacing)))
}

pub(super) fn average(cloud: &Cloud, cell: f64) -> Vec<Sample> {
    let origin = DVec3::from_array([0, 1, 2].map(|axis| {
        median(scattered(cloud.points.len(), 101).map(|index| cloud.points[index][axis]))
    }));
    // Rounded, so that a flat scan through the origin lies mid-cell and not on a wall.
    let key = |(index, &point): (usize, &DVec3)| {
        (((point - origin) / cell).round().as_ivec3().to_array(), index as u32)
    };
    let mut order: Vec<([i32; 3], u32)> = cloud.points.par_iter().enumerate().map(key).collect();
    order.par_sort_unstable();
    let mean = |members: &[([i32; 3], u32)]| {
        let indices = members.iter().map(|&(_, index)| index as usize);
        let weight = members.len() as f64;
        let offset: DVec3 = indices.clone().map(|index| cloud.points[index] - origin).sum();
        let normals = indices.filter_map(|index| cloud.normals.get(index)?.try_normalize());
        let normal = normals.sum::<DVec3>().normalize_or_zero();
        Sample { position: origin + offset / weight, normal, weight }
    };
    order.par_chunk_by(|a, b| a.0 == b.0).map(mean).collect()
}
