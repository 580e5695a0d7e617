//! Finds a net's spacing: from a coarse one, the rows and columns with the worst errors narrow.

use super::axis::{Axis, Rule};
use super::net::Net;
use super::samples::Samples;
use super::solve::Heights;
use crate::Result;
use crate::fit::progress::Monitor;

/// Far more than it takes to go from one patch to the finest net.
const MOST_STEPS: usize = 150;

pub(super) struct Search<'a> {
    pub samples: &'a Samples,
    pub rules: [Rule; 2],
    pub tolerance: Option<f64>,
    /// How far the surface may reach over cells with no data.
    pub overhang: f64,
    pub budget: usize,
}

impl<'a> Search<'a> {
    pub fn run(&self, monitor: &mut Monitor) -> Result<(Net<'a>, Heights)> {
        let [columns, rows] = self.samples.grid.size;
        let even = |gap: f64| [columns, rows].map(|samples| Spacing::even(samples, gap));
        let mut spacing = even(columns.max(rows) as f64);
        let mut net = self.net(&spacing);
        // With a line through every sample the net interpolates: there is no point in more.
        let finest = self.net(&even(1.0));
        for _ in 0..MOST_STEPS {
            monitor.step("refining the net", 0.04)?;
            let heights = net.solve(self.tolerance);
            let picked = self.pick(&net, &heights, &spacing);
            if !picked[0].contains(&true) && !picked[1].contains(&true) {
                return Ok((net, heights));
            }
            let finer = [0, 1].map(|axis| spacing[axis].refined(&picked[axis]));
            let next = self.net(&finer);
            if finer == spacing || next.patch_count() > self.budget.min(finest.patch_count()) {
                net = self.largest_between(&spacing, &finer).unwrap_or(net);
                break;
            }
            (spacing, net) = (finer, next);
        }
        let net = if finest.patch_count() <= self.budget { finest } else { net };
        let heights = net.solve(self.tolerance);
        Ok((net, heights))
    }

    fn net(&self, spacing: &[Spacing; 2]) -> Net<'a> {
        Net::new(
            self.samples,
            [0, 1].map(|axis| Axis::new(spacing[axis].lines(), self.rules[axis])),
        )
    }

    /// The finest net on the way to `finer` that is within the budget.
    fn largest_between(&self, spacing: &[Spacing; 2], finer: &[Spacing; 2]) -> Option<Net<'a>> {
        let at =
            |tenths: u8| [0, 1].map(|k| spacing[k].towards(&finer[k], f64::from(tenths) / 10.0));
        (1..10)
            .rev()
            .map(|tenths| self.net(&at(tenths)))
            .find(|net| net.patch_count() <= self.budget)
    }

    /// The columns and the rows at which the net is too coarse.
    fn pick(&self, net: &Net, heights: &Heights, spacing: &[Spacing; 2]) -> [Vec<bool>; 2] {
        let mut picked = self.samples.grid.size.map(|samples| vec![false; samples]);
        let mut blame = |cell: [usize; 2], shares: [f64; 2]| {
            (0..2).for_each(|k| picked[k][cell[k]] |= shares[k] >= 0.6 * shares[1 - k]);
        };
        // The worst first, in case the budget runs out.
        let limit = self.tolerance.unwrap_or(0.0).max(heights.largest_error / 3.0);
        let [along_x, along_y] = net.residuals();
        for (at, &error) in heights.errors.iter().enumerate() {
            let cell = self.samples.cell(at);
            if f64::from(error) > limit {
                blame(cell, [along_x[at], along_y[at]]);
            } else if net.overhang_at(at) > self.overhang {
                blame(cell, [0, 1].map(|k| spacing[k].at(cell[k]) * self.samples.grid.step[k]));
            }
        }
        picked
    }
}

/// Finer than the samples, so that a spike can be met wherever the lines happen to fall.
const FINEST: f64 = 0.7;
/// What one refinement leaves of a gap.
const STEP: f64 = 0.8;
/// How much wider a gap may be than its neighbour. An abrupt change shows in the curvature.
const GRADING: f64 = 0.35;

/// The gap wanted at each cell between two samples, counted in cells.
#[derive(Clone, PartialEq)]
struct Spacing(Vec<f64>);

impl Spacing {
    fn even(samples: usize, gap: f64) -> Self {
        Self(vec![gap.min((samples - 1) as f64); samples - 1])
    }

    fn at(&self, sample: usize) -> f64 {
        self.0[sample.min(self.0.len() - 1)]
    }

    /// Narrower within a gap of each sample that is picked.
    fn refined(&self, is_picked: &[bool]) -> Self {
        let mut gaps = self.0.clone();
        for sample in (0..is_picked.len()).filter(|&sample| is_picked[sample]) {
            let (reach, gap) =
                (self.at(sample).ceil() as usize, (STEP * self.at(sample)).max(FINEST));
            let near = gaps.iter_mut().take(sample + reach).skip(sample.saturating_sub(reach));
            near.for_each(|other| *other = other.min(gap));
        }
        for _each_way in 0..2 {
            (1..gaps.len()).for_each(|cell| gaps[cell] = gaps[cell].min(gaps[cell - 1] + GRADING));
            gaps.reverse();
        }
        Self(gaps)
    }

    /// A share of the way from this spacing to another.
    fn towards(&self, other: &Self, share: f64) -> Self {
        Self(self.0.iter().zip(&other.0).map(|(from, to)| from + share * (to - from)).collect())
    }

    /// Where the lines go, from the first sample to the last.
    fn lines(&self) -> Vec<f64> {
        let wanted: f64 = self.0.iter().map(|gap| 1.0 / gap).sum();
        let spans = wanted.round().max(1.0);
        let (mut lines, mut passed) = (vec![0.0], 0.0);
        for (cell, gap) in self.0.iter().enumerate() {
            let within = spans / wanted / gap;
            while (lines.len() as f64) < (passed + within).min(spans) {
                lines.push(cell as f64 + (lines.len() as f64 - passed) / within);
            }
            passed += within;
        }
        lines.push(self.0.len() as f64);
        lines
    }
}
