//! A regular net over a height grid, less the patches with no data, and the model that it makes.

use glam::{DVec2, DVec3};

use super::axis::{Axis, Site, transpose};
use super::samples::Samples;
use crate::Result;
use crate::design::{Cage, CageRule, Design};
use crate::surface::Shape;

pub(super) struct Net<'a> {
    pub samples: &'a Samples,
    pub axes: [Axis; 2],
    /// Whether each patch is part of the model, in rows of rising x.
    pub is_kept: Vec<bool>,
}

impl<'a> Net<'a> {
    pub fn new(samples: &'a Samples, axes: [Axis; 2]) -> Self {
        let [x, y] = &axes;
        let mut is_kept = vec![false; x.spans() * y.spans()];
        // A patch narrower than a cell may hold no sample, and still lie between some.
        let spans =
            |axis: &Axis, from: usize, to: usize| axis.sites[from].span..=axis.sites[to].span;
        let [columns, rows] = samples.grid.size;
        let has_data = |i: usize, j: usize| {
            i < columns && j < rows && !samples.grid.heights[j * columns + i].is_nan()
        };
        for [i, j] in samples.grid.valid_cells() {
            let (right, up) = (has_data(i + 1, j), has_data(i, j + 1));
            for row in spans(y, j, j + usize::from(up)) {
                is_kept[row * x.spans()..][spans(x, i, i + usize::from(right))].fill(true);
            }
        }
        let mut net = Self { samples, axes, is_kept };
        while net.join_corners() {}
        net
    }

    pub fn patch_count(&self) -> usize {
        self.is_kept.iter().filter(|&&is_kept| is_kept).count()
    }

    /// Where a cell of the grid falls.
    pub fn sites(&self, at: usize) -> [Site; 2] {
        let [x, y] = self.samples.cell(at);
        [self.axes[0].sites[x], self.axes[1].sites[y]]
    }

    pub fn is_kept_at(&self, sites: [Site; 2]) -> bool {
        self.is_kept[self.patch_at(sites)]
    }

    /// How far the surface is from any data at a cell; zero if there is no surface there.
    pub fn overhang_at(&self, at: usize) -> f64 {
        let distance = self.samples.to_data[at];
        if distance > 0.0 && self.is_kept_at(self.sites(at)) { distance.into() } else { 0.0 }
    }

    /// At each cell, the error of fitting only along x, and only along y.
    pub fn residuals(&self) -> [Vec<f64>; 2] {
        let ([x, y], [columns, rows]) = (&self.axes, self.samples.grid.size);
        let filled = &self.samples.filled;
        let along_x = transpose(&x.evaluate(&transpose(&x.fit(filled), rows)), rows);
        let along_y = y.evaluate(&transpose(&y.fit(&transpose(filled, columns)), columns));
        [along_x, along_y].map(|fit| fit.iter().zip(filled).map(|(a, b)| (a - b).abs()).collect())
    }

    /// The kept patches as a cage, with coordinates rounded to `precision`.
    pub fn design(&self, heights: &[f64], shape: Shape, precision: f64) -> Result<Design> {
        let ([x, y], grid) = (&self.axes, &self.samples.grid);
        let (columns, rows) = (x.lines.len(), y.lines.len());
        let vertex = |i: usize, j: usize| {
            let place = grid.origin + grid.step * DVec2::new(x.lines[i], y.lines[j]);
            place.extend(heights[j * columns + i])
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

    pub fn patch_at(&self, [u, v]: [Site; 2]) -> usize {
        v.span * self.axes[0].spans() + u.span
    }

    /// Keeps one more patch wherever two meet only at a corner. False if none did.
    fn join_corners(&mut self) -> bool {
        let columns = self.axes[0].spans();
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
    pub fn kept_in_cage_order(&self) -> impl Iterator<Item = (usize, usize)> {
        let [columns, rows] = [0, 1].map(|axis| self.axes[axis].spans());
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
