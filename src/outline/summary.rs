//! The thesis's measures of a fit.

use serde::Serialize;

/// The distances from some points to their curve.
#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(crate) struct ErrorSummary {
    pub points: usize,
    pub total_error: f64,
    pub mean_error: f64,
    pub max_error: f64,
    pub bad_points: usize,
}

impl ErrorSummary {
    /// A bad point is one farther away than `bad_above`.
    pub fn of<'a>(errors: impl IntoIterator<Item = &'a f64>, bad_above: f64) -> Self {
        let mut summary = Self::default();
        for &error in errors {
            summary.points += 1;
            summary.total_error += error;
            summary.max_error = summary.max_error.max(error);
            summary.bad_points += usize::from(error > bad_above);
        }
        Self { mean_error: summary.total_error / summary.points.max(1) as f64, ..summary }
    }
}
