//! The result of a fit, and what was measured on it.

use serde::Serialize;

use super::options::Options;
use crate::Result;
use crate::design::{Design, count_folded};
use crate::mesh::Repairs;
use crate::message::Notes;
use crate::surface::Model;

/// A fitted surface, and how good it is.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Fit {
    /// The surface in its compact and editable form: for quads, a cage.
    pub design: Design,
    /// The patches of `design`.
    pub model: Model,
    /// What was measured on `model`.
    pub report: Report,
}

impl Fit {
    /// `distances` are from the scan to the surface, and back. The report says nothing else yet of
    /// the scan.
    pub(super) fn new(
        (design, model): (Design, Model),
        diagonal: f64,
        options: &Options,
        [to_surface, to_scan]: [Distances; 2],
    ) -> Result<Self> {
        let report = Report {
            diagonal,
            tolerance: options.distance_allowed(diagonal)?,
            noise: 0.0,
            to_surface,
            to_scan,
            folded_patches: count_folded(&model),
            has_crossing_sheets: false,
            repairs: Repairs::default(),
            largest_repair: 0.0,
            notes: Vec::new(),
            messages: Notes::default(),
            is_of_samples: false,
        };
        Ok(Self { design, model, report })
    }

    /// With its notes put into words, for the caller.
    pub(super) fn worded(mut self) -> Self {
        self.report.notes = self.report.messages.words().to_vec();
        self
    }
}

/// How close a fitted surface is to its scan, in the scan's units.
///
/// Distances are to and from the repaired scan, noise and all, so a removed speck does not count.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// The diagonal of the scan's bounding box.
    pub diagonal: f64,
    /// The largest distance that was allowed, if one was asked for.
    pub tolerance: Option<f64>,
    /// The scan's usual noise, as stated or estimated; see [`Options::noise`].
    pub noise: f64,
    /// From the scan's vertices to the surface. The largest is also sought between vertices.
    pub to_surface: Distances,
    /// From points of the surface to the scan.
    pub to_scan: Distances,
    /// The patches whose normal turns by over 90° within an eighth of their width. A fit leaves
    /// none unless [`Options::patches`] leaves it no room to unfold them.
    pub folded_patches: usize,
    /// Whether sheets of the repaired scan pass through each other, as the surface's then do.
    pub has_crossing_sheets: bool,
    /// What was repaired first.
    pub repairs: Repairs,
    /// The furthest that a point was moved to untangle a sheet that passed through itself.
    pub largest_repair: f64,
    /// What was assumed of the scan or done to it, for a person to read.
    pub notes: Vec<String>,
    /// The same notes, before they are put into words.
    pub(crate) messages: Notes,
    /// Whether the scan is a height grid, which says nothing of the ground between its samples.
    pub(crate) is_of_samples: bool,
}

impl Report {
    /// The largest distance either way.
    pub fn largest_distance(&self) -> f64 {
        self.to_surface.max.max(self.to_scan.max)
    }

    /// False only if a tolerance was asked for and missed. A net over a height grid answers only for
    /// the distances from the samples.
    pub fn meets_tolerance(&self) -> bool {
        self.tolerance.is_none_or(|tolerance| self.distance_reached() <= tolerance)
    }

    /// What the tolerance is compared with.
    pub(crate) fn distance_reached(&self) -> f64 {
        if self.is_of_samples { self.to_surface.max } else { self.largest_distance() }
    }
}

/// The rms counts each fit by its patches, and the 99th percentile is the largest of any.
pub(super) fn joined_report(fits: &[Fit], diagonal: f64) -> Report {
    let reports = || fits.iter().map(|fit| &fit.report);
    let weights = || fits.iter().map(|fit| fit.model.patches().len() as f64);
    let joined = |of: fn(&Report) -> Distances| {
        let squares =
            reports().zip(weights()).map(|(report, weight)| weight * of(report).rms.powi(2));
        Distances {
            rms: (squares.sum::<f64>() / weights().sum::<f64>()).sqrt(),
            p99: reports().map(|report| of(report).p99).fold(0.0, f64::max),
            max: reports().map(|report| of(report).max).fold(0.0, f64::max),
        }
    };
    let largest = |of: fn(&Report) -> f64| reports().map(of).fold(0.0, f64::max);
    let mut messages = Notes::default();
    messages.extend(reports().flat_map(|report| report.messages.iter()));
    Report {
        diagonal,
        tolerance: fits[0].report.tolerance,
        noise: largest(|report| report.noise),
        to_surface: joined(|report| report.to_surface),
        to_scan: joined(|report| report.to_scan),
        folded_patches: reports().map(|report| report.folded_patches).sum(),
        has_crossing_sheets: reports().any(|report| report.has_crossing_sheets),
        repairs: reports().map(|report| report.repairs).fold(Repairs::default(), Repairs::plus),
        largest_repair: largest(|report| report.largest_repair),
        notes: Vec::new(),
        messages,
        is_of_samples: reports().all(|report| report.is_of_samples),
    }
}

/// A summary of distances from one surface to another.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Distances {
    /// The root mean square.
    pub rms: f64,
    /// The 99th percentile.
    pub p99: f64,
    /// The largest.
    pub max: f64,
}

impl Distances {
    pub(super) fn of(mut distances: Vec<f64>) -> Self {
        let Some(last) = distances.len().checked_sub(1) else { return Self::default() };
        let squares: f64 = distances.iter().map(|d| d * d).sum();
        Self {
            rms: (squares / distances.len() as f64).sqrt(),
            max: distances.iter().copied().fold(0.0, f64::max),
            p99: *distances.select_nth_unstable_by((99 * last).div_ceil(100), f64::total_cmp).1,
        }
    }

    pub(super) fn scaled(self, factor: f64) -> Self {
        Self { rms: self.rms * factor, p99: self.p99 * factor, max: self.max * factor }
    }
}
