//! Keeping the common tangent plane at each vertex of corrected triangles while points move.
//!
//! The *handles* of a vertex are the next control points along its edges. A linear map of them
//! keeps every plane that they share, so the one is found that comes nearest to where they are
//! wanted. At a crease they all follow it. Elsewhere it only gives the plane to put them in.

use std::collections::BTreeMap;

use glam::{DMat3, DVec3};

use super::Rig;
use crate::Result;
use crate::design::document::Assembly;
use crate::surface::Hinge;

/// A vertex is left alone if its planes agree to this many degrees: within what counts as G¹, and
/// above what the rounding of a fit's coordinates leaves.
const AGREE: f64 = 0.004;

/// The weight of a handle that may not move, and of the pull toward the identity, against 1 for any
/// other handle. Their ratio stays far from rounding.
const PINNED: f64 = 1e6;
const SLIGHT: f64 = 1e-6;

/// Joins and planes are met in turn, until both hold or this often.
const ROUNDS: usize = 100;

impl Rig {
    /// The plain points that are nearest to `wanted` and keep the corrected seams G¹. `join` solves
    /// the joins. The `pinned` points stay as they are wanted, and take their handles along.
    pub(super) fn keeping_planes(
        &self,
        mut wanted: Vec<DVec3>,
        pinned: &[u32],
        join: impl Fn(Vec<DVec3>) -> Result<Vec<DVec3>>,
    ) -> Result<Vec<DVec3>> {
        let Assembly { model: Some(model), seams: Some(seams), .. } = &self.built else {
            return join(wanted);
        };
        let (before, count) = (model.points(), wanted.len());
        let mut is_pinned = Vec::from_iter((0..before.len()).map(|point| point >= count));
        for &point in pinned.iter().chain(&self.design.fixed) {
            is_pinned[seams.welded(point) as usize] = true;
        }
        let edges = (0..seams.edge_count()).filter_map(|edge| model.hinges(seams, edge)?.ok());
        let hinges: Vec<Hinge> = edges.flatten().collect();
        for hinge in hinges.iter().filter(|hinge| pinned.contains(&hinge.corner)) {
            let by = wanted[hinge.corner as usize] - before[hinge.corner as usize];
            let free = hinge.handles.into_iter().filter(|&handle| !is_pinned[handle as usize]);
            free.for_each(|handle| wanted[handle as usize] = before[handle as usize] + by);
        }
        for round in 0..ROUNDS {
            let mut points = [&wanted[..], &before[count..]].concat();
            let is_changed = flatten(&hinges, before, &mut points, &is_pinned);
            if round > 0 && !is_changed {
                break;
            }
            let follow = |point: usize| match seams.welded(point as u32) as usize {
                one if points[one] != before[one] => points[one],
                _ => wanted[point],
            };
            wanted = join((0..count).map(follow).collect())?;
        }
        Ok(wanted)
    }
}

/// Moves the handles of every vertex whose planes have come apart. Returns whether there was one.
fn flatten(hinges: &[Hinge], before: &[DVec3], points: &mut [DVec3], is_pinned: &[bool]) -> bool {
    let has_moved = |point: &u32| before[*point as usize] != points[*point as usize];
    let is_apart = |hinge: &&Hinge| {
        (has_moved(&hinge.corner) || hinge.handles.iter().any(has_moved))
            && hinge.angle(points) > AGREE
    };
    let mut vertices: BTreeMap<u32, Vec<u32>> =
        hinges.iter().filter(is_apart).map(|hinge| (hinge.corner, Vec::new())).collect();
    for hinge in hinges {
        vertices.entry(hinge.corner).and_modify(|handles| handles.extend(hinge.handles));
    }
    for (&corner, handles) in &mut vertices {
        handles.sort_unstable();
        handles.dedup();
        let leg = |all: &[DVec3], handle: u32| all[handle as usize] - all[corner as usize];
        let of_handle = |&handle: &u32| Leg {
            old: leg(before, handle),
            wanted: leg(points, handle),
            is_pinned: is_pinned[handle as usize],
        };
        let legs: Vec<Leg> = handles.iter().map(of_handle).collect();
        for (&handle, leg) in handles.iter().zip(restored(&legs)) {
            if !is_pinned[handle as usize] {
                points[handle as usize] = points[corner as usize] + leg;
            }
        }
    }
    !vertices.is_empty()
}

/// From a vertex to one of its handles.
struct Leg {
    old: DVec3,
    wanted: DVec3,
    is_pinned: bool,
}

/// The legs near to those that are wanted, which share every plane that the old ones did.
fn restored(legs: &[Leg]) -> impl Iterator<Item = DVec3> {
    /// The sine of the angle by which the legs of one plane may leave it: twice what a seam allows.
    const FLAT: f64 = 0.035;
    let outer = |a: DVec3, b: DVec3| DMat3::from_cols(a * b.x, a * b.y, a * b.z);
    // Least squares, one leg at a time. Their normal equations are too ill-conditioned to invert.
    let (mut map, mut freedom) = (DMat3::IDENTITY, DMat3::IDENTITY / SLIGHT);
    for &Leg { old, wanted, is_pinned } in legs {
        let slack = old.length_squared() / if is_pinned { PINNED } else { 1.0 };
        let give = freedom * old;
        let gain = give / (slack + old.dot(give));
        map += outer(wanted - map * old, gain);
        freedom -= outer(give, gain);
    }

    let directions = || legs.iter().map(|leg| leg.old.normalize());
    let first = legs[0].old.normalize();
    let area = |direction: &DVec3| first.cross(*direction).length_squared();
    let second = directions().max_by(|a, b| area(a).total_cmp(&area(b))).unwrap_or(first);
    let old_normal = first.cross(second).normalize();
    let is_flat = directions().all(|direction| direction.dot(old_normal).abs() < FLAT);
    let mut normal = (map * first).cross(map * second);
    if let Some(pinned) = legs.iter().find(|leg| leg.is_pinned) {
        normal = normal.reject_from(pinned.wanted);
    }
    let normal = normal.try_normalize().filter(|_| is_flat);
    legs.iter().map(move |leg| match normal {
        Some(normal) => leg.wanted.reject_from_normalized(normal),
        None => map * leg.old,
    })
}
