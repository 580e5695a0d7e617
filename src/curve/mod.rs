//! Piecewise trigonometric curves in the plane and in space.
//!
//! A [`Curve`] is control points and the [`Scheme`] that blends them. Every scheme comes down to
//! four-point [`Segment`]s, so evaluation, curvature and length are written once.
//!
//! ```
//! use trigsurf::{DVec3, curve::Curve};
//!
//! let circle = Curve::ellipse(DVec3::ZERO, 2.0 * DVec3::X, 2.0 * DVec3::Y)?;
//! assert!((circle.evaluate(0.3).curvature() - 0.5).abs() < 1e-14);
//! assert!((circle.length() - 4.0 * std::f64::consts::PI).abs() < 1e-12);
//! # Ok::<(), trigsurf::Error>(())
//! ```

pub(crate) mod examples;
mod half_angle;
mod interpolate;
mod piecewise;
mod record;
mod scheme;
mod segment;
mod spiral;
mod three_cubic;

pub use interpolate::{
    Interpolant, InterpolateOptions, IntervalParameters, Keep, Smoothness, interpolate,
};
pub use piecewise::Curve;
pub(crate) use record::CurveRecord;
pub use scheme::Scheme;
pub use segment::{CurveSample, Segment};
pub use spiral::Spiral;
