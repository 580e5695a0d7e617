//! The heights of a net: least squares, subject to every distance being within the tolerance.
//!
//! ADMM alternates a least squares fit to a complete grid, which is separable and so linear in
//! time, with a step that pulls each sample of that grid back into its allowed range.

use glam::{DVec2, DVec3};
use rayon::prelude::*;

use super::axis::Site;
use super::net::Net;
use crate::fit::distance::{Tangents, descend};
use crate::surface::Model;

/// Rounds in which the surface over the gaps converges.
const GAP_ROUNDS: usize = 4;
/// Rounds between checks of progress.
const ROUNDS: usize = 4;
/// Trading the mean error for the largest seldom gains this factor.
const HOPELESS: f64 = 2.0;
/// How much more the tolerance weighs than the mean error, from 0 to 1.
const STIFFNESS: f64 = 0.9;
/// The share of the tolerance that samples are pulled to, since ADMM nears its bounds from outside.
const INSIDE: f64 = 0.93;
/// The share of a miss that may be left after a few rounds, for more to be worth while.
const PROGRESS: f64 = 0.6;

pub(super) struct Heights {
    /// Of the cage, in rows of rising x.
    pub values: Vec<f64>,
    /// For each cell of the grid, its distance to the surface, never understated if within the
    /// tolerance; zero in a gap.
    pub errors: Vec<f32>,
    pub largest_error: f64,
}

