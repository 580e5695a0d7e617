//! The first layout: the scan, simplified as far as smooth patches can follow.
//!
//! A patch can bend far more than a flat triangle, but not round a knife edge. And where two sheets
//! lie close, plain decimation lets them cross, which leaves a twist that no fit can undo. So
//! knife edges are worn down first, and no collapse may make a new one.

use std::f64::consts::PI;

use crate::fit::crumples::iron;
use crate::fit::options::Goal;
use crate::fit::target::Target;
use crate::mesh::{Decimation, Manifold, decimate, refine};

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
    sharpest: KNIFE,
};

/// Has more triangles than the budget only if no way was found to fewer.
pub(super) fn simplify(target: &Target, goal: Goal) -> Manifold {
    let wanted = FIRST_SHARE * goal.budget as f64;
    let spacing = (2.0 * target.area / wanted).sqrt().max(1.0 / wanted);
    let mut mesh = target.mesh.clone();
    // A modeller's mesh has long, thin triangles, which collapses alone would never mend.
    let longest = goal.tolerance.map_or(spacing.min(0.05), |_| 0.025);
    refine(&mut mesh, &mut vec![(); target.mesh.points.len()], |()| longest, |_, _, _| ());
    let depth = goal.tolerance.map_or(spacing / 10.0, |tolerance| 1.5 * tolerance).min(0.01);
    iron(&mut mesh, KNIFE, |_| depth);

    if let Some(tolerance) = goal.tolerance {
        // As triangles shrink, a patch's error falls faster than theirs.
        let error = tolerance.max(0.15 * tolerance.powf(2.0 / 3.0));
        // Evenness counts as error too, and must not keep flat parts fine.
        let evenness = LIMITS.evenness.min((error / 0.1).powi(2));
        decimate(&mut mesh, Decimation { error, evenness, longest_edge: 0.25, ..LIMITS });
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
        decimate(mesh, Decimation { vertices, roundness, sharpest, ..LIMITS });
    }
}
