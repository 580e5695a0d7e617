//! The first layout: the scan, simplified as far as smooth patches can follow.
//!
//! A patch can bend far more than a flat triangle, but not round a knife edge. And where two sheets
//! lie close, plain decimation lets them cross, which leaves a twist that no fit can undo. So
//! knife edges are worn down first, and no collapse may make a new one.

use std::f64::consts::PI;

use glam::DVec3;

use crate::fit::options::Goal;
use crate::fit::target::Target;
use crate::mesh::{Decimation, Manifold, area_vector, decimate_if, next, previous, refine};

/// The share of the budget that the first layout takes. Splits spend the rest.
const FIRST_SHARE: f64 = 0.75;

/// The bend in radians from which an edge is a knife edge.
const KNIFE: f64 = 1.2;

const LIMITS: Decimation = Decimation {
    vertices: 0,
    error: f64::INFINITY,
    longest_edge: f64::INFINITY,
    evenness: 3e-4,
    roundness: 0.4,
};

/// Has more triangles than the budget only if no way was found to fewer.
pub(super) fn simplify(target: &Target, goal: Goal) -> Manifold {
    let wanted = FIRST_SHARE * goal.budget as f64;
    let spacing = (2.0 * target.area / wanted).sqrt().max(1.0 / wanted);
    let mut mesh = target.mesh.clone();
    // A modeller's mesh has long, thin triangles, which collapses alone would never mend.
    let longest = goal.tolerance.map_or(spacing.min(0.05), |_| 0.025);
    refine(&mut mesh, &mut vec![(); target.mesh.points.len()], |()| longest, |_, _, _| ());
    blunt(&mut mesh, goal.tolerance.map_or(spacing / 10.0, |tolerance| 1.5 * tolerance).min(0.01));

    if let Some(tolerance) = goal.tolerance {
        // As triangles shrink, a patch's error falls faster than theirs.
        let error = tolerance.max(0.15 * tolerance.powf(2.0 / 3.0));
        // Evenness counts as error too, and must not keep flat parts fine.
        let evenness = LIMITS.evenness.min((error / 0.1).powi(2));
        reduce(&mut mesh, Decimation { error, evenness, longest_edge: 0.25, ..LIMITS }, KNIFE);
    }
    reduce_to_budget(&mut mesh, wanted as usize, goal.budget);
    mesh
}

/// Aims at `wanted` triangles, and accepts ever worse ones while there are over `budget`.
fn reduce_to_budget(mesh: &mut Manifold, wanted: usize, budget: usize) {
    for attempt in 0..8 {
        let count = mesh.triangles().count();
        if count <= if attempt == 0 { wanted } else { budget } {
            return;
        }
        // Each vertex that goes takes two triangles with it, or one on an open edge.
        let vertices = mesh.points.len().saturating_sub((count - wanted).div_ceil(2));
        let roundness = LIMITS.roundness * 0.5f64.powi(attempt);
        let sharpest = (KNIFE * 1.25f64.powi(attempt)).min(PI);
        reduce(mesh, Decimation { vertices, roundness, ..LIMITS }, sharpest);
    }
}

fn reduce(mesh: &mut Manifold, limits: Decimation, sharpest: f64) {
    decimate_if(mesh, limits, |mesh, edge, to| keeps_blunt(mesh, edge, to, sharpest.cos()));
}

/// Relaxes the mesh round its knife edges, moving no vertex further than `depth`.
fn blunt(mesh: &mut Manifold, depth: f64) {
    let origins = mesh.points.clone();
    let mut suspects: Vec<u32> = mesh.edges().collect();
    for _ in 0..8 {
        suspects.retain(|&edge| !mesh.is_sharp(edge) && mesh.bend(edge).abs() > KNIFE);
        let halves = suspects.iter().flat_map(|&edge| mesh.halves(edge));
        let mut worn: Vec<u32> = halves.flat_map(|half| mesh.triangle(half / 3)).collect();
        worn.sort_unstable();
        worn.dedup();
        relax(mesh, &worn);
        for &vertex in &worn {
            let (point, origin) = (&mut mesh.points[vertex as usize], origins[vertex as usize]);
            *point = origin + (*point - origin).clamp_length_max(depth);
        }
        suspects = worn.iter().flat_map(|&v| mesh.outgoing(v)).flat_map(|e| [e, next(e)]).collect();
    }
}

/// Moves vertices halfway to the mean of their neighbours, but for those on open or sharp edges.
pub(super) fn relax(mesh: &mut Manifold, vertices: &[u32]) {
    let free = vertices.iter().filter(|&&vertex| mesh.feature_neighbours(vertex).next().is_none());
    let relaxed = |&vertex: &u32| {
        let sum: DVec3 = mesh.neighbours(vertex).map(|other| mesh.point(other)).sum();
        (vertex, mesh.point(vertex).midpoint(sum / mesh.neighbours(vertex).count() as f64))
    };
    let points: Vec<_> = free.map(relaxed).collect();
    points.into_iter().for_each(|(vertex, point)| mesh.points[vertex as usize] = point);
}

/// Whether, with both ends of `edge` at `position`, the cosine of every bend nearby is at least
/// `least`, or no less than the least there now.
fn keeps_blunt(mesh: &Manifold, edge: u32, position: DVec3, least: f64) -> bool {
    let ends = mesh.ends(edge);
    let moved = |vertex| if ends.contains(&vertex) { position } else { mesh.point(vertex) };
    let normal_after =
        |half: u32| area_vector(mesh.triangle(half / 3).map(moved)).normalize_or_zero();
    let normal_now = |half: u32| mesh.area_vector(half / 3).normalize_or_zero();
    let goes = |half: u32| mesh.halves(edge).any(|gone| gone / 3 == half / 3);
    let across = |half: u32| mesh.twin(half).filter(|_| !mesh.is_sharp(half));
    let across_after = |half: u32| match across(half)? {
        twin if !goes(twin) => Some(twin),
        twin if ends.contains(&mesh.from(twin)) => across(next(twin)),
        twin => across(previous(twin)),
    };
    let fans = || ends.into_iter().flat_map(|end| mesh.outgoing(end));
    let sides = || fans().flat_map(|half| [half, next(half)]);
    let cosine_after = |half| Some(normal_after(half).dot(normal_after(across_after(half)?)));
    let cosine_now = |half| Some(normal_now(half).dot(normal_now(across(half)?)));
    let after = sides().filter(|&half| !goes(half)).filter_map(cosine_after).fold(1.0, f64::min);
    after >= least || sides().filter_map(cosine_now).any(|now| now <= after)
}
