//! How long a patch should be along each arm of the cross field.
//!
//! Rows of patches may change their spacing freely, but wherever their lengths change from one
//! row to the next other than as the field fans out, a row must end, at two irregular vertices.
//! So the sizes that the curvature asks for are blended with those that the field implies.

use glam::DVec2;

use super::atlas::{Aligned, Atlas};
use crate::fit::goal::Goal;

/// The most that a patch turns round a tube, in radians: eight patches to the turn. With six, the
/// lattice has only three cells, and tears.
const TUBE_TURN: f64 = 0.8;

/// How much wider a flat patch is than one that curves moderately.
pub(super) const WIDER_IF_FLAT: f64 = 2.5;

/// The range of patch sizes that suits a goal.
#[derive(Clone, Copy, Debug)]
pub(in crate::fit::quad) struct Scale {
    /// The size where the scan curves moderately.
    pub moderate: f64,
    /// The size where it is flat.
    pub largest: f64,
}

impl Scale {
    pub fn new(goal: Goal, area: f64) -> Self {
        const COARSEST: f64 = 0.05;
        /// A spline rounds off a right angle by about an eighth of its segments' length.
        const PER_TOLERANCE: f64 = 8.0;
        let by_budget = (area / goal.budget as f64).sqrt();
        let by_tolerance = goal.tolerance.map_or(0.0, |tolerance| PER_TOLERANCE * tolerance);
        let moderate = by_tolerance.max(by_budget).min(COARSEST);
        // Within a tolerance, a flat part needs no small patches however fine the rest is.
        let least = if goal.spends_budget() { 0.0 } else { COARSEST };
        Self { moderate, largest: (WIDER_IF_FLAT * moderate).max(least) }
    }

    /// The size at a sharp edge or corner, whose curvature has no bound.
    pub(super) fn smallest(self) -> f64 {
        self.moderate / 8.0
    }

    /// The least size of all. A part too thin for it is fattened, by far less than the tolerance.
    pub fn tiniest(self) -> f64 {
        self.moderate / 64.0
    }

    /// The widest patch that keeps the section of a tube with this squared curvature.
    pub(super) fn round_a_tube(self, squared_curvature: f64) -> f64 {
        (TUBE_TURN / squared_curvature.max(0.0).sqrt()).max(2.0 * self.tiniest())
    }

    /// The length of a patch along a direction with this squared curvature. Its error grows as
    /// its length times the square of the angle that it turns by.
    pub(super) fn size(self, squared_curvature: f64) -> f64 {
        /// The radians that a patch of moderate size turns by.
        const TURN: f64 = 0.35;
        let turn = squared_curvature.max(0.0).sqrt() * self.moderate / TURN;
        let flat = (self.moderate / self.largest).powf(1.5);
        (self.moderate * (flat + turn).powf(-2.0 / 3.0)).max(self.smallest())
    }
}

/// Limits how fast sizes grow along `steps`, each two nodes and the distance between them.
pub(super) fn grade(sizes: &mut [f64], steps: &[([usize; 2], f64)]) {
    const GROWTH: f64 = 0.4;
    for _ in 0..16 {
        let mut changed = false;
        for &([a, b], length) in steps.iter().chain(steps.iter().rev()) {
            let most = sizes[a].min(sizes[b]) + GROWTH * length;
            changed |= sizes[a].max(sizes[b]) > 1.02 * most;
            (sizes[a], sizes[b]) = (sizes[a].min(most), sizes[b].min(most));
        }
        if !changed {
            return;
        }
    }
}

/// Sizes near those `wanted` along the two axes of each vertex, that need few rows to end.
pub(super) fn reconcile(atlas: &Atlas, aligned: &[Aligned], wanted: Vec<DVec2>) -> Vec<DVec2> {
    const MOST_ASPECT: f64 = 3.0;
    const SWEEPS: usize = 80;
    let limited = |size: DVec2| size.min(DVec2::splat(MOST_ASPECT * size.min_element()));
    let mut sizes: Vec<f64> =
        wanted.into_iter().flat_map(|size| limited(size).to_array()).collect();
    let springs = springs(atlas, aligned);
    grade(&mut sizes, &springs.iter().map(|s| (s.nodes, s.length)).collect::<Vec<_>>());

    // Each node is held to its wanted size by the number of patches that it stands for.
    let hold = |node: usize| atlas.areas[node / 2] / (sizes[node] * sizes[node ^ 1]);
    let mut weights: Vec<f64> = (0..sizes.len()).map(hold).collect();
    let mut logs: Vec<f64> = sizes.iter().map(|size| size.ln()).collect();
    let mut fixed: Vec<f64> = logs.iter().zip(&weights).map(|(log, weight)| log * weight).collect();
    for &Spring { nodes: [a, b], rise, weight, .. } in &springs {
        (weights[a], weights[b]) = (weights[a] + weight, weights[b] + weight);
        (fixed[a], fixed[b]) = (fixed[a] - weight * rise, fixed[b] + weight * rise);
    }
    for _ in 0..SWEEPS {
        let mut sums = fixed.clone();
        for &Spring { nodes: [a, b], weight, .. } in &springs {
            sums[a] += weight * logs[b];
            sums[b] += weight * logs[a];
        }
        logs.iter_mut()
            .zip(sums)
            .zip(&weights)
            .for_each(|((log, sum), weight)| *log = sum / weight);
    }
    logs.chunks(2).map(|pair| limited(DVec2::from_slice(pair).exp())).collect()
}

/// Ties the size along one axis at a vertex (node 2 · vertex + axis) to that at a neighbour.
struct Spring {
    nodes: [usize; 2],
    length: f64,
    /// How much the logarithm of the size should grow from the first to the second.
    rise: f64,
    weight: f64,
}

fn springs(atlas: &Atlas, aligned: &[Aligned]) -> Vec<Spring> {
    /// The stiffness along a row, and from one row to the next.
    const ALONG: f64 = 0.1;
    const ACROSS: f64 = 3.0;
    let turning = turning(atlas, aligned);
    let both_axes = atlas.links.iter().zip(aligned).flat_map(|(link, aligned)| {
        // As in polar coordinates, lengths grow towards the outside of a bend.
        let growth = |end: usize, axis: usize| {
            turning[link.ends[end]][axis] * aligned.headings[end].perp()[axis]
        };
        [0, 1].map(|axis| {
            let (onward, _) = aligned.onward(axis);
            let across = aligned.headings[0][1 - axis];
            Spring {
                nodes: [2 * link.ends[0] + axis, 2 * link.ends[1] + onward],
                length: link.length,
                rise: link.length * growth(0, axis).midpoint(growth(1, onward)),
                weight: link.weight * (ALONG + ACROSS * across.powi(4)),
            }
        })
    });
    both_axes.collect()
}

/// The rate at which the cross turns along each of its axes, at each vertex.
fn turning(atlas: &Atlas, aligned: &[Aligned]) -> Vec<DVec2> {
    let mut sums = vec![(DVec2::ZERO, 0.0); atlas.areas.len()];
    for (link, aligned) in atlas.links.iter().zip(aligned) {
        for (end, heading) in link.ends.into_iter().zip(aligned.headings) {
            sums[end].0 += link.weight * link.length * aligned.twist * heading;
            sums[end].1 += link.weight * link.length * link.length / 2.0;
        }
    }
    sums.into_iter().map(|(sum, weight)| sum / weight).collect()
}
