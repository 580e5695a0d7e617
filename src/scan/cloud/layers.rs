//! Merges the layers of a surface that was measured at several depths at once.
//!
//! A depth camera's whole steps cut a slope into terraces, and two passes that disagree leave two
//! sheets. Either shows as an edge of the samples with a parallel sheet that runs on past it, and
//! nothing in between. The two faces of a thin wall end together, and are left alone. From such
//! edges, as far as the samples stay layered, each is moved on to the quadric through those in a
//! few gaps' reach.

use std::f64::consts::TAU;

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::neighbours::{Neighbourhoods, Plane, Tree};
use super::thin::average;
use super::{Cloud, Sample};
use crate::Result;
use crate::scan::median;
use crate::util::cholesky::Cholesky;

/// The samples in a wide neighbourhood: it reaches about nine spacings.
const WIDE: usize = 256;

/// The cloud with its layers merged, and the usual gap between them if it had any.
pub(super) fn merge(near: Neighbourhoods) -> Result<(Neighbourhoods, Option<f64>)> {
    /// Fewer edges than this, or than this share of them all, lie over a sheet by chance: at an
    /// ear, or an eyelid.
    const FEWEST: usize = 12;
    const SHARE: f64 = 0.12;
    /// In gaps. Two layers scatter by a half about their middle, and terraces by 0.3.
    const LAYERED: f64 = 0.12;
    let count = near.samples.len();
    let normals: Vec<_> = (0..count).into_par_iter().map(|at| near.flattest_plane(at).0).collect();
    let edge = |at: usize| Some((at, way_out(&near, at, normals[at])?));
    let edges: Vec<_> = (0..count).into_par_iter().filter_map(edge).collect();
    let gap = |&(at, outward): &(usize, DVec3)| Some((at, gap_at(&near, &normals, at, outward)?));
    let (mut front, gaps): (Vec<_>, Vec<_>) = edges.par_iter().filter_map(gap).unzip();
    if gaps.len() < FEWEST.max((SHARE * edges.len() as f64) as usize) {
        return Ok((near, None));
    }
    let gap = median(gaps.iter().copied());
    let widest = median(gaps.into_iter().filter(|&other| other >= gap));
    let points = near.samples.iter().map(|sample| sample.position).collect();
    let coarse = average(&Cloud { points, normals: Vec::new() }, 0.7 * widest);
    let Ok(tree) = Tree::new(&coarse) else { return Ok((near, None)) };

    let (mut samples, mut is_seen) = (near.samples.clone(), vec![false; count]);
    while !front.is_empty() {
        front.retain(|&at| !std::mem::replace(&mut is_seen[at], true));
        let project = |&at: &usize| on_quadric(samples[at].position, &coarse, &tree);
        let found: Vec<_> = front.par_iter().map(project).collect();
        for (at, (place, scatter)) in std::mem::take(&mut front).into_iter().zip(found) {
            // The move fades out with the layers, so that it leaves no step.
            let share = (2.0 * scatter / (LAYERED * gap) - 1.0).clamp(0.0, 1.0);
            samples[at].position = samples[at].position.lerp(place, share);
            front.extend(near.of(at).filter(|_| share > 0.0));
        }
    }
    Ok((Neighbourhoods::new(samples)?, Some(gap)))
}

/// The spacing of the samples round one, from its nearest few, which are of its own layer.
fn spacing(near: &Neighbourhoods, at: usize) -> f64 {
    let distance = |other: usize| near.samples[other].position.distance(near.samples[at].position);
    near.of(at).take(6).map(distance).sum::<f64>() / 6.0
}