impl Net<'_> {
    pub fn solve(&self, tolerance: Option<f64>) -> Heights {
        let [x, y] = &self.axes;
        let heights = &self.samples.grid.heights;
        let mut target = self.samples.filled.clone();
        let has_gaps = heights.iter().any(|height| height.is_nan());
        for _ in 0..if has_gaps { GAP_ROUNDS } else { 0 } {
            let surface = y.evaluate(&x.evaluate(&y.fit(&x.fit(&target))));
            let gaps = target.iter_mut().zip(surface).zip(heights).filter(|(_, z)| z.is_nan());
            gaps.for_each(|((target, surface), _)| *target = surface);
        }
        let mut excess = vec![0.0; heights.len()];
        let bound = tolerance.map_or(f64::INFINITY, |tolerance| INSIDE * tolerance);
        let mut best = self.round(&mut target, &mut excess, bound);
        let Some(tolerance) = tolerance else { return best };
        let mut miss = (HOPELESS - 1.0) * tolerance;
        // Goes on while a few rounds cut the miss well; otherwise a finer net is the quicker way.
        while (f64::MIN_POSITIVE..miss).contains(&(best.largest_error - tolerance)) {
            miss = PROGRESS * (best.largest_error - tolerance);
            for _ in 0..ROUNDS {
                let next = self.round(&mut target, &mut excess, bound);
                if next.largest_error < best.largest_error {
                    best = next;
                }
            }
        }
        best
    }

    /// The distance from each sample to the model of these heights.
    pub fn errors(&self, heights: &[f64], model: &Model) -> Vec<f64> {
        let mut numbers = vec![0; self.is_kept.len()];
        self.kept_in_cage_order().enumerate().for_each(|(number, (_, at))| numbers[at] = number);
        let grid = &self.samples.grid;
        let samples: Vec<_> = grid.valid_cells().zip(grid.points()).collect();
        let error = |&([x, y], point): &([usize; 2], DVec3)| {
            let (_, [u, v]) = self.nearest(heights, y * grid.size[0] + x);
            let patch = numbers[self.patch_at([u, v])];
            model.evaluate(patch, u.parameter, v.parameter).position.distance(point)
        };
        samples.par_iter().map(error).collect()
    }

    /// Fits `target`, then moves it for the next round. `excess` is the scaled dual variable.
    fn round(&self, target: &mut [f64], excess: &mut [f64], bound: f64) -> Heights {
        let [x, y] = &self.axes;
        let values = y.fit(&x.fit(target));
        let surface = y.evaluate(&x.evaluate(&values));
        let heights = &self.samples.grid.heights;
        let update = |(at, (target, excess)): (usize, (&mut f64, &mut f64))| {
            let error = surface[at] - heights[at];
            if error.is_nan() {
                *target = surface[at];
                return 0.0;
            }
            let sag = if bound.is_finite() { self.sag(at).min(bound / 2.0) } else { 0.0 };
            let distance = self.distance(&values, &surface, at, bound - sag);
            // On a slope the vertical error may be larger than the distance allowed.
            let bound = (bound - sag) * (error.abs() / distance).max(1.0);
            let wanted = error + *excess;
            let allowed = (STIFFNESS * wanted).clamp(-bound, bound);
            *excess = wanted - allowed;
            *target = heights[at] + allowed - *excess;
            (distance + sag) as f32
        };
        let state = (target, excess).into_par_iter().enumerate();
        let errors: Vec<f32> = state.with_min_len(4096).map(update).collect();
        let largest_error = errors.iter().copied().fold(0.0, f32::max).into();
        Heights { values, errors, largest_error }
    }

    /// About how far a tessellation's chords may cut across a sharp ridge at a sample. The surface
    /// keeps that much closer, so that its meshes are within the tolerance too.
    fn sag(&self, at: usize) -> f64 {
        let rises = self.samples.rises(&self.samples.filled, at);
        rises.iter().map(|[before, after]| (after - before).abs()).sum::<f64>() / 32.0
    }

    /// A sample's distance to the surface. The slow search is made only where it may matter.
    fn distance(&self, cage: &[f64], surface: &[f64], at: usize, bound: f64) -> f64 {
        let vertical = (surface[at] - self.samples.grid.heights[at]).abs();
        if vertical <= 0.9 * bound {
            return vertical;
        }
        let steepest = self.samples.rises(surface, at).map(|[a, b]| a.abs().max(b.abs()));
        let to_tangent =
            vertical / (DVec2::from(steepest) / self.samples.grid.step).length().hypot(1.0);
        if to_tangent > HOPELESS * bound {
            to_tangent
        } else if to_tangent > 0.95 * vertical {
            vertical
        } else {
            self.nearest(cage, at).0
        }
    }

    /// A sample's distance to the surface, and where that is. It is measured to a point of the
    /// surface, so it is never too small.
    fn nearest(&self, cage: &[f64], sample: usize) -> (f64, [Site; 2]) {
        let start = self.sites(sample);
        let point = self.position(cage, start).with_z(self.samples.grid.heights[sample]);
        let surface = |at| {
            let [du, dv] = [DVec2::X, DVec2::Y].map(|axis| self.tangent(cage, at, axis));
            Tangents { position: self.position(cage, at), du, dv }
        };
        let moved = |from, step| {
            (Some(self.moved(from, step)).filter(|&to| self.is_kept_at(to)).unwrap_or(from), step)
        };
        let (at, found) = descend(start, point, surface, moved);
        (found.position.distance(point), at)
    }

    /// Relative to the grid's origin.
    fn position(&self, cage: &[f64], [u, v]: [Site; 2]) -> DVec3 {
        let [x, y] = &self.axes;
        let row = |j: usize| u.blend(&cage[j * x.lines.len()..]);
        let place = self.samples.grid.step * DVec2::new(u.blend(&x.lines), v.blend(&y.lines));
        place.extend(v.terms().map(|(j, weight)| weight * row(j)).sum())
    }

    fn tangent(&self, cage: &[f64], at: [Site; 2], direction: DVec2) -> DVec3 {
        const NUDGE: f64 = 1e-4;
        let nudged = |by: f64| self.position(cage, self.moved(at, by * direction));
        (nudged(NUDGE) - nudged(-NUDGE)) / (2.0 * NUDGE)
    }

    fn moved(&self, from: [Site; 2], by: DVec2) -> [Site; 2] {
        [0, 1].map(|axis| match from[axis] {
            site if by[axis] == 0.0 => site,
            site => self.axes[axis].site(site.span as f64 + site.parameter + by[axis]),
        })
    }
}
