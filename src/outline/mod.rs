//! Fitting curves to outlines (Munir 2026, chapter 6).
//!
//! [`trace`] finds the corners of each [`Contour`], fits segments between them by least squares,
//! splits the segments that miss the tolerance, and then removes every knot that it can. A smooth
//! knot has one tangent direction among the unknowns, so G¹ holds throughout the solve.
//!
//! ```
//! use trigsurf::outline::{Contour, TraceOptions, trace};
//!
//! let is_ink = |x: usize, y: usize| (x as f64 - 50.0).hypot(y as f64 - 50.0) < 40.0;
//! let traced = trace(&Contour::of_bitmap(100, 100, is_ink), &TraceOptions::default())?;
//! assert!(traced[0].curve.segments().len() <= 4 && traced[0].largest_error() <= 1.0);
//! # Ok::<(), trigsurf::Error>(())
//! ```

mod boundary;
mod chain;
mod contour;
mod corners;
mod cubics;
mod solve;
mod window;

use std::ops::Range;

use glam::DVec2;
use rayon::prelude::*;
use serde::Serialize;

use crate::basis::{Basis, ShapeRange};
use crate::curve::Curve;
use crate::{Error, Result};
use chain::Chain;

pub use contour::Contour;
pub(crate) use cubics::to_cubics;

/// What [`trace`] is asked for.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TraceOptions {
    /// The largest distance allowed from a point to the curve. 1 by default.
    pub tolerance: f64,
    /// The basis of every segment. By default the cubic with m = 0.2.
    pub basis: Basis,
    /// The least turn that makes a corner, in radians. 35° by default.
    pub corner_angle: f64,
    /// Whether to split segments until they meet the tolerance, as by default. If not, knots go
    /// only at corners and about every quarter turn, at the same points for every basis.
    pub split: bool,
}

impl Default for TraceOptions {
    fn default() -> Self {
        let corner_angle = 35f64.to_radians();
        Self { tolerance: 1.0, basis: Basis::Cubic(0.2), corner_angle, split: true }
    }
}

/// The curve fitted to one contour, and how well it fits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Traced {
    /// The curve, in the contour's coordinates and direction.
    pub curve: Curve,
    /// The segments that start at a corner. Every other join is G¹.
    pub corners: Vec<usize>,
    /// The contour's points, in order from the start of the curve.
    pub points: Vec<DVec2>,
    /// The distance from each of `points` to its segment.
    pub errors: Vec<f64>,
    /// For each segment, the range of `points` that it fits.
    pub ranges: Vec<Range<usize>>,
}

impl Traced {
    /// The largest distance from a point to the curve. With [`TraceOptions::split`] it exceeds
    /// the tolerance only if that is near the rounding error of the coordinates.
    pub fn largest_error(&self) -> f64 {
        self.errors.iter().copied().fold(0.0, f64::max)
    }
}

/// Fits a curve to each contour.
pub fn trace(contours: &[Contour], options: &TraceOptions) -> Result<Vec<Traced>> {
    let TraceOptions { tolerance, basis, corner_angle, .. } = *options;
    if !(1e-100..=1e100).contains(&tolerance) {
        let cause = format!("the tolerance must be between 1e-100 and 1e100, not {tolerance:?}");
        return Err(Error::invalid(cause));
    }
    if !(corner_angle > 0.0 && corner_angle <= std::f64::consts::PI) {
        return Err(Error::invalid("the corner angle must be above 0° and at most 180°"));
    }
    basis.check(ShapeRange::Extended)?;
    if [(0.0, 1), (1.0, 3)].iter().any(|&(end, i)| basis.evaluate(end).d1[i] <= 0.0) {
        return Err(Error::invalid("this shape parameter leaves the segments no end tangents"));
    }
    contours.par_iter().map(|contour| trace_one(contour, options)).collect()
}

fn trace_one(contour: &Contour, options: &TraceOptions) -> Result<Traced> {
    let mut chain = Chain::new(contour, options);
    chain.fit_all();
    if options.split {
        chain.split_to_tolerance();
        chain.smooth_false_corners();
        chain.remove_knots();
    }
    chain.polish();
    chain.finish()
}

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
