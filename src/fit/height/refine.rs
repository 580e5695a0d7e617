//! Finds a net's spacing: from a coarse one, the rows and columns with the worst errors narrow.

use super::axis::{Axis, Rule};
use super::net::Net;
use super::samples::Samples;
use super::solve::Heights;
use super::spacing::Spacing;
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