/// The direction in which a sample has no neighbours in its own plane, if it is on an edge.
fn way_out(near: &Neighbourhoods, at: usize, normal: DVec3) -> Option<DVec3> {
    /// In radians. Among 16 random neighbours, one sample in 500 has so wide a gap by chance.
    const OPEN: f64 = 2.8;
    let (x, y) = normal.any_orthonormal_pair();
    let steps = near.of(at).map(|other| near.samples[other].position - near.samples[at].position);
    let level = steps.filter(|step| step.dot(normal).abs() < 0.4 * step.length());
    let mut angles = Vec::from_iter(level.map(|step| step.dot(y).atan2(step.dot(x))));
    angles.sort_by(f64::total_cmp);
    angles.push(angles.first()? + TAU);
    let [from, to] =
        *angles.array_windows().max_by(|[a, b], [c, d]| (b - a).total_cmp(&(d - c)))?;
    let out = DVec2::from_angle(from.midpoint(to));
    (to - from > OPEN).then(|| out.x * x + out.y * y)
}

/// The distance to a parallel sheet that passes over an edge and runs on `outward`, if there is one.
fn gap_at(near: &Neighbourhoods, normals: &[DVec3], at: usize, outward: DVec3) -> Option<f64> {
    const PARALLEL: f64 = 0.9;
    let (place, normal, spacing) = (near.samples[at].position, normals[at], spacing(near, at));
    let found = near.tree.nearest(place, WIDE);
    // Each with its height, its distance along the sheet, and how far it is past the edge.
    let around = found.iter().map(|other| {
        let step = near.samples[other.index].position - place;
        let is_parallel = normals[other.index].dot(normal).abs() > PARALLEL;
        (
            step.dot(normal),
            step.reject_from_normalized(normal).length(),
            step.dot(outward),
            is_parallel,
        )
    });
    let is_over = |&(height, along, _, is_parallel): &(f64, f64, f64, bool)| {
        is_parallel && height.abs() > along.max(0.8 * spacing)
    };
    let gap = around.clone().find(is_over)?.0;
    let (mut beyond, mut between) = (0, 0);
    for (height, along, past, is_parallel) in around {
        let share = height / gap;
        beyond += usize::from(is_parallel && (0.7..1.3).contains(&share) && past > 1.5 * spacing);
        between += usize::from((0.3..0.7).contains(&share) && along < gap.abs().max(2.0 * spacing));
    }
    (beyond >= 4 && between == 0).then_some(gap.abs())
}

/// A point moved on to the least squares quadric of the `samples` near it, and their rms distance
/// from that.
fn on_quadric(place: DVec3, samples: &[Sample], tree: &Tree) -> (DVec3, f64) {
    let found = tree.nearest(place, WIDE);
    let members =
        found.iter().map(|n| (samples[n.index].position, n.falloff * samples[n.index].weight));
    let (normal, reach) = (Plane::fit(members.clone()).normal, found[found.len() - 1].distance);
    let (x, y) = normal.any_orthonormal_pair();
    let rows = members.map(|(point, weight)| {
        let step = point - place;
        let (u, v) = (step.dot(x) / reach, step.dot(y) / reach);
        ([1.0, u, v, u * u, u * v, v * v], step.dot(normal), weight)
    });
    let (mut products, mut pulls, mut squares) = ([[0.0; 6]; 6], [0.0; 6], 0.0);
    for (terms, height, weight) in rows {
        for (i, term) in terms.iter().enumerate() {
            (0..=i).for_each(|j| products[i][j] += weight * term * terms[j]);
            pulls[i] += weight * term * height;
        }
        squares += weight * height * height;
    }
    // At the edge of the scan, a free quadric would follow the last layer.
    let total = products[0][0];
    (3..6).for_each(|i| products[i][i] += 0.01 * total);
    let entries = (0..6).flat_map(|i| (0..=i).map(move |j| (i, j, products[i][j])));
    let Some(factors) = Cholesky::new(6, entries) else { return (place, 0.0) };
    let solution = factors.solve(|row| pulls[row]);
    let explained: f64 = solution.iter().zip(pulls).map(|(a, b)| a * b).sum();
    (place + solution[0] * normal, ((squares - explained).max(0.0) / total).sqrt())
}
