//! What the window asks of a fit, and what it says of one.

use crate::fit::{self, Fit, Kind};
use crate::util::wording::{counted, significant};
use crate::viewer::figures::{grouped, length, suffix};
use crate::{Tolerance, Units};

#[derive(Clone, Copy, Default)]
pub(crate) struct FitSettings {
    pub kind: Kind,
    pub tolerance: Option<Tolerance>,
    pub patches: Option<usize>,
    pub noise: Option<Tolerance>,
    pub fill_holes: Option<Tolerance>,
    pub smooth: bool,
    /// In degrees.
    pub sharp: Option<f64>,
}

impl FitSettings {
    pub fn options(self) -> fit::Options {
        let Self { kind, tolerance, patches, noise, fill_holes, smooth, sharp } = self;
        fit::Options {
            kind,
            tolerance,
            patches,
            noise,
            fill_holes,
            smooth,
            sharp_angle: sharp,
            ..Default::default()
        }
    }
}

/// A fit's report, in the scan's units.
pub(crate) struct FitSummary {
    pub rows: Vec<(&'static str, String)>,
    /// What was done to the scan first.
    pub notes: Vec<String>,
    pub sentence: String,
    /// Whether it misses its tolerance or has a fold.
    pub has_fault: bool,
}

impl FitSummary {
    pub fn of(fit: &Fit) -> Self {
        let (report, units) = (&fit.report, fit.design.frame.units);
        let [noise, rms, largest] =
            [report.noise, report.to_surface.rms, report.largest_distance()]
                .map(|value| distance(value, report.diagonal, units));
        let patches = grouped(fit.model.patches().len());
        let missed = report.tolerance.filter(|_| !report.meets_tolerance());
        let folded = Some(report.folded_patches).filter(|&count| count > 0);
        let faults = [
            missed.map(|tolerance| {
                format!(" It misses the tolerance of {}.", length(tolerance, units))
            }),
            folded.map(|count| format!(" It has {}.", counted(count, "folded patch"))),
        ];
        let faults: String = faults.into_iter().flatten().collect();
        Self {
            sentence: format!(
                "Fitted {patches} patches, {rms} rms and at most {largest} from the scan.{faults}"
            ),
            has_fault: !faults.is_empty(),
            rows: vec![
                ("Patches", patches),
                ("Noise", noise),
                ("Distance, rms", rms),
                ("Distance, most", largest),
                ("Folded patches", grouped(report.folded_patches)),
            ],
            notes: report
                .messages
                .iter()
                .map(|note| note.with_flags())
                .chain([format!("repairs: {}", report.repairs)])
                .collect(),
        }
    }
}

fn distance(value: f64, diagonal: f64, units: Option<Units>) -> String {
    let share = significant(100.0 * value / diagonal, 2);
    format!("{}{} ({share}%)", significant(value, 3), suffix(units))
}
