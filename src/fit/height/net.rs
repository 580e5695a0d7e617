//! A regular net of one size over a height grid: its heights, and the model that it makes.

use std::collections::VecDeque;

use glam::{DMat2, DVec2, DVec3};
use rayon::prelude::*;

use super::axis::{Axis, Site};
use crate::Result;
use crate::design::{Cage, CageRule, Design};
use crate::scan::HeightGrid;
use crate::surface::{Model, Shape};

/// Rounds in which the surface over the gaps settles.
const SETTLING: usize = 8;
const MOST_ROUNDS: usize = 80;
/// Trading the mean error for the largest gains a factor of about two, and never this much.
const HOPELESS: f64 = 3.5;

pub(super) struct Net<'a> {
    grid: &'a HeightGrid,
    axes: [Axis; 2],
    /// Whether each patch is part of the model, in rows of rising x.
    is_kept: Vec<bool>,
}

/// The heights of a net's cage, in rows of rising x, and the largest error with them.
pub(super) struct Heights {
    values: Vec<f64>,
    pub error: f64,
}

impl<'a> Net<'a> {
    pub fn new(grid: &'a HeightGrid, axes: [Axis; 2]) -> Self {
        let mut net = Self { grid, is_kept: vec![false; axes[0].spans * axes[1].spans], axes };
        for [x, y] in grid.valid_cells() {
            let patch = net.patch_at([net.axes[0].sites[x], net.axes[1].sites[y]]);
            net.is_kept[patch] = true;
        }
        while net.join_corners() {}
        net
    }

    pub fn patch_count(&self) -> usize {
        self.is_kept.iter().filter(|&&is_kept| is_kept).count()
    }

    /// The least squares heights, subject to every error being within `tolerance` if they can be.
    ///
    /// ADMM alternates a least squares fit to a complete grid, which is separable and so linear
    /// in time, with a step that pulls each sample of that grid back into its allowed range.
    pub fn solve(&self, filled: &[f64], tolerance: Option<f64>) -> Heights {
        /// How much more the constraints weigh than the mean error.
        const STIFFNESS: f64 = 0.9;
        let [x, y] = &self.axes;
        let (mut target, mut excess) = (filled.to_vec(), vec![0.0; filled.len()]);
        let mut best = Heights { values: Vec::new(), error: f64::INFINITY };
        for round in 0..MOST_ROUNDS {
            let values = y.fit(&x.fit(&target));
            let surface = y.evaluate(&x.evaluate(&values));
            let bound = tolerance.filter(|_| round >= SETTLING).map(|tolerance| 0.95 * tolerance);
            let update = |(at, (target, excess, &surface)): (usize, (&mut f64, &mut f64, &f64))| {
                let height = self.grid.heights[at];
                let Some(bound) = bound.filter(|_| !height.is_nan()) else {
                    *target = if height.is_nan() { surface } else { height };
                    return 0.0;
                };
                // On a slope the distance is less than the vertical error, which may be larger.
                let vertical = (surface - height).abs();
                let distance =
                    if vertical > 0.9 * bound { self.nearest(&values, at).0 } else { vertical };
                let bound = bound * (vertical / distance).max(1.0);
                let wanted = surface + *excess - height;
                let allowed = (STIFFNESS * wanted).clamp(-bound, bound);
                *excess = wanted - allowed;
                *target = height + allowed - *excess;
                distance
            };
            let state = (&mut target, &mut excess, &surface).into_par_iter().enumerate();
            let error = state.with_min_len(4096).map(update).reduce(|| 0.0, f64::max);
            if round >= SETTLING {
                if error < best.error {
                    best = Heights { values, error };
                }
                if tolerance.is_none_or(|t| error <= t || best.error > HOPELESS * t) {
                    break;
                }
            }
        }
        best
    }

    /// The kept patches as a cage, with coordinates rounded to `precision`.
    pub fn design(&self, heights: &Heights, shape: Shape, precision: f64) -> Result<Design> {
        let [columns, rows] = [0, 1].map(|axis| self.axes[axis].spans + 1);
        let step = self.patch_size();
        let vertex = |i: usize, j: usize| {
            let place = self.grid.origin + step * DVec2::new(i as f64, j as f64);
            place.extend(heights.values[j * columns + i])
        };
        let lines: Vec<Vec<DVec3>> =
            (0..columns).map(|i| (0..rows).map(|j| vertex(i, j)).collect()).collect();
        let mut design =
            Design { cages: vec![Cage::grid(&lines, [false; 2], shape)?], ..Design::default() };
        design.round(precision);
        if self.is_kept.contains(&false) {
            design.cages[0] = self.kept_part(&design.cages[0], 1e-6 * precision)?;
        }
        Ok(design)
    }

    /// The distance from each sample to the model of these heights.
    pub fn errors(&self, heights: &Heights, model: &Model) -> Vec<f64> {
        let mut numbers = vec![0; self.is_kept.len()];
        self.kept_in_cage_order().enumerate().for_each(|(number, (_, at))| numbers[at] = number);
        let samples: Vec<_> = self.grid.valid_cells().zip(self.grid.points()).collect();
        let error = |&([x, y], point): &([usize; 2], DVec3)| {
            let (_, [u, v]) = self.nearest(&heights.values, y * self.grid.size[0] + x);
            let patch = numbers[self.patch_at([u, v])];
            model.evaluate(patch, u.parameter, v.parameter).position.distance(point)
        };
        samples.par_iter().map(error).collect()
    }

    /// A sample's distance to the surface, and where that is, by damped Gauss-Newton steps. It is
    /// measured to a point of the surface, so it is never too small.
    fn nearest(&self, cage: &[f64], sample: usize) -> (f64, [Site; 2]) {
        const NUDGE: f64 = 1e-4;
        let (columns, size) = (self.grid.size[0], self.patch_size());
        let start = [self.axes[0].sites[sample % columns], self.axes[1].sites[sample / columns]];
        let position = |[u, v]: [Site; 2]| {
            let row = |j: usize| {
                u.terms().map(|(i, w)| w * cage[j * (self.axes[0].spans + 1) + i]).sum::<f64>()
            };
            (size * DVec2::new(u.place(), v.place()))
                .extend(v.terms().map(|(j, w)| w * row(j)).sum())
        };
        let moved = |axis: usize, from: Site, by: f64| {
            self.axes[axis].site(from.span as f64 + from.parameter + by)
        };
        let point = position(start).with_z(self.grid.heights[sample]);
        let (mut best, mut damping) = ((position(start).distance(point), start), 1.0);
        for _ in 0..6 {
            let [u, v] = best.1;
            let here = position([u, v]);
            let du = (position([moved(0, u, NUDGE), v]) - position([moved(0, u, -NUDGE), v]))
                / (2.0 * NUDGE);
            let dv = (position([u, moved(1, v, NUDGE)]) - position([u, moved(1, v, -NUDGE)]))
                / (2.0 * NUDGE);
            let along = |vector: DVec3| DVec2::new(du.dot(vector), dv.dot(vector));
            let step =
                DMat2::from_cols(along(du), along(dv)).inverse() * along(point - here) * damping;
            let trial = [moved(0, u, step.x), moved(1, v, step.y)];
            let distance = position(trial).distance(point);
            if distance < best.0 && self.is_kept[self.patch_at(trial)] {
                best = (distance, trial);
            } else {
                damping /= 3.0;
            }
        }
        best
    }

    fn patch_size(&self) -> DVec2 {
        let cells = |axis: usize| (self.grid.size[axis] - 1) as f64 / self.axes[axis].spans as f64;
        self.grid.step * DVec2::new(cells(0), cells(1))
    }

    fn patch_at(&self, [u, v]: [Site; 2]) -> usize {
        v.span * self.axes[0].spans + u.span
    }

    /// Keeps one more patch wherever two meet only at a corner. False if none did.
    fn join_corners(&mut self) -> bool {
        let columns = self.axes[0].spans;
        let mut changed = false;
        for at in (0..self.is_kept.len() - columns).filter(|at| (at + 1) % columns != 0) {
            let [a, b, c, d] = [0, 1, columns, columns + 1].map(|to| self.is_kept[at + to]);
            if a == d && b == c && a != b {
                self.is_kept[at..at + 2].fill(true);
                changed = true;
            }
        }
        changed
    }

    /// Each kept patch's number in a full grid cage, and its place in `is_kept`.
    fn kept_in_cage_order(&self) -> impl Iterator<Item = (usize, usize)> {
        let [columns, rows] = [0, 1].map(|axis| self.axes[axis].spans);
        let places = (0..columns).flat_map(move |i| (0..rows).map(move |j| j * columns + i));
        places.enumerate().filter(|&(_, at)| self.is_kept[at])
    }

    /// Part of a cage. Its new edge would follow the rule for boundaries, which is not C² round
    /// a notch, so offsets hold the patches there to those of the whole.
    fn kept_part(&self, whole: &Cage, negligible: f64) -> Result<Cage> {
        let all_quads = whole.quads();
        let (mut vertices, mut renumbered) = (Vec::new(), vec![None; whole.vertices.len()]);
        let mut renumber = |vertex: u32| {
            *renumbered[vertex as usize].get_or_insert_with(|| {
                vertices.push(whole.vertices[vertex as usize]);
                vertices.len() as u32 - 1
            })
        };
        let quads =
            self.kept_in_cage_order().map(|(quad, _)| all_quads[quad].map(&mut renumber)).collect();
        let mut part = Cage::new(vertices, quads, whole.shape);
        let (whole_rule, rule) = (CageRule::new(whole)?, CageRule::new(&part)?);
        let mut controls = vec![DVec3::ZERO; rule.control_count()];
        for (own, (quad, _)) in self.kept_in_cage_order().enumerate() {
            for (to, from) in rule.controls(own).into_iter().zip(whole_rule.controls(quad)) {
                controls[to as usize] = whole_rule.position(from, &whole.vertices);
            }
        }
        part.set_controls(&rule, &controls, negligible);
        Ok(part)
    }
}

/// The heights, with each gap taking that of a nearest sample.
pub(super) fn fill_gaps(grid: &HeightGrid) -> Vec<f64> {
    let columns = grid.size[0];
    let mut heights = grid.heights.clone();
    let mut queue: VecDeque<usize> = grid.valid_cells().map(|[x, y]| y * columns + x).collect();
    while let Some(at) = queue.pop_front() {
        let beside =
            [(at % columns > 0).then(|| at - 1), ((at + 1) % columns > 0).then_some(at + 1)];
        for other in
            beside.into_iter().chain([at.checked_sub(columns), Some(at + columns)]).flatten()
        {
            if heights.get(other).is_some_and(|height| height.is_nan()) {
                heights[other] = heights[at];
                queue.push_back(other);
            }
        }
    }
    heights
}
